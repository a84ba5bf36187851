import { type CurveName, scalarField } from "../../circuit/field";
import { packingOf } from "../../circuit/packing";
import type { TensorSpec } from "../../circuit/signature";
import { evmCurve } from "./curves";

const TRANSACTION_GAS = 21_000;
const NONZERO_BYTE_GAS = 16;
const ZERO_BYTE_GAS = 4;
const WORD_BYTES = 32;

// The verifier's own code, measured with the optimizer off.
const CALL_GAS = 4_000;
const SIGNAL_GAS = 500;
const TENSOR_GAS = 200;
const VALUE_GAS = 260;

/**
 * The gas of a whole transaction that calls `verify`, with the optimizer off. It errs on the high side:
 * an output that may be negative is priced as if it were, when all its 32 bytes are non-zero.
 */
export function estimateVerifyGas(curve: CurveName, outputs: readonly TensorSpec[]): number {
  const { proofBytes, pairingGas, signalGas } = evmCurve(curve);
  const perSignal = signalGas + SIGNAL_GAS;
  let calldata = (proofBytes + WORD_BYTES) * NONZERO_BYTE_GAS + 4 * wordGas(2) + 4 * NONZERO_BYTE_GAS;
  let execution = CALL_GAS + pairingGas + perSignal;
  for (const { spec, count, signalCount } of packingOf(scalarField(curve), outputs)) {
    calldata += count * wordGas(spec.min < 0n ? WORD_BYTES : Math.ceil(spec.max.toString(16).length / 2));
    execution += TENSOR_GAS + signalCount * perSignal + count * VALUE_GAS;
  }
  // EIP-7623 charges at least 2.5 times the price of the calldata.
  return TRANSACTION_GAS + Math.max(calldata + execution, Math.ceil(2.5 * calldata));
}

function wordGas(nonzeroBytes: number): number {
  return nonzeroBytes * NONZERO_BYTE_GAS + (WORD_BYTES - nonzeroBytes) * ZERO_BYTE_GAS;
}
