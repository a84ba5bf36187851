import type { Builder } from "../builder";
import { Hint } from "../circuit";
import { bitLength } from "../field";
import {
  type Bounds,
  constant,
  contains,
  cornerBounds,
  floorDivide,
  floorRoot,
  type Int,
  intersection,
  isConstant,
  larger,
  magnitude,
  powerOfTwo,
  ZERO,
} from "../int";
import { atLeast } from "./compare";
import { floorShift } from "./shift";

/** Σ a[i] · b[i]. One constraint for each pair in which neither is a constant. */
export function dot(builder: Builder, a: readonly Int[], b: readonly Int[]): Int {
  const values: Int[] = [];
  const weights: bigint[] = [];
  let offset = 0n;
  for (let i = 0; i < a.length; i++) {
    const x = isConstant(a[i]) ? b[i] : a[i];
    const y = isConstant(a[i]) ? a[i] : b[i];
    if (isConstant(x)) offset += x.min * y.min;
    else if (!isConstant(y)) {
      values.push(builder.multiply(x, y));
      weights.push(1n);
    } else if (y.min !== 0n) {
      values.push(x);
      weights.push(y.min);
    }
  }
  const selectsOne = values.length === 1 && weights[0] === 1n && offset === 0n;
  return selectsOne ? values[0] : builder.combine(values, weights, offset);
}

/** a / b, rounded down. Unsatisfiable if b is 0, or if the quotient is outside `allowed`. */
export function divide(builder: Builder, a: Int, b: Int, allowed?: Bounds): Int {
  if (b.min < 0n) {
    const sign = builder.scale(atLeast(builder, b, ZERO), 2n, -1n);
    const size = builder.multiply(sign, b, ZERO, { min: 0n, max: magnitude(b) });
    return divide(builder, builder.multiply(sign, a), size, allowed);
  }
  if (b.max === 0n) builder.refuse();
  const possible = cornerBounds(a, { min: larger(1n, b.min), max: b.max }, floorDivide);
  const bounds = intersection(possible, allowed ?? possible);
  if (b.min > 0n && isConstant(possible)) return builder.assertWithin(constant(possible.min), bounds);

  const shift = bitLength(b.max) - 1;
  if (isConstant(b) && b.max === powerOfTwo(shift) && contains(bounds, possible)) {
    return floorShift(builder, a, shift);
  }

  const quotient = builder.advise(Hint.Quotient, a, b, bounds);
  assertBetweenZeroAnd(
    builder,
    builder.multiply(quotient, builder.scale(b, -1n), a),
    builder.scale(b, 1n, -1n),
  );
  return quotient;
}

/** √x, rounded down. Unsatisfiable if x is negative. */
export function squareRoot(builder: Builder, x: Int): Int {
  if (x.max < 0n) builder.refuse();
  if (isConstant(x)) return constant(floorRoot(x.min));
  const root = builder.advise(Hint.Root, x, ZERO, { min: floorRoot(x.min), max: floorRoot(x.max) });
  // (root + 1)² − root² is 2 · root + 1.
  assertBetweenZeroAnd(builder, builder.multiply(root, builder.scale(root, -1n), x), builder.scale(root, 2n));
  return root;
}

/** Unsatisfiable unless 0 ≤ x ≤ limit. */
export function assertBetweenZeroAnd(builder: Builder, x: Int, limit: Int): void {
  const bounds = { min: 0n, max: limit.max };
  const checked = builder.assertWithin(x, bounds);
  builder.assertWithin(builder.subtract(limit, checked), bounds);
}
