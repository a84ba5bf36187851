// A query's answer, as a contract and a receipt hold it.

import {
  type AbiParameter,
  decodeAbiParameters,
  encodeAbiParameters,
  type Hex,
  parseAbiParameters,
  toHex,
} from "viem";
import { toBytes32 } from "../../receipt/names";
import { InvalidReceiptError, type Outputs, type OutputValue, toValue } from "../../receipt/outputs";
import { decodeValues, encodeValues, PROOF_PARAMETER } from "../../receipt/sealed";
import { LemmaError } from "../../support/errors";
import type { Plan } from "./plan";
import type { Totals } from "./reducer";
import { valueOf, wordFor } from "./sources";

export interface Answer {
  readonly from: number;
  readonly to: number;
  /** Of the block before `from`. */
  readonly hashBefore: Hex;
  readonly lastHash: Hex;
  readonly totals: Totals;
}

/** What follows the Proof in the claim, as contracts/ProofGateway.sol reads it. */
const CLAIMED = parseAbiParameters(
  "uint256 from, uint256 to, bytes32 hashBefore, bytes32 lastHash, bytes value",
);
const GROUPS = parseAbiParameters("uint256[] keys, uint256[] values");

export const CLAIM_TYPES: readonly AbiParameter[] = [PROOF_PARAMETER, ...CLAIMED];

/** One word, or none, or the keys in rising order and their values. */
export function encodeValue({ reducer: { type, keyType } }: Plan, totals: Totals): Hex {
  const keys = sortedKeys(totals);
  const words = keys.map((key) => {
    const word = wordFor(type, totals.get(key)!);
    if (word !== undefined) return word;
    throw new LemmaError(
      `The query's value is ${totals.get(key)}, which is not a${type === "int256" ? "n" : ""} ${type}.`,
      type === "uint256" ? 'Give its reduce { type: "int256" }.' : "Scale it down.",
    );
  });
  if (keyType === undefined) return words.length === 0 ? "0x" : toBytes32(words[0]);
  return encodeAbiParameters(GROUPS, [keys.map((key) => wordFor(keyType, key)!), words]);
}

/** The values of a claim. */
export function encodeAnswer(plan: Plan, { from, to, hashBefore, lastHash, totals }: Answer): Hex {
  return encodeValues(CLAIMED, [BigInt(from), BigInt(to), hashBefore, lastHash, encodeValue(plan, totals)]);
}

/** Throws an InvalidReceiptError for anything that `encodeAnswer` would not give. */
export function decodeAnswer(plan: Plan, encoded: Hex): Answer {
  const { type, keyType } = plan.reducer;
  try {
    const [from, to, hashBefore, lastHash, value] = decodeValues(CLAIMED, encoded);
    const [keys, words] = keyType
      ? decodeAbiParameters(GROUPS, value)
      : value === "0x"
        ? [[], []]
        : [[0n], [BigInt(value)]];
    const totals = new Map(keys.map((key, i) => [valueOf(keyType ?? type, key)!, valueOf(type, words[i])!]));
    const answer = { from: Number(from), to: Number(to), hashBefore, lastHash, totals };
    if (encodeAnswer(plan, answer) === encoded.toLowerCase()) return answer;
  } catch {
    // Explained below.
  }
  throw new InvalidReceiptError("its values are not of the types that the query gives");
}

export function outputsOfAnswer(plan: Plan, { from, to, hashBefore, lastHash, totals }: Answer): Outputs {
  const { keyType } = plan.reducer;
  const keys = sortedKeys(totals);
  return {
    from: [from],
    to: [to],
    hashBefore: [hashBefore],
    lastHash: [lastHash],
    ...(keyType && { key: keys.map((key) => shown(keyType, key)) }),
    value: keys.map((key) => toValue(totals.get(key)!, 0)),
  };
}

function sortedKeys(totals: Totals): bigint[] {
  return [...totals.keys()].sort((a, b) => (a < b ? -1 : 1));
}

function shown(type: string, value: bigint): OutputValue {
  const size = type === "address" ? 20 : Number(/^bytes(\d+)$/.exec(type)?.[1]);
  return size ? toHex(value, { size }) : toValue(value, 0);
}
