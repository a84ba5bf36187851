// The gas of whole transactions, with the optimizer off. Estimates err on the high side: a value that may be
// negative is priced as if it were, when all its 32 bytes are non-zero.

import { type CurveName, scalarField } from "../../circuit/field";
import type { Signature } from "../../circuit/signature";
import { CURVES } from "../curves";
import { evmCurve } from "./curves";
import { proofBytes } from "./evm-curve";
import { signalLayout, type SignalLayout } from "./signals";

const TRANSACTION_GAS = 21_000;
/** EIP-7825. */
export const MAX_TRANSACTION_GAS = 2 ** 24;
const MAX_RELAYED_BYTES = 2 ** 17;
const NONZERO_BYTE_GAS = 16;
const ZERO_BYTE_GAS = 4;
const WORD_BYTES = 32;
const SELECTOR_GAS = 4 * NONZERO_BYTE_GAS;
/** An offset or a length in calldata. */
const HEAD_GAS = wordGas(2);

// The verifier's own code, as measured.
const CALL_GAS = 5_500;
/** For each term of a sum of points. */
const TERM_GAS: Record<CurveName, number> = { bn254: 600, "bls12-381": 300 };
const PACKED_SIGNAL_GAS = 550;
const VALUE_GAS = 125;
const COMMITMENT_GAS = 200;
/** For each tensor that a signal's look-up passes over. */
const LOOKUP_GAS = 30;
/** What `verifyRun` adds for its two further lists. */
const LISTS_GAS = 800;
/** What a batch adds for each run, and for each signal of each run. */
const BATCHED_RUN_GAS = 3_200;
const BATCHED_SIGNAL_GAS = 110;
/** What a split program adds for each part, and each time that it moves a signal. */
const PART_GAS = 4_000;
const SPLIT_SIGNAL_GAS = 120;

/** For `verify`, or for `verifyRun` if the program needs it. */
export function estimateVerifyGas(curve: CurveName, signature: Signature): number {
  const layout = signalLayout(scalarField(curve), signature);
  const needsLists = layout.inputCount + layout.committed.length > 0;
  const calldata = SELECTOR_GAS + (needsLists ? 8 : 4) * HEAD_GAS + runCalldataGas(curve, layout);
  const execution = (needsLists ? LISTS_GAS : 0) + packingGas(layout) + equationGas(curve, layout, 1);
  return transactionGas(calldata, execution);
}

/** For a split program, given the number of signals of each part. */
export function estimateSplitGas(
  curve: CurveName,
  signature: Signature,
  parts: readonly number[],
  links: number,
): number {
  const layout = signalLayout(scalarField(curve), signature);
  const { pairingGas, wordBytes } = evmCurve(curve);
  const { coordinateBytes } = CURVES[curve];
  const coordinateGas = coordinateBytes * NONZERO_BYTE_GAS + (wordBytes - coordinateBytes) * ZERO_BYTE_GAS;
  // The first part's proof is among the run's calldata.
  let calldata = SELECTOR_GAS + 8 * HEAD_GAS + runCalldataGas(curve, layout) - 8 * coordinateGas;
  let execution = LISTS_GAS + packingGas(layout) + (layout.signalCount + links) * SPLIT_SIGNAL_GAS;
  for (const signals of parts) {
    // Its key has 16 coordinates and a point at infinity, and its proof has 8.
    calldata += (24 + 2 * signals) * coordinateGas + 2 * wordBytes * ZERO_BYTE_GAS + (1 + signals) * HEAD_GAS;
    execution +=
      PART_GAS + sumGas(curve, signals) + signals * SPLIT_SIGNAL_GAS + pairingGas.base + 4 * pairingGas.pair;
  }
  return transactionGas(calldata + links * wordGas(WORD_BYTES), execution);
}

/** Why most chains would not take a split program's receipt, if they would not. */
export function splitWarning(
  curve: CurveName,
  signature: Signature,
  parts: readonly number[],
  links: number,
): string | undefined {
  const { valueCount, committed } = signalLayout(scalarField(curve), signature);
  const { wordBytes } = evmCurve(curve);
  const bytes = parts.reduce(
    (total, signals) => total + (26 + 2 * signals) * wordBytes + (1 + signals) * WORD_BYTES,
    (links + valueCount + committed.length + 9) * WORD_BYTES,
  );
  const gas = estimateSplitGas(curve, signature, parts, links);
  if (bytes <= MAX_RELAYED_BYTES && gas <= MAX_TRANSACTION_GAS) return undefined;
  const [size, cost] = [bytes, gas].map((count) => count.toLocaleString("en-US"));
  return (
    `Warning: a transaction with this program's receipt takes about ${size} bytes and ${cost} gas. Most nodes relay none over 128 KiB, ` +
    "and Ethereum allows 16,777,216 gas. Raise `maxConstraints` for fewer parts, or make fewer values public."
  );
}

/** For `verifyBatch` with this many runs. */
export function estimateBatchGas(curve: CurveName, signature: Signature, runs: number): number {
  const layout = signalLayout(scalarField(curve), signature);
  const evm = evmCurve(curve);
  const calldata = SELECTOR_GAS + 2 * HEAD_GAS + runs * (9 * HEAD_GAS + runCalldataGas(curve, layout));
  const eachRun =
    BATCHED_RUN_GAS + evm.multiplyGas + packingGas(layout) + layout.signalCount * BATCHED_SIGNAL_GAS;
  // The weights' hash takes a copy of the calldata, and memory also holds each proof's points.
  const proofWords = proofBytes(evm) / WORD_BYTES;
  const hashed = runs * (10 + proofWords + layout.valueCount + layout.committed.length);
  const memory = hashed + runs * proofWords;
  const copying = 9 * hashed + 3 * memory + Math.ceil(memory ** 2 / 512);
  const execution = runs * eachRun + copying + sumGas(curve, runs) + equationGas(curve, layout, runs);
  return transactionGas(calldata, execution);
}

function transactionGas(calldata: number, execution: number): number {
  // EIP-7623 charges at least 2.5 times the price of the calldata.
  return TRANSACTION_GAS + Math.max(calldata + CALL_GAS + execution, Math.ceil(2.5 * calldata));
}

/** The proof, the values, the commitments and the context. */
function runCalldataGas(curve: CurveName, { packings, committed, hasContext }: SignalLayout): number {
  const coordinates = 8 * CURVES[curve].coordinateBytes;
  const proof = coordinates * NONZERO_BYTE_GAS + (proofBytes(evmCurve(curve)) - coordinates) * ZERO_BYTE_GAS;
  return packings.reduce(
    (total, { spec, count }) =>
      total + count * wordGas(spec.min < 0n ? WORD_BYTES : Math.ceil(spec.max.toString(16).length / 2)),
    proof + committed.length * wordGas(WORD_BYTES) + wordGas(hasContext ? WORD_BYTES : 0),
  );
}

function packingGas({ packings, committed }: SignalLayout): number {
  return packings.reduce(
    (total, { count, signalCount }, index) =>
      total + signalCount * (PACKED_SIGNAL_GAS + index * LOOKUP_GAS) + count * VALUE_GAS,
    committed.length * COMMITMENT_GAS,
  );
}

function equationGas(curve: CurveName, { signalCount }: SignalLayout, proofs: number): number {
  const { base, pair } = evmCurve(curve).pairingGas;
  return sumGas(curve, signalCount) + base + (3 + proofs) * pair;
}

function sumGas(curve: CurveName, terms: number): number {
  return evmCurve(curve).termsGas(terms) + terms * TERM_GAS[curve];
}

function wordGas(nonzeroBytes: number): number {
  return nonzeroBytes * NONZERO_BYTE_GAS + (WORD_BYTES - nonzeroBytes) * ZERO_BYTE_GAS;
}
