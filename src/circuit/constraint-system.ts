import type { Field } from "./field";

/**
 * A rank-1 constraint system: each constraint says A · B = C of three sums of wires.
 *
 * Wire 0 is the constant 1, and wires 1 to `publicCount` are public. Sums are stored once and named by
 * index, so the constraint b · b = b costs one term. A sum names each wire at most once, in rising
 * order, and may be empty.
 */
export interface ConstraintSystem {
  readonly field: Field;
  readonly wireCount: number;
  readonly publicCount: number;
  /** The coefficients that terms share, as signed integers smaller in magnitude than the field's order. */
  readonly coefficients: readonly bigint[];
  /** Sum `s` has the terms from `sumStarts[s]` up to `sumStarts[s + 1]`. */
  readonly sumStarts: Uint32Array;
  readonly termWires: Uint32Array;
  /** Indices into `coefficients`. */
  readonly termCoefficients: Uint32Array;
  /** Three sums for each constraint: A, B, C. */
  readonly rows: Uint32Array;
}

export function constraintCount(system: ConstraintSystem): number {
  return system.rows.length / 3;
}
