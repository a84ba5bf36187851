// The heavy arithmetic behind setup and proving, for one curve. Scalars are 32 little-endian bytes, below the
// order. Points are as a key stores them (formats/points.ts).
import type { ConstraintSystem } from "../circuit/constraint-system";
import type { Group } from "./curves";
import type { Point } from "./key-coordinates";

/** The order of the scalars in a trapdoor. */
export const TRAPDOOR = ["tau", "alpha", "beta", "gamma", "delta"] as const;

/**
 * The discrete logarithms of a key's points, which are as secret as the trapdoor. u, v and w are a wire's
 * polynomials in A, B and C, at tau.
 */
export interface KeyScalars {
  /** u for each wire. */
  readonly a: Uint8Array;
  /** v for each wire. */
  readonly b: Uint8Array;
  /** beta·u + alpha·v + w, over gamma for the constant and public wires, and over delta for the rest. */
  readonly wires: Uint8Array;
  /** The odd Lagrange polynomials of the doubled domain, at tau, over delta. */
  readonly quotient: Uint8Array;
}

export interface SetupKernels {
  /** Fills `out`, whose `quotient` has one scalar for each point of the domain. */
  keyScalars(system: ConstraintSystem, trapdoor: Uint8Array, out: KeyScalars): Promise<void>;
  /** Each scalar times `base`. `onProgress` may be told how many are done. */
  multiplyBase(
    group: Group,
    base: Uint8Array,
    scalars: Uint8Array,
    onProgress?: (done: number) => void,
  ): Promise<Uint8Array>;
}

export interface ProverKernels {
  /** The sum of each point times its scalar. */
  multiScalar(group: Group, points: Uint8Array, scalars: Uint8Array): Promise<Uint8Array>;
  /**
   * Adds a key's terms, at the witness, to the rows of A and B, which are kept in Montgomery form. Rejects
   * what `checkTerms` would.
   */
  accumulateRows(terms: Uint8Array, witness: Uint8Array, a: Uint8Array, b: Uint8Array): Promise<void>;
  /** Turns the rows `a` into the scalars A·B − C at the odd points of the doubled domain. Overwrites `b`. */
  quotient(a: Uint8Array, b: Uint8Array): Promise<void>;
}

/** Every point must be on its curve. */
export interface VerifierKernels {
  /** Whether each point is in the group of prime order. */
  inGroup(group: Group, points: readonly Point[]): Promise<boolean[]>;
  /** The sum of each point of G1 times its scalar. */
  combine(points: readonly Point[], scalars: readonly bigint[]): Promise<Point>;
  /** Whether the pairings of each point of G1 with its point of G2 multiply to 1. */
  pairsToOne(g1: readonly Point[], g2: readonly Point[]): Promise<boolean>;
}
