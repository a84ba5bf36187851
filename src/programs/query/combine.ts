// The answer for adjacent ranges together, from theirs.

import { LemmaError } from "../../support/errors";
import { type Answer, encodeValue } from "./answer";
import { type Plan, whyNotCombinable } from "./plan";
import { MAX_GROUPS } from "./reducer";

export function assertCombinable(plan: Plan): void {
  const reason = whyNotCombinable(plan);
  if (reason === undefined) return;
  throw new LemmaError(
    `The ranges of this query cannot be combined: ${reason}.`,
    "Prove the whole range, which fetches no checked block again.",
  );
}

/** They may come in any order. */
export function combined(plan: Plan, answers: readonly Answer[]): Answer {
  assertCombinable(plan);
  const whole = [...answers]
    .sort((a, b) => a.from - b.from)
    .reduce((earlier, later) => {
      if (later.from !== earlier.to + 1 || later.hashBefore !== earlier.lastHash)
        throw new LemmaError(
          `Blocks ${later.from} to ${later.to} do not follow blocks ${earlier.from} to ${earlier.to}${later.from === earlier.to + 1 ? " on one chain" : ""}.`,
          "Give ranges with no gap and no overlap. Prove again any that was reorganised.",
        );
      const totals = new Map(earlier.totals);
      for (const [key, value] of later.totals)
        totals.set(key, totals.has(key) ? plan.reducer.merge!(totals.get(key)!, value) : value);
      if (totals.size > MAX_GROUPS)
        throw new LemmaError(`Together, the ranges have over ${MAX_GROUPS} groups.`, "Combine fewer.");
      return { ...earlier, to: later.to, lastHash: later.lastHash, totals };
    });
  // It fails for a value that is not of the query's type.
  encodeValue(plan, whole.totals);
  return whole;
}
