// A proof shows its reads. So where each is, and whether it is made at all, must follow from what the proof returns.

import type { TracedRead } from "./evm/world";
import { inputsOf, nameOfInputs, NotCompilableError } from "./refusal";
import { chosen, learn } from "./terms/facts";
import { isWhole, runsOf } from "./terms/pack";
import { type Facts, NO_FACTS } from "./terms/range";
import type { Term } from "./terms/term";

const PARTS = ["chain", "block", "address", "slot"];

export function assertNoLeak(reads: readonly TracedRead[], outputs: readonly Term[]): void {
  const plain = shownBy(outputs, NO_FACTS);
  const secretsIn = (term: Term, shown: ReadonlySet<Term>): Term[] =>
    inputsOf([term], (each) => shown.has(each)).filter(({ source }) => source!.from === "calldata");

  for (const { location, uses } of reads) {
    for (const { path, place } of uses) {
      // The items of a returned list are shown only on the paths where the list is that long.
      let facts = NO_FACTS;
      const check = (term: Term, what: string): void => {
        if (secretsIn(term, plain).length === 0) return;
        const secrets = secretsIn(term, new Set([...plain, ...shownBy(outputs, facts)]));
        if (secrets.length === 0) return;
        throw new NotCompilableError(
          place,
          `reads the chain, and ${what} depends on ${nameOfInputs(secrets)}, which it does not return. A proof shows its reads`,
          "Return that value, or make the read the same for every value of it.",
        );
      };
      for (const { condition } of path) {
        check(condition, "whether it does");
        facts = learn(facts, condition) ?? facts;
      }
      location.forEach((term, i) => check(term, `the ${PARTS[i]}`));
    }
  }
}

/** The terms that anyone can work out from the outputs. */
function shownBy(outputs: readonly Term[], facts: Facts): Set<Term> {
  const shown = new Set<Term>();
  const waiting = [...outputs];
  for (let term = waiting.pop(); term !== undefined; term = waiting.pop()) {
    if (shown.has(term)) continue;
    shown.add(term);
    const { op, args, data } = term;
    waiting.push(chosen(facts, term));
    if (op === "not") waiting.push(args[0]);
    else if (op === "sum" && args.length === 1 && isOneToOne(data[1], args[0])) waiting.push(args[0]);
    else if (op === "pack") waiting.push(...runsOf(term).flatMap((run) => (isWhole(run) ? run.term : [])));
  }
  return shown;
}

/** Whether multiplying by the factor loses none of the term's bits. */
function isOneToOne(factor: bigint, { range }: Term): boolean {
  return (range.max - range.min) * (factor & -factor) < 2n ** 256n;
}
