// Does in the field what a solver over the integers is bad at: it solves equations, and substitutes.

import { type Felt, felt, PRIME, signed } from "../vm/values";
import { conjunctsOf, equal, type Formula, joined, leavesOf, polysIn, substituted } from "./formula";
import { Poly, variablesIn } from "./polynomial";

/** Of passing bounds along comparisons, as from n to i in `i < n`. */
const ROUNDS = 3;

export interface Cell {
  readonly address: Poly;
  readonly value: Poly;
}

export interface Problem {
  readonly facts: readonly Formula[];
  /** Those at the same address have the same value. */
  readonly cells: readonly Cell[];
  /** The variables that have been eliminated, in terms of the others. */
  readonly solved?: ReadonlyMap<number, Poly>;
}

export type Range = readonly [low: bigint, high: bigint];
export const ANY: Range = [0n, PRIME - 1n];

/** What the comparisons among the facts say of the values of polynomials, by key. */
export function rangesOf(facts: readonly Formula[]): Map<string, Range> {
  const ranges = new Map<string, Range>();
  const known = (key: string): Range => ranges.get(key) ?? ANY;
  const rangeOf = (poly: Poly): Range => {
    let [low, high] = [0n, 0n];
    for (const [monomial, coefficient] of poly.terms) {
      let [from, to] = [signed(coefficient), signed(coefficient)];
      for (const [least, most] of variablesIn(monomial).map((id) => known(Poly.keyOf(id))))
        [from, to] = signed(coefficient) < 0n ? [from * most, to * least] : [from * least, to * most];
      [low, high] = [low + from, high + to];
    }
    // A sum that may wrap says nothing.
    return meet(known(poly.key), high - low < PRIME - felt(low) ? [felt(low), felt(high)] : ANY);
  };
  const comparisons = facts.flatMap((fact) =>
    typeof fact === "object" && fact.kind === "less" ? [fact] : [],
  );
  for (let round = 0; round < ROUNDS; round++)
    for (const { left, right, holds } of comparisons) {
      const [lesser, greater, gap] = holds ? [left, right, 1n] : [right, left, 0n];
      const [a, b] = [rangeOf(lesser), rangeOf(greater)];
      const narrowed = [meet(a, [0n, b[1] - gap]), meet(b, [a[0] + gap, PRIME])];
      ranges.set(lesser.key, narrowed[0]).set(greater.key, narrowed[1]);
      if (narrowed.some(([low, high]) => low > high)) return ranges;
    }
  return ranges;
}

function meet([a, b]: Range, [c, d]: Range): Range {
  return [a > c ? a : c, b < d ? b : d];
}

/** One with the same solutions, or undefined if it plainly has none. `tick` may throw, to end the work. */
export function simplified(problem: Problem, tick: () => void): Required<Problem> | undefined {
  let { facts, cells } = problem;
  const solved = new Map(problem.solved);
  for (let step: ReadonlyMap<number, Poly> = solved; ; tick()) {
    const found = facts.map((fact) => substituted(fact, step));
    const byAddress = new Map<string, Cell>();
    for (const cell of cells) {
      const [address, value] = [cell.address.substituted(step), cell.value.substituted(step)];
      const same = byAddress.get(address.key);
      if (same) found.push(equal(same.value, value));
      else byAddress.set(address.key, { address, value });
    }
    cells = [...byAddress.values()];
    facts = conjunctsOf(joined("and", found));
    const ranges = rangesOf(facts);
    if (facts[0] === false || [...ranges.values()].some(([low, high]) => low > high)) return undefined;
    const next = solutionIn(facts, ranges);
    if (next === undefined) return { facts, cells, solved };
    step = new Map([next]);
    for (const [id, poly] of solved) solved.set(id, poly.substituted(step));
    solved.set(...next);
  }
}

/** The variable that is best eliminated, and what it equals. One that has bounds is worth keeping. */
function solutionIn(facts: readonly Formula[], ranges: Map<string, Range>): [number, Poly] | undefined {
  const compared = new Set(
    facts
      .flatMap(leavesOf)
      .flatMap((leaf) => (leaf.kind === "less" ? polysIn(leaf) : []))
      .flatMap((poly) => [...poly.variables]),
  );
  let best: { id: number; poly: Poly; lead: Felt; score: number } | undefined;
  for (const fact of facts) {
    if (typeof fact !== "object" || fact.kind !== "zero" || !fact.holds) continue;
    const { poly } = fact;
    for (const id of poly.variables) {
      const lead = poly.terms.get(String(id));
      if (lead === undefined || poly.at(id, 0).terms.size !== poly.terms.size - 1) continue;
      const isFixed = poly.variables.size === 1;
      const isUnit = lead === 1n || lead === PRIME - 1n;
      // A fraction in a comparison is harder than the equation that it came from.
      if (!isFixed && !isUnit && compared.has(id)) continue;
      const [low, high] = ranges.get(Poly.keyOf(id)) ?? ANY;
      const score = isFixed
        ? 1000
        : (high - low).toString(2).length + (isUnit ? 2 : 0) + (compared.has(id) ? 0 : 1);
      if (!best || score > best.score || (score === best.score && id > best.id))
        best = { id, poly, lead, score };
    }
  }
  return best && [best.id, best.poly.at(best.id, 0).over(PRIME - best.lead)];
}
