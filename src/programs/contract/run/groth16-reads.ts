// A Groth16 proof says what follows from its reads. Whether they are true is checked apart: here, or on chain.

import { encodeFunctionData, type TransactionReceipt } from "viem";
import { readContract } from "viem/actions";
import { GROTH16_SEAL_ABI as abi } from "../../../chain/abi";
import type { Connection } from "../../../chain/connection";
import { liveReader } from "../../../chain/data/supply";
import { InvalidReadError, sendReads } from "../../../chain/reads/send";
import { nameOf, valueAt } from "../../../chain/reads/value";
import { simulate } from "../../../chain/reverts";
import { transact } from "../../../chain/transactions";
import { faultOfCallProof, readsOf, tupleOf } from "../../../receipt/call-statement";
import type { Key } from "../../../receipt/key";
import type { Keys } from "../../../receipt/keys";
import { InvalidReceiptError } from "../../../receipt/outputs";
import { encodeClaim, type SealedReceipt } from "../../../receipt/sealed";
import type { Bound } from "./bound";
import type { Site } from "./runner";

/** Throws an InvalidReceiptError unless the proof holds under this party's key. */
export async function checkProof(keys: Keys, receipt: SealedReceipt): Promise<Key> {
  const key = await keys.open(receipt.program, receipt.id);
  const fault = await faultOfCallProof(key, receipt);
  if (fault !== undefined) throw new InvalidReceiptError(fault);
  return key;
}

/** Against this party's own nodes. */
export async function checkReads({ connection, chains }: Site, receipt: SealedReceipt): Promise<void> {
  const reader = liveReader(chains);
  const { chainId, number, hash } = receipt.block;
  if ((await reader.block(chainId, BigInt(number))).header.hash !== hash)
    throw new InvalidReceiptError(
      `its block ${number} is not that of the network ${connection.network.name}`,
    );
  for (const read of readsOf(receipt)) {
    if (read === null) continue;
    if (read.chainId !== chainId) await chains.assertFinal(read.chainId, read.blockNumber);
    if ((await valueAt(reader, read)) !== read.value)
      throw new InvalidReceiptError(`it has another value than the chain for ${nameOf(read)}`);
  }
}

export async function isPrepared(
  { client }: Connection,
  { judge }: Bound,
  receipt: SealedReceipt,
): Promise<boolean> {
  if (readsOf(receipt).length === 0) return true;
  return readContract(client, {
    abi,
    address: judge,
    functionName: "isPrepared",
    args: [encodeClaim(receipt)],
  });
}

/** Sends the Merkle proofs that the chain lacks, and then tells the seal that the claim's reads are all there. */
export async function prepareReads(
  { connection, chains, reporter }: Site,
  prover: Bound,
  receipt: SealedReceipt,
  maxHeaders?: number,
): Promise<TransactionReceipt[]> {
  if (await isPrepared(connection, prover, receipt)) return [];
  const reads = readsOf(receipt);
  const reader = await readContract(connection.client, {
    abi,
    address: prover.judge,
    functionName: "chainReads",
  });
  const made = reads.filter((read) => read !== null);
  const sent = await sendReads(connection, reader, made, chains, {
    maxHeaders,
    reporter,
  }).catch((error: unknown) => {
    throw error instanceof InvalidReadError ? new InvalidReceiptError(error.reason) : error;
  });
  const call = {
    to: prover.judge,
    data: encodeFunctionData({
      abi,
      functionName: "prepare",
      args: [encodeClaim(receipt), reads.map(tupleOf)],
    }),
  };
  const outcome = await simulate(connection, call);
  if ("refusal" in outcome)
    throw new InvalidReceiptError(`the seal at ${call.to} refuses it: ${outcome.refusal}`);
  return [...sent, await transact(connection, { ...call, purpose: "prepare the claim" }, reporter)];
}
