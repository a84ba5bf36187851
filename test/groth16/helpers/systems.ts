import type { ConstraintSystem } from "../../../src/circuit/constraint-system";
import { reduce, scalarField, type CurveName } from "../../../src/circuit/field";
import { encodeScalars } from "../../../src/groth16/integers";
import { seededIntegers } from "./random";

export type Sum = readonly (readonly [wire: number, coefficient: bigint])[];
export type Row = readonly [a: Sum, b: Sum, c: Sum];

export interface Example {
  readonly system: ConstraintSystem;
  readonly witness: Uint8Array;
  readonly publicSignals: string[];
}

/** `values` starts at wire 1. */
export function example(
  curve: CurveName,
  publicCount: number,
  values: bigint[],
  rows: readonly Row[],
): Example {
  const field = scalarField(curve);
  const wires = [1n, ...values].map((value) => reduce(field, value));
  const sums = rows.flat();
  const terms = sums.flat();
  const sumStarts = new Uint32Array(sums.length + 1);
  sums.forEach((sum, index) => (sumStarts[index + 1] = sumStarts[index] + sum.length));
  const coefficients = [...new Set(terms.map(([, coefficient]) => coefficient))];
  const indices = new Map(coefficients.map((coefficient, index) => [coefficient, index]));
  return {
    system: {
      field,
      wireCount: wires.length,
      publicCount,
      coefficients,
      sumStarts,
      termWires: Uint32Array.from(terms, ([wire]) => wire),
      termCoefficients: Uint32Array.from(terms, ([, coefficient]) => indices.get(coefficient)!),
      rows: Uint32Array.from(sums, (_, index) => index),
    },
    witness: encodeScalars(wires),
    publicSignals: wires.slice(1, publicCount + 1).map(String),
  };
}

/** Bits, small signed values and full-width ones, multiplied in sums. The second public wire is in no row. */
export function mixedExample(curve: CurveName, rowCount: number): Example {
  const field = scalarField(curve);
  const next = seededIntegers(`mixed ${rowCount}`);
  const wires = [1n, -5n, 77n];
  const valueOf = (sum: Sum): bigint =>
    sum.reduce((total, [wire, factor]) => total + wires[wire] * factor, 0n);
  const rows = Array.from({ length: rowCount }, (_, row): Row => {
    const result: Sum = [[wires.length, 1n]];
    if (row % 4 < 2) {
      wires.push(next(2n));
      return [result, result, result];
    }
    const factor = row % 4 === 2 ? next(2000n) - 1000n : next(field.order);
    const a: Sum = [
      [1, factor],
      [wires.length - 1, -3n],
    ];
    const b: Sum = [
      [0, 7n],
      [wires.length - 2, 1n],
    ];
    wires.push(reduce(field, valueOf(a) * valueOf(b)));
    return [a, b, result];
  });
  return example(curve, 2, wires.slice(1), rows);
}
