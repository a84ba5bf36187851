// Division by powers of two.
//
// `expected` is where the caller expects the operand to stay, when that is narrower than its bounds. It
// buys a narrower range check, and is never trusted: outside it the result is right or unprovable.
// A constant outside it is always refused, so whatever passes on constants can be proven on wires.

import type { Builder } from "../builder";
import { bitLength } from "../field";
import { type Bounds, constant, type Int, intersection, isConstant, larger, powerOfTwo, ZERO } from "../int";

/** The low limbs of x, and `high`, the signed rest: x = Σ limbs + high · 2^Σwidths. */
export function splitSigned(
  builder: Builder,
  x: Int,
  widths: readonly number[],
  expected?: Bounds,
): { limbs: Int[]; high: Int } {
  const shift = BigInt(widths.reduce((total, width) => total + width, 0));
  const { min, max } = likelyBounds(builder, x, expected);
  const base = min >> shift;
  const limbs = builder.split(builder.scale(x, 1n, -(base << shift)), [
    ...widths,
    bitLength((max >> shift) - base),
  ]);
  const high = builder.scale(limbs.pop()!, 1n, base);
  return { limbs, high: builder.narrow(high, { min: x.min >> shift, max: x.max >> shift }) };
}

/** x / 2^bits, rounded down. */
export function floorShift(builder: Builder, x: Int, bits: number, expected?: Bounds): Int {
  const { min } = likelyBounds(builder, x, expected);
  const shift = BigInt(bits);
  if (x.min >> shift === x.max >> shift) return constant(min >> shift);
  return bits === 0 ? x : builder.toWire(splitSigned(builder, x, [bits], expected).high);
}

/** x / 2^bits, rounded to the nearest integer, halves upward. */
export function roundShift(builder: Builder, x: Int, bits: number, expected?: Bounds): Int {
  const half = powerOfTwo(bits) >> 1n;
  return floorShift(builder, builder.scale(x, 1n, half), bits, moved(expected, half));
}

/** max(0, x / 2^bits), rounded as `roundShift` does. The sign and the rounding share one range check. */
export function rectify(builder: Builder, x: Int, bits = 0, expected?: Bounds): Int {
  const half = powerOfTwo(bits) >> 1n;
  const shift = BigInt(bits);
  if (isConstant(x)) likelyBounds(builder, x, expected);
  if ((x.max + half) >> shift <= 0n) return ZERO;
  if (x.min + half >= 0n) return roundShift(builder, x, bits, expected);
  const { nonNegative, high } = splitSign(builder, builder.scale(x, 1n, half), bits, moved(expected, half));
  return builder.multiply(nonNegative, high, ZERO, { min: 0n, max: (x.max + half) >> shift });
}

/** Whether x ≥ 0, and `high`, which is x / 2^bits rounded down if so. Zero counts as non-negative. */
export function splitSign(
  builder: Builder,
  x: Int,
  bits: number,
  expected?: Bounds,
): { nonNegative: Int; high: Int } {
  const { min, max } = likelyBounds(builder, x, expected);
  const width = Math.max(bits, bitLength(larger(-min - 1n, max)));
  const [, high, nonNegative] = builder.split(builder.scale(x, 1n, powerOfTwo(width)), [
    bits,
    width - bits,
    1,
  ]);
  return { nonNegative, high };
}

function likelyBounds(builder: Builder, x: Int, expected: Bounds = x): Bounds {
  const bounds = intersection(x, expected);
  return bounds.min <= bounds.max ? bounds : builder.refuse();
}

function moved(bounds: Bounds | undefined, by: bigint): Bounds | undefined {
  return bounds && { min: bounds.min + by, max: bounds.max + by };
}
