// A claim as contracts/ClaimEncoding.sol reads and hashes it: `abi.encode(proof, values...)`.

import {
  type AbiParameter,
  concat,
  decodeAbiParameters,
  type DecodeAbiParametersReturnType,
  encodeAbiParameters,
  hashTypedData,
  keccak256,
  padHex,
  parseAbiParameters,
  size,
  slice,
} from "viem";
import { LemmaError } from "../support/errors";
import type { Hex } from "./names";
import { InvalidReceiptError } from "./outputs";
import type { Receipt, SealName } from "./receipt";

/** The constants of contracts/Proof.sol. */
export const SEAL_KINDS: Record<SealName, number> = { groth16: 1, attested: 2, dev: 3, fact: 4 };

const SEAL_WORDS = 16;
export const PROOF_BYTES = 23 * 32;
/** How contracts/Proof.sol's struct is spelt in a function's signature. */
export const PROOF_TYPE = "((uint8,bytes32[16]),bytes32,(address,bytes4,uint256,uint256,bytes32))";

/** The same, with its members' names. */
export const PROOF_PARAMETER: AbiParameter = parseAbiParameters(
  "((uint8 kind, bytes32[16] words) seal, bytes32 context, (address proverContractAddress, bytes4 functionSelector, uint256 settleChainId, uint256 settleBlockNumber, bytes32 settleBlockHash) callAssumptions) proof",
)[0];
/** It has a Proof's size, which the offsets of a claim's values count. */
const BLANK: AbiParameter = { type: "uint256[23]" };

const CLAIM_FIELDS = [
  { name: "programId", type: "bytes32" },
  { name: "prover", type: "address" },
  { name: "selector", type: "bytes4" },
  { name: "blockNumber", type: "uint256" },
  { name: "blockHash", type: "bytes32" },
  { name: "context", type: "bytes32" },
  { name: "valuesHash", type: "bytes32" },
] as const;

/** All that a seal binds. */
export type Claim = Pick<Receipt, "id" | "context"> & Required<Pick<Receipt, "call" | "block" | "encoded">>;

export type SealedReceipt = Receipt & Claim;

export function asSealed(receipt: Receipt): SealedReceipt {
  const { call, block, encoded, inputs, commitments } = receipt;
  const hasStrayReads = receipt.reads !== undefined && receipt.seal.type !== "groth16";
  if (call && block && encoded && !inputs && !commitments && !receipt.roots && !hasStrayReads)
    return { ...receipt, call, block, encoded };
  throw new InvalidReceiptError("it does not have the fields of a Prover's receipt");
}

/** The values in a Prover's return data, after the place for the proof. */
export function valuesIn(returned: Hex): Hex {
  const blank = "0x".padEnd(2 + 2 * PROOF_BYTES, "0");
  if (returned.startsWith(blank)) return `0x${returned.slice(blank.length)}`;
  throw new LemmaError("The Prover's function did not return `proof()` first.", "Make that its first value.");
}

/** A claim's `encoded`, for a program that is not a Prover. */
export function encodeValues(types: readonly AbiParameter[], values: readonly unknown[]): Hex {
  return valuesIn(encodeAbiParameters([BLANK, ...types], [Array(23).fill(0n), ...values]));
}

export function decodeValues<const Types extends readonly AbiParameter[]>(
  types: Types,
  encoded: Hex,
): DecodeAbiParametersReturnType<Types> {
  const claim: Hex = `0x${"0".repeat(2 * PROOF_BYTES)}${encoded.slice(2)}`;
  const values: unknown = decodeAbiParameters([BLANK, ...types] as AbiParameter[], claim).slice(1);
  return values as DecodeAbiParametersReturnType<Types>;
}

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- viem needs the literal types
export function typedDataOf({ id, call, block, context, encoded }: Claim) {
  return {
    domain: { name: "Lemma", version: "1", chainId: block.chainId },
    types: { Claim: CLAIM_FIELDS },
    primaryType: "Claim",
    message: {
      programId: id,
      ...call,
      blockNumber: BigInt(block.number),
      blockHash: block.hash,
      context,
      valuesHash: keccak256(encoded),
    },
  } as const;
}

export function digestOf(claim: Claim): Hex {
  return hashTypedData(typedDataOf(claim));
}

/** A Verifier function's arguments, ABI-encoded. */
export function encodeClaim({ seal, context, call, block, encoded }: SealedReceipt): Hex {
  if (seal.proof.length % 64 !== 2 || size(seal.proof) > 32 * SEAL_WORDS)
    throw new InvalidReceiptError("its seal has the wrong length");
  const padded = padHex(seal.proof, { dir: "right", size: 32 * SEAL_WORDS });
  const words = Array.from({ length: SEAL_WORDS }, (_, i) => slice(padded, 32 * i, 32 * (i + 1)));
  const assumptions = [call.prover, call.selector, block.chainId, block.number, block.hash];
  const proof = [[SEAL_KINDS[seal.type], words], context, assumptions];
  return concat([encodeAbiParameters(parseAbiParameters(PROOF_TYPE as string), [proof]), encoded]);
}
