// Decides whether facts can all hold. Only "none" is a proof. A model is a suggestion, for the VM to try.

import type { Felt } from "../vm/values";
import { equal, type Formula, joined, leavesOf, polysIn } from "./formula";
import { Poly, Unmodelled, variablesIn } from "./polynomial";
import { type Problem, rangesOf, simplified } from "./simplify";
import { smtOf } from "./smt";
import type { Z3 } from "./z3";

/** Z3's limit for a query, for each second of the time-out. Where it decides, a verdict is the same on any machine. */
const EFFORT = { linear: 20_000, exact: 2_000 };
const MAX_CASES = 64;
/** Of pairs of cells that may be one. Leaving a pair out only loses a fact. */
const MAX_PAIRS = 600;

export type Model = (poly: Poly) => Felt;
export type Answer = Model | "none" | "unknown";

export interface Deadline {
  readonly seconds: number;
  /** As of `Date.now`. */
  readonly at: number;
}

export class Solver {
  constructor(
    readonly z3: Z3,
    readonly deadline: Deadline,
    /** Whether a cell is one that a pointer from elsewhere may lead to. */
    readonly isShared: (address: Poly) => boolean,
  ) {}

  readonly tick = (): void => {
    if (Date.now() >= this.deadline.at)
      throw new Unmodelled(`it ran out of time, after ${this.deadline.seconds} s`);
  };

  /** With `isRough`, it gives up where products would need real work. */
  async solve(given: Problem, isRough = false, cases = MAX_CASES): Promise<Answer> {
    const problem = simplified(given, this.tick);
    if (problem === undefined) return "none";
    const facts = [...problem.facts, ...this.#aliasing(problem)];
    const products = productsIn(facts);
    const rough = await this.#ask(problem, facts, false);
    if (rough === "none" || isRough || products.length === 0) return rough;
    if (rough !== "unknown" && facts.every((fact) => holds(fact, rough))) return rough;

    // In each case of an `or`, an equation may remove a product.
    const index = problem.facts.findIndex(
      (fact) =>
        typeof fact === "object" &&
        fact.kind === "or" &&
        fact.parts.length <= cases &&
        leavesOf(fact).some((leaf) => leaf.kind === "zero"),
    );
    if (index !== -1) {
      const { parts } = problem.facts[index] as { parts: readonly Formula[] };
      let outcome: Answer = "none";
      for (const part of parts) {
        const one = { ...problem, facts: problem.facts.with(index, part) };
        const answer = await this.solve(one, false, cases / parts.length);
        if (typeof answer === "function") return answer;
        if (answer === "unknown") outcome = answer;
      }
      return outcome;
    }

    // Fixing factors makes it linear. That can find a solution, but cannot show that there is none.
    const ranges = rangesOf(problem.facts);
    const guesses: Model[] = [
      (factor) => (ranges.get(factor.key)?.[0] ?? 0n) + 2n + BigInt(factor.alone! % 5),
      ...(rough === "unknown" ? [] : [rough]),
      (factor) => ranges.get(factor.key)?.[1] ?? -1n,
    ];
    for (const keep of [0, -1])
      for (const guess of guesses) {
        const fixed = products.flatMap((ids) => ids.toSpliced(keep, 1)).map(Poly.variable);
        const pins = fixed.map((factor) => equal(factor, Poly.of(guess(factor))));
        const answer = await this.solve({ ...problem, facts: [...facts, ...pins] }, true);
        if (typeof answer === "function" && facts.every((fact) => holds(fact, answer))) return answer;
      }
    return this.#ask(problem, facts, true);
  }

  async #ask({ solved }: Required<Problem>, facts: readonly Formula[], isExact: boolean): Promise<Answer> {
    const ids = [...new Set(facts.flatMap(polysIn).flatMap((poly) => [...poly.variables]))];
    this.tick();
    const answer =
      facts.length === 0
        ? []
        : await this.z3.ask({
            text: smtOf(facts, isExact),
            names: ids.map((id) => `v${id}`),
            effort: Math.ceil(Math.max(this.deadline.seconds, 10) * EFFORT[isExact ? "exact" : "linear"]),
            deadline: this.deadline.at,
          });
    this.tick();
    if (typeof answer === "string") return answer;
    const values = new Map(ids.map((id, i) => [id, Poly.of(answer[i])]));
    // A variable that no fact names is zero.
    return (poly) => poly.substituted(solved).substituted(values).offset;
  }

  #aliasing({ cells }: Problem): Formula[] {
    const shared = cells.filter(({ address }) => this.isShared(address));
    const facts: Formula[] = [];
    for (const [i, a] of shared.slice(0, MAX_PAIRS).entries())
      for (const b of shared.slice(0, i)) {
        const fact = joined("or", [equal(a.address, b.address, false), equal(a.value, b.value)]);
        if (fact !== true && facts.push(fact) === MAX_PAIRS) return facts;
      }
    return facts;
  }
}

function productsIn(facts: readonly Formula[]): number[][] {
  const monomials = new Set(facts.flatMap(polysIn).flatMap(({ terms }) => [...terms.keys()]));
  return [...monomials].map(variablesIn).filter((ids) => ids.length > 1);
}

function holds(formula: Formula, model: Model): boolean {
  if (typeof formula === "boolean") return formula;
  if ("parts" in formula)
    return formula.parts[formula.kind === "and" ? "every" : "some"]((part) => holds(part, model));
  const [a, b] = polysIn(formula).map(model);
  return (formula.kind === "zero" ? a === 0n : a < b) === formula.holds;
}
