import type { ConstraintSystem } from "./constraint-system";

/** How one step of the witness program finds its wires from three sums A, B and C. Stored in files. */
export enum Hint {
  /** The next of the circuit's inputs. */
  Input = 0,
  /** C − A · B: the value that satisfies a constraint whose C subtracts the wire. */
  Residue = 1,
  /** The bits of C, lowest first. Fails if they cannot hold it. */
  Bits = 2,
  /** A / B, rounded down. */
  Quotient = 3,
  /** The square root of A, rounded down. */
  Root = 4,
  /** 1 if A ≥ B, else 0. */
  AtLeast = 5,
  /** 1 / A in the field, or 0 if A is 0. */
  Inverse = 6,
  /** C / B − A: the value that satisfies a constraint whose A adds the wire. */
  Factor = 7,
  /**
   * A limb of A / B, rounded down, for numbers too wide for the field, or 0 if B is 0. Each term of A and B is a
   * limb, whose coefficient is its shift plus one. C's two coefficients are the wanted limb's shift and width, each plus one.
   */
  WideQuotient = 8,
  /** The same for the remainder. */
  WideRemainder = 9,
}

/** A step is: its hint, its first wire, its number of wires, and the sums A, B and C. */
export const STEP_WORDS = 6;

/** Names the part of the source that the steps from `firstStep` on come from, for error messages. */
export interface Label {
  readonly firstStep: number;
  readonly text: string;
}

/**
 * A constraint system with the program that finds its witness.
 *
 * Steps share their sums with the constraints. That works because a wire reads as zero until its step
 * has run: the constraint 0 = x − Σ 2^i · bit[i] is also the value x that the bits are taken from.
 */
export interface Circuit extends ConstraintSystem {
  readonly inputCount: number;
  readonly steps: Uint32Array;
  readonly labels: readonly Label[];
}
