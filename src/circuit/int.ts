/** An inclusive range of integers. */
export interface Bounds {
  readonly min: bigint;
  readonly max: bigint;
}

/** Σ coefficients[i] · wires[i], with wires in rising order. Wire 0 is the constant 1. */
export interface Sum {
  readonly wires: readonly number[];
  readonly coefficients: readonly bigint[];
}

/**
 * An integer in a circuit. In every assignment that satisfies the constraints, it lies within its
 * bounds. Only the builder and the gadgets make these.
 */
export interface Int extends Sum, Bounds {}

const NO_TERMS: readonly never[] = [];
const WIRE_ONE: readonly number[] = [0];

export function constant(value: bigint): Int {
  return value === 0n
    ? { wires: NO_TERMS, coefficients: NO_TERMS, min: 0n, max: 0n }
    : { wires: WIRE_ONE, coefficients: [value], min: value, max: value };
}

export const ZERO = constant(0n);
export const ONE = constant(1n);

export function isConstant(x: Bounds): boolean {
  return x.min === x.max;
}

export function contains(outer: Bounds, inner: Bounds): boolean {
  return outer.min <= inner.min && inner.max <= outer.max;
}

export function intersection(a: Bounds, b: Bounds): Bounds {
  return { min: larger(a.min, b.min), max: smaller(a.max, b.max) };
}

export function union(a: Bounds, b: Bounds): Bounds {
  return { min: smaller(a.min, b.min), max: larger(a.max, b.max) };
}

/** The bounds of `operation`, which must be monotonic in each operand, as products and quotients are. */
export function cornerBounds(a: Bounds, b: Bounds, operation: (a: bigint, b: bigint) => bigint): Bounds {
  const corners = [a.min, a.max].flatMap((x) => [operation(x, b.min), operation(x, b.max)]);
  return { min: corners.reduce(smaller), max: corners.reduce(larger) };
}

export function smaller(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}

export function larger(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}

export function magnitude(x: Bounds): bigint {
  return larger(-x.min, x.max);
}

export function powerOfTwo(exponent: number): bigint {
  return 1n << BigInt(exponent);
}

/** Rounds toward minus infinity, where BigInt's own division rounds toward zero. */
export function floorDivide(a: bigint, b: bigint): bigint {
  const quotient = a / b;
  return quotient * b !== a && a < 0n !== b < 0n ? quotient - 1n : quotient;
}

/** The square root, rounded down. 0 for a negative value. */
export function floorRoot(value: bigint): bigint {
  if (value <= 0n) return 0n;
  // Newton's method falls to the root from any start above it.
  let root = powerOfTwo(2 * value.toString(16).length);
  for (let next = (root + value / root) >> 1n; next < root; next = (root + value / root) >> 1n) root = next;
  return root;
}
