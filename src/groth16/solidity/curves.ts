import type { CurveName } from "../../circuit/field";
import { bls12381 } from "./bls12-381";
import { bn254 } from "./bn254";
import type { EvmCurve } from "./evm-curve";

type Hex = `0x${string}`;

/** The most runs that `verifyBatch` takes. With a bad point, twice as many would pass EIP-7825's gas cap. */
export const MAX_BATCH_SIZE = 64;

const EVM_CURVES: Record<CurveName, EvmCurve> = { bn254, "bls12-381": bls12381 };

export function evmCurve(curve: CurveName): EvmCurve {
  return EVM_CURVES[curve];
}

/**
 * One `eth_call` that shows whether a chain has a curve's precompiles: the pairing check of two points at
 * infinity. A chain without them answers "0x". Drafts of EIP-2537 had another operation at this address,
 * which refuses the input.
 */
export function precompileProbe(curve: CurveName): { to: Hex; data: Hex; expected: Hex } {
  const { precompiles, wordBytes } = evmCurve(curve);
  return {
    to: `0x${precompiles.pairing.toString(16).padStart(40, "0")}`,
    data: `0x${"00".repeat(6 * wordBytes)}`,
    expected: `0x${"1".padStart(64, "0")}`,
  };
}
