// A proof shows its reads. So where each is, and whether it is made at all, must follow from what the proof returns.

import { type Bounds, isConstant } from "../../../circuit/int";
import { conditionOf } from "./evm/state";
import type { TracedRead } from "./evm/world";
import { inputsOf, nameOfInputs, NotCompilableError } from "./refusal";
import { learn } from "./terms/facts";
import { any, not } from "./terms/logic";
import { insideOf, possibleBits, type Run, runsOf } from "./terms/pack";
import { deepRanges, type Facts, NO_FACTS, only } from "./terms/range";
import { type Term, WORD } from "./terms/term";

const PARTS = ["chain", "block", "address", "slot"];
const ALL = WORD - 1n;
/** For one part of one read. Past it, the read is taken to leak. */
const MAX_CASES = 20_000;
const MAX_DEPTH = 300;
const MAX_VALUES = 4096n;

export function assertNoLeak(reads: readonly TracedRead[], outputs: readonly Term[]): void {
  const plain = new Observer(outputs, NO_FACTS);
  for (const { location, uses } of reads) {
    const isMade = uses.map(({ path }) => conditionOf(location[0].graph, path)).reduce(any);
    // Both sides of a private branch may make the same read.
    if ([isMade, ...location].every((term) => plain.secretsIn(term).length === 0)) continue;
    for (const { path, place } of uses) {
      // The items of a returned list are shown only on the paths where the list is that long.
      let observer = plain;
      const check = (term: Term, what: string): void => {
        const secrets = plain.secretsIn(term).length === 0 ? [] : observer.secretsInSomeCase(term);
        if (secrets.length === 0) return;
        throw new NotCompilableError(
          place,
          `reads the chain, and ${what} depends on ${nameOfInputs(secrets)}, which it does not return. A proof shows its reads`,
          "Return that value, or make the read the same for every value of it.",
        );
      };
      for (const { condition } of path) {
        check(condition, "whether it does");
        observer = new Observer(outputs, learn(observer.facts, condition) ?? observer.facts);
      }
      location.forEach((term, i) => check(term, `the ${PARTS[i]}`));
    }
  }
}

/** Someone who has the outputs, and knows from them that the facts hold. */
class Observer {
  readonly #rangeOf: (term: Term) => Bounds;
  /** The bits of each term that follow from the outputs. */
  #shown?: Map<Term, bigint>;
  /** The choices in the outputs that the facts leave open. */
  readonly #open = new Set<Term>();
  readonly #sides = new Map<Term, Term | undefined>();

  constructor(
    readonly outputs: readonly Term[],
    readonly facts: Facts,
  ) {
    this.#rangeOf = deepRanges(facts);
  }

  /** The arguments that the term needs more of than is shown. `open` gets the choices on the way to them. */
  secretsIn(root: Term, open = new Set<Term>()): Term[] {
    const shown = (this.#shown ??= this.#show());
    const secrets = new Set<Term>();
    this.#walk([root], (term, bits) => {
      if ((bits & ~(shown.get(term) ?? 0n)) === 0n) return [];
      if (term.source?.from === "calldata") secrets.add(term);
      // What a read gives is shown with it.
      if (term.source !== undefined) return [];
      if (term.op !== "select") return movedFrom(term, bits) ?? term.args.map((arg) => [arg, ALL]);
      const side = this.#sideOf(term);
      if (side !== undefined) return [[side, bits]];
      open.add(term);
      return term.args.map((arg, i) => [arg, i === 0 ? ALL : bits]);
    });
    return [...secrets].sort((a, b) => a.id - b.id);
  }

  /** Where a value is in the outputs may depend on the lengths before it, so each length is a case of its own. */
  secretsInSomeCase(term: Term): Term[] {
    const cases: Observer[] = [this];
    for (let count = 0; cases.length > 0; count++) {
      const each = cases.pop()!;
      const open = new Set<Term>();
      const secrets = each.secretsIn(term, open);
      if (secrets.length === 0) continue;
      const finer = count < MAX_CASES ? each.#split(secrets, open) : undefined;
      if (finer === undefined) return secrets;
      for (const facts of finer) cases.push(new Observer(this.outputs, facts));
    }
    return [];
  }

  /** Cases that cover this one, and that the outputs tell apart. */
  #split(secrets: readonly Term[], open: ReadonlySet<Term>): Facts[] | undefined {
    const isShown = (term: Term): boolean => this.secretsIn(term).length === 0;
    const matters = (choice: Term): boolean => inputsOf([choice]).some((input) => secrets.includes(input));
    // A length may itself be among the choices, so any in the outputs comes last.
    for (const choice of [...open, ...[...this.#open].filter(matters), ...this.#open]) {
      const [condition] = choice.args;
      const input = inputsOf([condition]).find((each) => {
        const { min, max } = this.#rangeOf(each);
        return (
          each.source!.from === "calldata" &&
          min >= 0n &&
          min < max &&
          max - min <= MAX_VALUES &&
          isShown(each)
        );
      });
      if (input !== undefined) {
        const { min, max } = this.#rangeOf(input);
        return Array.from({ length: Number(max - min) + 1 }, (_, i) =>
          new Map(this.facts).set(input, only(min + BigInt(i))),
        );
      }
      if (!isShown(condition)) continue;
      return [not(condition), condition].flatMap((each, i) => {
        const facts = learn(this.facts, each);
        return facts ? new Map(facts).set(condition, only(BigInt(i))) : [];
      });
    }
    return undefined;
  }

  #show(): Map<Term, bigint> {
    return this.#walk(this.outputs, (term, bits) => {
      const { op, args, data } = term;
      if (op === "select") {
        const side = this.#sideOf(term);
        if (side === undefined) this.#open.add(term);
        return side ? [[side, bits]] : [];
      }
      const isWhole = bits === possibleBits(term);
      const isUndone = op === "not" || (op === "sum" && args.length === 1 && isOneToOne(data[1], args[0]));
      return isWhole && isUndone ? [[args[0], ALL]] : (movedFrom(term, bits) ?? []);
    });
  }

  /** What a choice comes to, if the facts decide it or make its sides the same. */
  #sideOf(term: Term, depth = MAX_DEPTH): Term | undefined {
    if (term.op !== "select" || depth === 0) return undefined;
    if (!this.#sides.has(term)) {
      const { min, max } = this.#rangeOf(term.args[0]);
      const possible = term.args.slice(max === 0n ? 2 : 1, min === 0n ? 3 : 2);
      const sides = possible.map((side) => this.#sideOf(side, depth - 1) ?? side);
      this.#sides.set(term, sides[0] === sides.at(-1) ? sides[0] : undefined);
    }
    return this.#sides.get(term);
  }

  /** Gives the bits of each term that it came to. Those that the facts fix are left out. */
  #walk(roots: readonly Term[], next: (term: Term, bits: bigint) => Part[]): Map<Term, bigint> {
    const seen = new Map<Term, bigint>();
    const waiting = roots.map((term): Part => [term, ALL]);
    for (let part = waiting.pop(); part !== undefined; part = waiting.pop()) {
      const [term, before] = [part[0], seen.get(part[0]) ?? 0n];
      const bits = before | (part[1] & possibleBits(term));
      if (bits === before || isConstant(this.#rangeOf(term))) continue;
      seen.set(term, bits);
      for (const each of next(term, bits)) waiting.push(each);
    }
    return seen;
  }
}

/** Some bits of a term. */
type Part = readonly [Term, bigint];

/** Where these bits come from, if the term only moves bits about. */
function movedFrom(term: Term, bits: bigint): Part[] | undefined {
  const runs: Run[] | undefined = term.op === "pack" ? runsOf(term) : insideOf(term)?.runs;
  return runs?.map(({ term, from, width, at }) => [
    term,
    BigInt.asUintN(width, bits >> BigInt(at)) << BigInt(from),
  ]);
}

/** Whether multiplying by the factor loses none of the term's bits. */
function isOneToOne(factor: bigint, { range }: Term): boolean {
  return (range.max - range.min) * (factor & -factor) < WORD;
}
