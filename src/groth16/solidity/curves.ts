import type { CurveName } from "../../circuit/field";
import { LemmaError } from "../../support/errors";
import { bn254 } from "./bn254";
import type { EvmCurve } from "./evm-curve";

type Hex = `0x${string}`;

const PAIRING_CALLS: Record<CurveName, { address: number; pairBytes: number }> = {
  bn254: { address: 0x08, pairBytes: 192 },
  "bls12-381": { address: 0x0f, pairBytes: 384 },
};

export function evmCurve(curve: CurveName): EvmCurve {
  if (curve === "bn254") return bn254;
  throw new LemmaError(
    `Lemma has no Solidity verifier for the curve ${curve}.`,
    'Make the key with the curve "bn254".',
  );
}

/**
 * One `eth_call` that shows whether a chain has a curve's precompiles: the pairing check of two points at
 * infinity. A chain without them answers "0x". Drafts of EIP-2537 had another operation at this address,
 * which refuses the input.
 */
export function precompileProbe(curve: CurveName): { to: Hex; data: Hex; expected: Hex } {
  const { address, pairBytes } = PAIRING_CALLS[curve];
  return {
    to: `0x${address.toString(16).padStart(40, "0")}`,
    data: `0x${"00".repeat(pairBytes)}`,
    expected: `0x${"1".padStart(64, "0")}`,
  };
}
