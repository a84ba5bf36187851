// Sends steps in order, as many to a transaction as fit.

import { setTimeout as sleep } from "node:timers/promises";
import { encodeFunctionData, type Hex, size, type TransactionReceipt } from "viem";
import { getBlockNumber } from "viem/actions";
import { LemmaError, quote } from "../../support/errors";
import type { Reporter } from "../../support/reporter";
import type { Connection } from "../connection";
import { simulate } from "../reverts";
import { transact } from "../transactions";
import { READS_ABI, type ReadsContract } from "./contract";
import { gasCapOf, MAX_BATCH_BYTES } from "../verifier-contract";

const MAX_POLLS = 60;

/** `data` is a call or, with `linkOn`, a header of that chain. A run of headers can be cut anywhere. */
export interface Step {
  readonly data: Hex;
  readonly linkOn?: number;
  /** As in "prove the header of block 7 of chain 1". */
  readonly purpose: string;
}

export async function sendSteps(
  contract: ReadsContract,
  steps: readonly Step[],
  reporter: Reporter,
): Promise<TransactionReceipt[]> {
  const { connection, address: to } = contract;
  const cap = await gasCapOf(connection);
  const receipts: TransactionReceipt[] = [];
  for (let done = 0; done < steps.length;) {
    // A step needs the ones before it, so a transaction can be tried only once the last is mined.
    const next = steps.slice(done, done + countWithin(steps, done));
    const count = await fitting(contract, next, cap);
    const purpose = count === 1 ? next[0].purpose : `${next[0].purpose}, and take ${count - 1} more steps`;
    const receipt = await transact(connection, { to, data: encode(next.slice(0, count)), purpose }, reporter);
    receipts.push(receipt);
    await catchUp(connection, receipt.blockNumber);
    reporter.progress("Proving chain reads", (done += count) / steps.length);
  }
  return receipts;
}

/** An upper bound, which leaves out the encoding. */
function countWithin(steps: readonly Step[], first: number): number {
  let [end, bytes] = [first + 1, size(steps[first].data)];
  while (end < steps.length && (bytes += size(steps[end].data)) <= MAX_BATCH_BYTES) end++;
  return end - first;
}

/** How many of the first steps are known to succeed as one transaction. */
async function fitting(
  { connection, address: to }: ReadsContract,
  steps: readonly Step[],
  cap: bigint,
): Promise<number> {
  const dataOf = (count: number): Hex => encode(steps.slice(0, count));
  const relayed = await greatest(
    steps.length,
    (count) => count === 1 || size(dataOf(count)) <= MAX_BATCH_BYTES,
  );
  let refusal = "";
  const count = await greatest(relayed, async (each) => {
    // A node's estimate may be a little over what the call needs.
    const gas = each === 1 ? cap : cap - cap / 16n;
    const outcome = await simulate(connection, { to, data: dataOf(each) }, { gas, errors: READS_ABI });
    if ("refusal" in outcome) refusal = outcome.refusal;
    return "returned" in outcome;
  });
  if (count > 0) return count;
  throw new LemmaError(
    `The ChainReads contract on ${quote(connection.network.name)} will not ${steps[0].purpose}: ${refusal}.`,
    "Check the network's `gas` setting, and run this again. What was sent so far is kept.",
  );
}

/** The greatest count up to `limit` that passes, or zero. Most often that is the limit, so it is tried first. */
async function greatest(
  limit: number,
  passes: (count: number) => boolean | Promise<boolean>,
): Promise<number> {
  let [good, bad] = [0, limit + 1];
  for (let count = limit; bad - good > 1; count = (good + bad) >> 1) {
    if (await passes(count)) good = count;
    else bad = count;
  }
  return good;
}

function encode(steps: readonly Step[]): Hex {
  const calls: Hex[] = [];
  for (let index = 0; index < steps.length;) {
    const { data, linkOn } = steps[index++];
    if (linkOn === undefined) {
      calls.push(data);
      continue;
    }
    const headers = [data];
    while (steps[index]?.linkOn === linkOn) headers.push(steps[index++].data);
    calls.push(
      encodeFunctionData({ abi: READS_ABI, functionName: "linkHeaders", args: [BigInt(linkOn), headers] }),
    );
  }
  return calls.length === 1
    ? calls[0]
    : encodeFunctionData({ abi: READS_ABI, functionName: "batch", args: [calls] });
}

/** A node may give a receipt before its calls see that block. */
async function catchUp({ client, network }: Connection, number: bigint): Promise<void> {
  for (let polls = 0; polls < MAX_POLLS && (await getBlockNumber(client)) < number; polls++) {
    await sleep(network.pollMs ?? 1000);
  }
}
