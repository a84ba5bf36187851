// The Groth16 seal of a Prover's claim, as contracts/Groth16Seal.sol takes it.
//
//   statement: the counts, block and chain in one element; the Prover; six elements a read; two a word of the values
//   seal:      the hash of claim and reads, the digest, the fingerprint, and the proof with no padding

import {
  concat,
  encodeAbiParameters,
  keccak256,
  numberToHex,
  parseAbiParameters,
  size,
  slice,
  zeroAddress,
} from "viem";
import { type Read, READ_KINDS } from "../chain/reads/read";
import { type CurveName, scalarField } from "../circuit/field";
import { fingerprintOf } from "../circuit/fingerprint";
import { CURVES } from "../groth16/curves";
import { decodeProof, encodeProof, wordDigitsOf } from "../groth16/seal";
import { contextSignal } from "../groth16/solidity/context";
import type { Proof } from "../groth16/types";
import { verify } from "../groth16/verify";
import type { Key } from "./key";
import { type Hex, toBytes32 } from "./names";
import type { ShownRead } from "./receipt";
import { type Claim, digestOf, type SealedReceipt } from "./sealed";

export const READ_ELEMENTS = 6;
/** Where each field of the first element starts, and of a read's first. */
export const HEAD_SHIFTS = [0n, 32n, 64n, 128n];
export const READ_SHIFTS = [0n, 8n, 72n];

const HALF = 128n;
const HASHED = parseAbiParameters("bytes32, (uint8, uint64, uint64, address, uint256, uint256)[]");

/** Null stands for a read that the run did not make. */
export type Reads = readonly (Read | null)[];

export function readsOf({ reads = [] }: Pick<SealedReceipt, "reads">): Reads {
  return reads.map(
    (read) =>
      read && {
        ...read,
        blockNumber: BigInt(read.blockNumber),
        key: BigInt(read.key),
        value: BigInt(read.value),
      },
  );
}

export function shownReads(reads: Reads): (ShownRead | null)[] {
  return reads.map(
    (read) =>
      read && {
        ...read,
        blockNumber: Number(read.blockNumber),
        key: toBytes32(read.key),
        value: toBytes32(read.value),
      },
  );
}

/** As the contract's struct. */
export function tupleOf(read: Read | null): readonly [number, bigint, bigint, Hex, bigint, bigint] {
  if (read === null) return [0, 0n, 0n, zeroAddress, 0n, 0n];
  return [
    READ_KINDS.indexOf(read.kind),
    BigInt(read.chainId),
    read.blockNumber,
    read.account,
    read.key,
    read.value,
  ];
}

export function statementHash(claim: Claim, reads: Reads): Hex {
  return keccak256(encodeAbiParameters(HASHED, [digestOf(claim), reads.map(tupleOf)]));
}

/** The storage slot in which the seal's contract remembers that this claim is prepared. */
export function ticketSlot(receipt: SealedReceipt): Hex {
  const ticket = keccak256(concat([digestOf(receipt), slice(receipt.seal.proof, 0, 3 * 32)]));
  return keccak256(concat([ticket, toBytes32(0n)]));
}

export function statementOf({ call, block, encoded }: Claim, reads: Reads): bigint[] {
  const packed = (values: readonly (number | bigint)[], shifts: readonly bigint[]): bigint =>
    shifts.reduce((total, shift, i) => total | (BigInt(values[i]) << shift), 0n);
  const halves = (word: bigint): bigint[] => [BigInt.asUintN(Number(HALF), word), word >> HALF];
  return [
    packed([reads.length, size(encoded), block.number, block.chainId], HEAD_SHIFTS),
    BigInt(call.prover),
    ...reads
      .map(tupleOf)
      .flatMap(([kind, chain, number, account, key, value]) => [
        ...[packed([kind, chain, number], READ_SHIFTS), BigInt(account)],
        ...[key, value].flatMap(halves),
      ]),
    ...(encoded.slice(2).match(/.{64}/g) ?? []).flatMap((word) => halves(BigInt(`0x${word}`))),
  ];
}

/** The reads and the values in a circuit's own statement. */
export function readStatement(statement: readonly bigint[]): { reads: Reads; encoded: Hex } {
  const [count, length] = [0, 1].map((i) => Number(BigInt.asUintN(32, statement[0] >> HEAD_SHIFTS[i])));
  const wordAt = (at: number): bigint => BigInt.asUintN(256, statement[at] + (statement[at + 1] << HALF));
  const start = (read: number): number => 2 + READ_ELEMENTS * read;
  const reads = Array.from({ length: count }, (_, i) => {
    const [first, account] = statement.slice(start(i));
    const kind = READ_KINDS[Number(first & 255n)];
    const [chainId, blockNumber] = READ_SHIFTS.slice(1).map((shift) => BigInt.asUintN(64, first >> shift));
    const place = {
      chainId: Number(chainId),
      blockNumber,
      account: numberToHex(BigInt.asUintN(160, account), { size: 20 }),
    };
    return kind === undefined
      ? null
      : { kind, ...place, key: wordAt(start(i) + 2), value: wordAt(start(i) + 4) };
  });
  const words = Math.min(length / 32, (statement.length - start(count)) / 2);
  return {
    reads,
    encoded: concat([
      "0x",
      ...Array.from({ length: words }, (_, i) => toBytes32(wordAt(start(count) + 2 * i))),
    ]),
  };
}

export function encodeSeal(
  curve: CurveName,
  hash: Hex,
  [digest, fingerprint]: readonly bigint[],
  proof: Proof,
): Hex {
  const words = encodeProof(proof)
    .slice(2)
    .match(new RegExp(`.{${wordDigitsOf(curve)}}`, "g"))!;
  const coordinates = words.map((word) => word.slice(-2 * CURVES[curve].coordinateBytes));
  return concat([hash, toBytes32(digest), toBytes32(fingerprint), `0x${coordinates.join("")}`]);
}

/** Why the proof does not hold for this claim and these reads, or undefined. It does not say whether the reads are true. */
export async function faultOfCallProof(key: Key, receipt: SealedReceipt): Promise<string | undefined> {
  const { curve } = key;
  const field = scalarField(curve);
  const digits = 2 * CURVES[curve].coordinateBytes;
  const { proof: seal } = receipt.seal;
  if (key.call?.selector !== receipt.call.selector || key.id !== receipt.id)
    return "it is not of its key's function";
  if (seal.length !== 2 + 3 * 64 + 8 * digits || size(receipt.encoded) % 32 !== 0)
    return "its seal or its values have the wrong length";
  const [hash, digest, fingerprint] = [0, 1, 2].map((i) =>
    BigInt(`0x${seal.slice(2 + 64 * i, 66 + 64 * i)}`),
  );
  const coordinates = seal.slice(2 + 3 * 64).match(new RegExp(`.{${digits}}`, "g"))!;
  const proof = decodeProof(
    curve,
    `0x${coordinates.map((each) => each.padStart(wordDigitsOf(curve), "0")).join("")}`,
  );

  const reads = readsOf(receipt);
  const theirs = contextSignal(toBytes32(hash));
  const holds =
    hash === BigInt(statementHash(receipt, reads)) &&
    digest < field.order &&
    fingerprint === fingerprintOf(field, statementOf(receipt, reads), digest, theirs) &&
    (await verify(key.verifyingKeys[0], [digest, fingerprint, theirs], proof));
  return holds ? undefined : "its proof does not hold for these values, these reads and this context";
}
