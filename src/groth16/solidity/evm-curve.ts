import type { G1Point, G2Point } from "../pairing";

/** The part of a verifier that depends on the curve: its points and its precompiles. */
export interface EvmCurve {
  readonly precompiles: { readonly add: number; readonly multiply: number; readonly pairing: number };
  /** What an element of the base field takes in a precompile's input, with its padding. */
  readonly wordBytes: number;
  /** What the pairing precompile charges for a call, and for each pair in it. */
  readonly pairingGas: { readonly base: number; readonly pair: number };
  /** What the precompiles charge for one multiplication. */
  readonly multiplyGas: number;
  /** What the precompiles charge for `_addTerms`. */
  termsGas(count: number): number;
  /** Upper bounds on a verifier's code, with the default settings or the optimizer. */
  readonly codeBytes: { readonly fixed: number; readonly signal: number };

  /** In the order that the precompiles take them. */
  g2Words(point: G2Point): bigint[];

  /** Declares what `functions` needs to know of the base field. */
  readonly constants: string;

  /** Defines `_signalTerms(uint256[] memory signals)`, which pairs each signal with its point of SIGNAL_POINTS. */
  readonly signalTerms: string;

  /**
   * Defines, with points and terms given by their addresses in memory:
   * - `_isCanonical(bytes calldata proof)`, whether each coordinate is below the base field's order;
   * - `_addTerms(sum, terms, count, gasLimit)`, which adds each point times its scalar to `sum`, allowing
   *   `gasLimit` for each, and is false if a point is bad.
   */
  readonly functions: string;
}

export function g1Words(point: G1Point): bigint[] {
  const { x, y } = point.toAffine();
  return [x, y];
}

/** Two words each for A and C, and four for B. */
export function proofBytes({ wordBytes }: EvmCurve): number {
  return 8 * wordBytes;
}
