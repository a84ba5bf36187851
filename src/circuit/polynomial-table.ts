// Fits a smooth function with one polynomial for each of many equal segments.

import { toFixed } from "./fixed-point";

export interface TableRequest {
  readonly f: (x: number) => number;
  /** Whole numbers. The table covers from ≤ x < to. */
  readonly from: number;
  readonly to: number;
  /** The fraction bits of x that are read. The rest are taken to be one half. */
  readonly inputBits: number;
  readonly outputBits: number;
  /** Where the error may be this share of |f|, if that is more than the output's resolution asks. */
  readonly relativeError?: number;
}

export interface PolynomialTable extends TableRequest {
  /** A segment is 2^−segmentBits wide. */
  readonly segmentBits: number;
  /** For each segment, rising powers of t in (−1, 1), with `outputBits + GUARD_BITS` fraction bits. */
  readonly segments: readonly (readonly bigint[])[];
}

/** Keeps the rounding of all of a polynomial's coefficients under an eighth of the output's last place. */
export const GUARD_BITS = 5;

/** The most fraction bits for which doubles can still tell whether a fit is good enough. */
export const MAX_TABLE_BITS = 42;

export const MAX_SEGMENTS = 4096;

const MAX_DEGREE = 6;
const WIDEST_VALUE_BITS = 230;

/** The table that costs the fewest constraints, of those that fit within an eighth of the last place. */
export function fitTable(request: TableRequest): PolynomialTable {
  const { f, from, to, inputBits, outputBits } = request;
  const headroom = Math.log2(Math.max(1, Math.abs(f(from)), Math.abs(f(to))));
  let best: { cost: number; segmentBits: number; polynomials: number[][] } | undefined;
  for (let degree = MAX_DEGREE; degree >= 1; degree--) {
    for (let segmentBits = 0; segmentBits < inputBits; segmentBits++) {
      const count = (to - from) * 2 ** segmentBits;
      // A segment costs a constraint, and so does each bit that the last rounding drops.
      const droppedBits = degree * (inputBits - segmentBits);
      const cost = count + droppedBits;
      if (count > MAX_SEGMENTS) break;
      if (headroom + outputBits + droppedBits > WIDEST_VALUE_BITS || (best && cost >= best.cost)) continue;
      const polynomials = fitAll(request, degree, segmentBits, count);
      if (polynomials) best = { cost, segmentBits, polynomials };
    }
  }
  if (!best) throw new RangeError(`No table reaches ${outputBits} bits on [${from}, ${to})`);
  const segments = best.polynomials.map((terms) =>
    terms.map((term) => toFixed(term, outputBits + GUARD_BITS)),
  );
  return { ...request, segmentBits: best.segmentBits, segments };
}

function fitAll(
  request: TableRequest,
  degree: number,
  segmentBits: number,
  count: number,
): number[][] | undefined {
  const { f, from, outputBits, relativeError = 0 } = request;
  const width = 2 ** -segmentBits;
  const polynomials: number[][] = [];
  for (let segment = 0; segment < count; segment++) {
    const g = (t: number): number => f(from + width * (segment + (t + 1) / 2));
    const polynomial = interpolate(g, degree);
    // The error of Chebyshev interpolation peaks near these points.
    const checks = 4 * (degree + 1);
    for (let i = 0; i <= checks; i++) {
      const t = Math.cos((Math.PI * i) / checks);
      const error = Math.abs(polynomial.reduceRight((value, term) => value * t + term, 0) - g(t));
      if (!(error <= Math.max(2 ** -outputBits, relativeError * Math.abs(g(t))) / 8)) return undefined;
    }
    polynomials.push(polynomial);
  }
  return polynomials;
}

/** The polynomial that meets g at the Chebyshev nodes of [−1, 1], as rising powers. */
function interpolate(g: (t: number) => number, degree: number): number[] {
  const n = degree + 1;
  const angles = Array.from({ length: n }, (_, i) => (Math.PI * (i + 0.5)) / n);
  const samples = angles.map((angle) => g(Math.cos(angle)));
  const powers = new Array<number>(n).fill(0);
  // Chebyshev's polynomials, as rising powers. T(−1) equals T(1), which starts the recurrence.
  let [previous, current] = [[0, 1], [1]];
  for (let k = 0; k < n; k++) {
    const weight =
      ((k === 0 ? 1 : 2) / n) * samples.reduce((sum, y, i) => sum + y * Math.cos(k * angles[i]), 0);
    current.forEach((term, power) => (powers[power] += weight * term));
    const next = [0, ...current].map((term, power) => 2 * term - (previous[power] ?? 0));
    [previous, current] = [current, next];
  }
  return powers;
}
