// A Cairo program's claim is `abi.encode(proof, output, roots)`.

import { isDeepStrictEqual } from "node:util";
import { type AbiParameter, parseAbiParameters } from "viem";
import { type Hex, toBytes32 } from "../../../receipt/names";
import { InvalidReceiptError, type Outputs, toValue } from "../../../receipt/outputs";
import { type Receipt, RECEIPT_VERSION } from "../../../receipt/receipt";
import {
  type Claim,
  decodeValues,
  encodeValues,
  PROOF_PARAMETER,
  type SealedReceipt,
} from "../../../receipt/sealed";
import { deserialize } from "../serde";
import type { RootChange } from "../state";
import { type Felt, PRIME } from "../vm/values";
import type { NamedCairo } from "./open";

const VALUES = parseAbiParameters(
  "uint256[] output, (uint256 label, uint256 rootBefore, uint256 rootAfter)[] roots",
);

export const CLAIM_TYPES: readonly AbiParameter[] = [PROOF_PARAMETER, ...VALUES];

export interface Result {
  readonly output: readonly Felt[];
  readonly changes: readonly RootChange[];
}

/** What a task shows of a result. */
export interface Shown extends Pick<Receipt, "outputs" | "roots"> {
  /** The output as its type reads, if it has one. */
  readonly value?: unknown;
}

export function encodeResult({ output, changes }: Result): Hex {
  return encodeValues(VALUES, [output, changes.map(({ label, before, after }) => [label, before, after])]);
}

export function shownOf({ output: type }: NamedCairo, result: Result): Shown {
  return { ...boundOf(result), ...(type && { value: deserialize(type, result.output) }) };
}

export function receiptOfCairo(
  { program, seal }: NamedCairo,
  { id, context, block, encoded }: Claim,
  proof: Hex,
): Receipt {
  const bound = boundOf(decodeResult(encoded));
  return {
    version: RECEIPT_VERSION,
    program,
    id,
    ...bound,
    context,
    block,
    encoded,
    seal: { type: seal, proof },
  };
}

/** It checks all but the seal's own proof. */
export function resultIn({ id, seal }: NamedCairo, receipt: SealedReceipt): Result {
  if (receipt.id !== id) throw new InvalidReceiptError(`it is of the program ${receipt.id}, not ${id}`);
  if (receipt.seal.type !== seal)
    throw new InvalidReceiptError(`its seal is ${receipt.seal.type}, not ${seal}`);
  return claimedResult(receipt);
}

/** Throws an InvalidReceiptError unless the receipt shows just what its seal binds. */
export function claimedResult({ encoded, outputs, roots }: SealedReceipt): Result {
  const result = decodeResult(encoded);
  if (isDeepStrictEqual({ outputs: { ...outputs }, roots }, boundOf(result))) return result;
  throw new InvalidReceiptError("its outputs and roots are not the values that its seal binds");
}

function boundOf({ output, changes }: Result): { outputs: Outputs; roots: Receipt["roots"] } {
  return {
    outputs: { output: output.map((each) => toValue(each, 0)) },
    roots: changes.map(({ label, before, after }) => ({
      label: toBytes32(label),
      rootBefore: toBytes32(before),
      rootAfter: toBytes32(after),
    })),
  };
}

function decodeResult(encoded: Hex): Result {
  try {
    const [output, roots] = decodeValues(VALUES, encoded);
    const changes = roots.map(({ label, rootBefore, rootAfter }) => ({
      label,
      before: rootBefore,
      after: rootAfter,
    }));
    const result = { output, changes };
    if (output.every((each) => each < PRIME) && encodeResult(result) === encoded.toLowerCase()) return result;
  } catch {
    // Explained below.
  }
  throw new InvalidReceiptError("its values are not felts and roots");
}
