// A Groth16 proof says what follows from its reads. Whether they are true is checked apart: here, or on chain.

import { encodeFunctionData, type TransactionReceipt } from "viem";
import { readContract } from "viem/actions";
import { GROTH16_SEAL_ABI as abi } from "../../src/chain/abi";
import type { Connection } from "../../src/chain/connection";
import { liveReader } from "../../src/chain/data/supply";
import { InvalidReadError, sendReads } from "../../src/chain/reads/send";
import { nameOf, valueAt } from "../../src/chain/reads/value";
import { simulate } from "../../src/chain/reverts";
import { transact } from "../../src/chain/transactions";
import { faultOfCallProof, readsOf, tupleOf } from "../../src/receipt/call-statement";
import type { Key } from "../../src/receipt/key";
import { KeyStore } from "../../src/receipt/key-store";
import { InvalidReceiptError } from "../../src/receipt/outputs";
import { encodeClaim, type SealedReceipt } from "../../src/receipt/sealed";
import type { Project } from "../project";
import { chainsOf } from "../sealed/view";
import type { Bound } from "./find";

/** Throws an InvalidReceiptError unless the proof holds under the project's key. */
export async function checkProof({ config }: Project, receipt: SealedReceipt): Promise<Key> {
  const key = await new KeyStore(config.keys).open(receipt.program, receipt.id);
  const fault = await faultOfCallProof(key, receipt);
  if (fault !== undefined) throw new InvalidReceiptError(fault);
  return key;
}

/** Against the project's own nodes. */
export async function checkReads(
  project: Project,
  connection: Connection,
  receipt: SealedReceipt,
): Promise<void> {
  const chains = chainsOf(project, connection);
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
  project: Project,
  connection: Connection,
  prover: Bound,
  receipt: SealedReceipt,
  maxHeaders?: number,
): Promise<TransactionReceipt[]> {
  if (await isPrepared(connection, prover, receipt)) return [];
  const { reporter } = project;
  const reads = readsOf(receipt);
  const reader = await readContract(connection.client, {
    abi,
    address: prover.judge,
    functionName: "chainReads",
  });
  const made = reads.filter((read) => read !== null);
  const sent = await sendReads(connection, reader, made, chainsOf(project, connection), {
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
