import type { Builder } from "../builder";
import { type Bounds, constant, contains, type Int, isConstant, larger, ONE, union, ZERO } from "../int";
import { splitSign } from "./shift";

/** 1 if a ≥ b, else 0. */
export function atLeast(builder: Builder, a: Int, b: Int): Int {
  const difference = builder.subtract(a, b);
  if (difference.min >= 0n) return ONE;
  if (difference.max < 0n) return ZERO;
  return splitSign(builder, difference, 0).nonNegative;
}

export function not(builder: Builder, bit: Int): Int {
  return builder.scale(bit, -1n, 1n);
}

/** `yes` if the condition is 1, `no` if it is 0. Unsatisfiable for any other condition. */
export function select(builder: Builder, condition: Int, yes: Int, no: Int): Int {
  const bit = builder.assertWithin(condition, { min: 0n, max: 1n });
  if (isConstant(bit)) return bit.min === 1n ? yes : no;
  return builder.multiply(bit, builder.subtract(yes, no), no, union(yes, no));
}

export function maximum(builder: Builder, values: readonly Int[]): Int {
  return tournament(values, (a, b) => duel(builder, a, b).winner);
}

/** The place of the largest value. Of equals, the first. */
export function argMax(builder: Builder, values: readonly Int[]): Int {
  const entrants = values.map((value, i) => ({ value, index: constant(BigInt(i)) }));
  return tournament(entrants, (a, b) => {
    const { winner, firstWins } = duel(builder, a.value, b.value);
    return { value: winner, index: select(builder, firstWins, a.index, b.index) };
  }).index;
}

export function clamp(builder: Builder, x: Int, bounds: Bounds): Int {
  if (contains(bounds, x)) return x;
  const raised = duel(builder, x, constant(bounds.min)).winner;
  return builder.scale(duel(builder, builder.scale(raised, -1n), constant(-bounds.max)).winner, -1n);
}

/** The larger value, and whether a ≥ b. */
function duel(builder: Builder, a: Int, b: Int): { winner: Int; firstWins: Int } {
  const lead = builder.subtract(a, b);
  if (lead.min >= 0n) return { winner: a, firstWins: ONE };
  if (lead.max < 0n) return { winner: b, firstWins: ZERO };
  const { nonNegative, high } = splitSign(builder, lead, 0);
  const bounds = { min: larger(a.min, b.min), max: larger(a.max, b.max) };
  return { winner: builder.multiply(nonNegative, high, b, bounds), firstWins: nonNegative };
}

/** Pairs neighbours, round after round. Neighbours tend to share terms, which narrows their difference. */
function tournament<T>(entrants: readonly T[], match: (a: T, b: T) => T): T {
  if (entrants.length === 0) throw new RangeError("A tournament needs an entrant");
  let round = entrants;
  while (round.length > 1) {
    const winners: T[] = [];
    for (let i = 0; i < round.length; i += 2) {
      winners.push(i + 1 < round.length ? match(round[i], round[i + 1]) : round[i]);
    }
    round = winners;
  }
  return round[0];
}
