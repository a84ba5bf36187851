// Bounds for sizes and pointers that a path's facts leave open. Item i of a list of lists is a choice among all the
// places of the list, and those past its end hold nothing. These are guesses, which the circuit must enforce.

import type { Bounds } from "../../../../circuit/int";
import { chosen } from "./facts";
import { not, select } from "./logic";
import { deepRanges, either, type Facts, meet, rangeOn, unsigned } from "./range";
import type { Term } from "./term";

const LARGEST = 2n ** 20n;
const RESOLVING_DEPTH = 6;

const noted = new WeakMap<Term, Facts[]>();

/** Remembers what a path knew, as it rejoins one on which the condition is false. */
export function noteFacts(condition: Term, facts: Facts): void {
  if (!noted.get(condition)?.push(facts)) noted.set(condition, [facts]);
}

/** What terms can be, if no choice falls on unwritten memory and each side is as narrow as its own path knew. */
export function likelyRanges(facts: Facts): (term: Term) => Bounds {
  return deepRanges(facts, ([condition, ...sides], ranges) => {
    const known = [condition, not(condition)].map((when, i) => narrowed(ranges[i], sides[i], when));
    const kept = known.filter((range, i) => isSmall(range) || !sides[i].isDoubtful);
    return (kept.length > 0 ? kept : known).reduce(either);
  });
}

function narrowed(range: Bounds, side: Term, when: Term): Bounds {
  if (isSmall(range)) return range;
  const known = noted
    .get(when)
    ?.map((facts) => rangeOn(facts, side))
    .reduce(either);
  const own = meet(range, known ?? range) ?? range;
  return when.op === "both" ? when.args.reduce((best, part) => narrowed(best, side, part), own) : own;
}

/** The term without those sides of its choices that this path has not taken. */
export function resolved(facts: Facts, given: Term, depth = RESOLVING_DEPTH): Term {
  const term = chosen(facts, given);
  if (term.op !== "select" || depth === 0) return term;
  const [yes, no] = term.args.slice(1).map((side) => resolved(facts, side, depth - 1));
  return yes === term.args[1] && no === term.args[2] ? term : select(term.args[0], yes, no);
}

function isSmall(range: Bounds): boolean {
  return unsigned(range).max <= LARGEST;
}
