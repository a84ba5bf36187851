// Functions that are composed of the primitives.

import { isInteger } from "./data-type";
import { sequence } from "./shape";
import { type Operand, Tensor } from "./tensor";

/** A quotient that is not yet worked out. Rounded on its own, 3 / 3 might come to just under 1. */
export type Fraction = readonly [dividend: Tensor, divisor: Tensor];

export function maximum(a: Tensor, b: Operand): Tensor {
  const other = a.lift(b);
  const isZero = other.size === 1 && other.rank <= a.rank && other.known?.[0] === 0;
  return isZero ? a.relu() : Tensor.stack([a, other], -1).max();
}

export function minimum(a: Tensor, b: Operand): Tensor {
  return maximum(a.neg(), a.lift(b).neg()).neg();
}

export function clip(x: Tensor, low?: Operand, high?: Operand): Tensor {
  // Exporters write the largest float for "no limit".
  const binds = (limit: Operand | undefined, sign: number): limit is Operand =>
    limit !== undefined && !x.lift(limit).known?.every((value) => sign * value > 1e38);
  const raised = binds(low, -1) ? maximum(x, low) : x;
  return binds(high, 1) ? minimum(raised, high) : raised;
}

export function abs(x: Tensor): Tensor {
  return maximum(x, x.neg());
}

export function sign(x: Tensor): Tensor {
  return x.greater(0).sub(x.less(0)).as(x.type);
}

export function square(x: Tensor): Tensor {
  return x.mul(x);
}

export function reciprocal(x: Tensor): Tensor {
  return x.lift(1).div(x);
}

/** x / divisor, or x where the divisor is 0. */
export function divideUnlessZero(x: Tensor, divisor: Tensor): Tensor {
  return x.div(divisor.add(divisor.equal(0)));
}

export function fractionOf(x: Tensor): Fraction {
  if (x.node.op !== "divide") return [x, x.lift(1)];
  const [dividend, divisor] = x.node.args.map((node) => new Tensor(node, x.shape, x.type));
  return [dividend, divisor];
}

export function floor([a, b]: Fraction): Tensor {
  return isExact([a, b]) ? a : a.floorDiv(b);
}

export function ceil([a, b]: Fraction): Tensor {
  return floor([a.neg(), b]).neg();
}

/** Toward zero. */
export function truncate([a, b]: Fraction): Tensor {
  if (isExact([a, b])) return a;
  const down = a.floorDiv(b);
  return down.add(down.less(0).mul(down.mul(b).equal(a).not()));
}

/** To the nearest whole number, and halves to the even one. */
export function round([a, b]: Fraction): Tensor {
  if (isExact([a, b])) return a;
  const [raised, twice] = [a.mul(2).add(b), b.mul(2)];
  const up = raised.floorDiv(twice);
  return up.sub(up.mul(twice).equal(raised).mul(parity(up)));
}

/** Of a whole number: 1 if it is odd. */
export function parity(x: Tensor): Tensor {
  return x.sub(x.floorDiv(2).mul(2));
}

/** As the type divides: integers toward zero. */
export function quotient(a: Tensor, b: Operand): Tensor {
  return isInteger(a.type) ? truncate([a, a.lift(b)]) : a.div(b);
}

export function mean(rows: Tensor): Tensor {
  return quotient(rows.sum(), rows.lengthOf(-1));
}

/** Folds the last axis away in pairs. `neutral` fills an odd place. */
export function foldPairs(rows: Tensor, neutral: number, join: (a: Tensor, b: Tensor) => Tensor): Tensor {
  while (rows.lengthOf(-1) > 1) {
    const half = Math.ceil(rows.lengthOf(-1) / 2);
    rows = join(rows.along(-1, sequence(half, 0, 2)), rows.along(-1, sequence(half, 1, 2), neutral));
  }
  return rows.along(-1, [0], neutral).at(-1, 0);
}

/** Along the last axis, as are the next two. */
export function softmax(x: Tensor): Tensor {
  const weights = belowLargest(x).apply("decay");
  return weights.div(weights.sum().unsqueeze(-1));
}

export function logSoftmax(x: Tensor): Tensor {
  const gaps = belowLargest(x);
  return gaps.sub(gaps.apply("decay").sum().apply("log").unsqueeze(-1));
}

export function logSumExp(x: Tensor): Tensor {
  const largest = x.max();
  return x.sub(largest.unsqueeze(-1)).apply("decay").sum().apply("log").add(largest);
}

/** 1 at each index's place along a new last axis, and 0 elsewhere. */
export function oneHot(indices: Tensor, length: number): Tensor {
  return indices.unsqueeze(-1).equal(Tensor.of(sequence(length)));
}

function belowLargest(x: Tensor): Tensor {
  return x.sub(x.max().unsqueeze(-1));
}

function isExact([a, b]: Fraction): boolean {
  return (
    a.node.whole && b.size <= a.size && b.rank <= a.rank && b.known?.every((value) => value === 1) === true
  );
}
