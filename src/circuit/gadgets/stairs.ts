// Stairs place a value among rising thresholds, as one bit for each threshold that it reaches. A table
// of constants is then looked up for free: its first entry, plus each step's rise where its bit is set.

import type { Builder } from "../builder";
import { constant, type Int, isConstant, ONE, union, ZERO } from "../int";
import { assertBetweenZeroAnd, dot } from "./arithmetic";
import { atLeast } from "./compare";

export interface Stairs {
  /** How many thresholds the value is known to reach. */
  readonly certain: number;
  /** The bits of the thresholds after those. Any thresholds beyond them are known to be out of reach. */
  readonly bits: readonly Int[];
}

/** Stairs whose thresholds are 1, 2, … length − 1. Unsatisfiable unless 0 ≤ index < length. */
export function indexStairs(builder: Builder, index: Int, length: number): Stairs {
  const first = index.min > 0n ? index.min : 0n;
  const last = index.max < length ? index.max : BigInt(length - 1);
  if (first > last) builder.refuse();
  const thresholds = Array.from({ length: Number(last - first) }, (_, i) => first + BigInt(i + 1));
  const bits = thresholds.length > 0 ? builder.adviseStairs(index, thresholds) : [];
  const gap = builder.combine([index, ...bits], [1n, ...bits.map(() => -1n)], -first);
  builder.assertWithin(gap, ZERO);
  return { certain: Number(first), bits };
}

/** Places x among strictly rising thresholds, for two range checks and one constraint a threshold. */
export function thresholdStairs(builder: Builder, x: Int, thresholds: readonly bigint[]): Stairs {
  const certain = thresholds.filter((threshold) => threshold <= x.min).length;
  const open = thresholds.slice(certain).filter((threshold) => threshold <= x.max);
  if (open.length <= 2)
    return { certain, bits: open.map((threshold) => atLeast(builder, x, constant(threshold))) };

  const stairs = { certain: 0, bits: builder.adviseStairs(x, open) };
  const starts = [x.min, ...open];
  const spans = starts.map((start, i) => (open[i] ?? x.max + 1n) - 1n - start);
  const start = lookUp(builder, stairs, (i) => constant(starts[i]));
  assertBetweenZeroAnd(
    builder,
    builder.subtract(x, start),
    lookUp(builder, stairs, (i) => constant(spans[i])),
  );
  return { certain, bits: stairs.bits };
}

/** Whether the value reaches threshold `i`, counted from 0. */
export function reaches({ certain, bits }: Stairs, i: number): Int {
  return i < certain ? ONE : (bits[i - certain] ?? ZERO);
}

/** `entry(n)`, where n thresholds are reached. One constraint for each entry that is not a constant. */
export function lookUp(builder: Builder, { certain, bits }: Stairs, entry: (n: number) => Int): Int {
  if (bits.length === 0) return builder.narrow(entry(certain));
  const entries = Array.from({ length: bits.length + 1 }, (_, i) => entry(certain + i));
  const rises = entries.map((value, i) => {
    if (i === 0) return value;
    const below = entries[i - 1];
    return isConstant(value) && isConstant(below)
      ? constant(value.min - below.min)
      : builder.subtract(value, below);
  });
  return builder.narrow(dot(builder, [ONE, ...bits], rises), entries.reduce(union, entries[0]));
}
