import fc from "fast-check";
import type { Bounds } from "../../../src/circuit/int";

/** Operands of one size, so that one description of a gadget serves both real and tiny fields. */
export interface Scale {
  readonly tiny: boolean;
  readonly value: fc.Arbitrary<bigint>;
  readonly bounds: fc.Arbitrary<Bounds>;
  /** A shift or a limb's width. */
  readonly bits: fc.Arbitrary<number>;
}

export function range(min: bigint | number, max: bigint | number): Bounds {
  return { min: BigInt(min), max: BigInt(max) };
}

export function within(x: bigint, { min, max }: Bounds): boolean {
  return min <= x && x <= max;
}

/** Values of up to `width` bits, with many near zero and near powers of two. */
export function scaleOf(width: number): Scale {
  const bits = fc.oneof(fc.nat(2), fc.nat(width));
  const sign = fc.constantFrom(1n, -1n);
  const value = fc.oneof(
    fc.bigInt(-4n, 4n),
    fc.tuple(fc.nat(width), fc.bigInt(-1n, 1n), sign).map(([n, by, s]) => s * ((1n << BigInt(n)) + by)),
    fc.nat(width).chain((n) => fc.bigInt(-(1n << BigInt(n)), 1n << BigInt(n))),
  );
  return { tiny: false, value, bounds: boundsOf(value), bits };
}

const tinyValue = fc.noBias(fc.integer({ min: -6, max: 8 })).map(BigInt);
export const TINY: Scale = { tiny: true, value: tinyValue, bounds: boundsOf(tinyValue), bits: fc.nat(3) };

/** Values for inputs with these bounds: edges, zero, ties with the first, and now and then one outside. */
export function valuesFor(inputs: readonly Bounds[]): fc.Arbitrary<bigint[]> {
  const each = inputs.map(({ min, max }) => {
    const clip = (x: bigint): bigint => (x < min ? min : x > max ? max : x);
    return fc.oneof(
      { weight: 8, arbitrary: fc.bigInt(min, max) },
      { weight: 4, arbitrary: fc.constantFrom(min, max, min + 1n, max - 1n).map(clip) },
      { weight: 4, arbitrary: fc.bigInt(-3n, 3n).map(clip) },
      { weight: 1, arbitrary: fc.constantFrom(min - 1n, max + 1n) },
    );
  });
  return fc
    .tuple(fc.tuple(...each), fc.nat(3))
    .map(([values, tie]) =>
      values.map((x, i) => (tie === 0 && within(values[0], inputs[i]) ? values[0] : x)),
    );
}

function boundsOf(value: fc.Arbitrary<bigint>): fc.Arbitrary<Bounds> {
  return fc.tuple(value, value).map(([a, b]) => (a < b ? range(a, b) : range(b, a)));
}
