import { type CurveName, scalarField } from "../../circuit/field";
import { packingOf } from "../../circuit/packing";
import { type Signature, sizeOf } from "../../circuit/signature";
import { committedSpecs, publicSpecs } from "../../circuit/statement";
import { evmCurve } from "./curves";

const TRANSACTION_GAS = 21_000;
const NONZERO_BYTE_GAS = 16;
const ZERO_BYTE_GAS = 4;
const WORD_BYTES = 32;

// The verifier's own code, measured with the optimizer off.
const CALL_GAS = 3_500;
const SIGNAL_GAS = 900;
const VALUE_GAS = 220;
/** For each tensor that a signal's look-up passes over. */
const LOOKUP_GAS = 30;
/** What `verifyRun` adds for its two further lists. */
const RUN_GAS = 1_500;

/**
 * The gas of a whole transaction that calls `verify` or `verifyRun`, with the optimizer off. It errs on the high side:
 * a value that may be negative is priced as if it were, when all its 32 bytes are non-zero.
 */
export function estimateVerifyGas(curve: CurveName, signature: Signature): number {
  const inputs = publicSpecs(signature, "inputs");
  const shown = [...inputs, ...publicSpecs(signature, "outputs")];
  const commitments = committedSpecs(signature).length;
  const { proofBytes, pairingGas, signalGas } = evmCurve(curve);
  const perSignal = signalGas + SIGNAL_GAS;
  // The selector, the proof and the context; then two offsets and two lengths.
  let calldata = (4 + proofBytes + WORD_BYTES) * NONZERO_BYTE_GAS + 4 * wordGas(2);
  let execution = CALL_GAS + pairingGas + perSignal;
  if (inputs.length + commitments > 0) {
    calldata += 4 * wordGas(2) + commitments * wordGas(WORD_BYTES);
    execution += RUN_GAS + commitments * (perSignal + VALUE_GAS);
  }
  if (signature.weights) execution += perSignal;
  for (const [index, { spec, count, signalCount }] of packingOf(scalarField(curve), shown).entries()) {
    calldata += count * wordGas(spec.min < 0n ? WORD_BYTES : Math.ceil(spec.max.toString(16).length / 2));
    execution += signalCount * (perSignal + index * LOOKUP_GAS) + count * VALUE_GAS;
  }
  // Memory, which holds a copy of the values, has a quadratic price.
  execution += Math.ceil(shown.reduce((total, { shape }) => total + sizeOf(shape), 0) ** 2 / 512);
  // EIP-7623 charges at least 2.5 times the price of the calldata.
  return TRANSACTION_GAS + Math.max(calldata + execution, Math.ceil(2.5 * calldata));
}

function wordGas(nonzeroBytes: number): number {
  return nonzeroBytes * NONZERO_BYTE_GAS + (WORD_BYTES - nonzeroBytes) * ZERO_BYTE_GAS;
}
