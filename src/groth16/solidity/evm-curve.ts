import type { KeyPoints } from "../verifying-key";

/** The part of a verifier that depends on the curve: its points and its precompiles. */
export interface EvmCurve {
  readonly proofBytes: number;
  /** What the precompiles charge for the pairing check, and for each public signal. */
  readonly pairingGas: number;
  readonly signalGas: number;
  /** An upper bound on the code that each public signal adds, with the default settings or the optimizer. */
  readonly signalCodeBytes: number;

  /** Declares the key. */
  constants(key: KeyPoints): string;

  /**
   * Defines `_isValid(bytes calldata proof, uint256[SIGNAL_COUNT] memory signals)`, for a proof of
   * `proofBytes` and signals below the field's order.
   */
  readonly functions: string;
}
