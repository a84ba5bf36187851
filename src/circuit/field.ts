export const CURVE_NAMES = ["bn254", "bls12-381"] as const;
export type CurveName = (typeof CURVE_NAMES)[number];

/** The prime field that a circuit's wires live in. */
export interface Field {
  readonly order: bigint;
}

/** Bytes in a scalar of either curve, as the iden3 formats store it. */
export const SCALAR_BYTES = 32;

const SCALAR_FIELDS: Record<CurveName, Field> = {
  bn254: { order: 0x30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000001n },
  "bls12-381": { order: 0x73eda753299d7d483339d80809a1d80553bda402fffe5bfeffffffff00000001n },
};

export function scalarField(curve: CurveName): Field {
  return SCALAR_FIELDS[curve];
}

/** The representative of `value` in [0, order). */
export function reduce(field: Field, value: bigint): bigint {
  const remainder = value % field.order;
  return remainder < 0n ? remainder + field.order : remainder;
}

/** The number of bits that any field element can hold in full. */
export function capacity(field: Field): number {
  return bitLength(field.order) - 1;
}

/** Bits needed to write a non-negative integer: 0 for 0. */
export function bitLength(value: bigint): number {
  return value === 0n ? 0 : value.toString(2).length;
}

/** 1 / value, or 0 for 0. Euclid's algorithm, which takes few rounds on the small values that are usual. */
export function invert(field: Field, value: bigint): bigint {
  let [remainder, next] = [field.order, reduce(field, value)];
  let [factor, nextFactor] = [0n, 1n];
  while (next !== 0n) {
    const quotient = remainder / next;
    [remainder, next] = [next, remainder - quotient * next];
    [factor, nextFactor] = [nextFactor, factor - quotient * nextFactor];
  }
  return reduce(field, factor);
}
