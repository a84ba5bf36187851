// Has a ChainReads contract check the reads that it lacks. The contract is the only record of progress.

import { setTimeout as sleep } from "node:timers/promises";
import { type Address, encodeFunctionData, type TransactionReceipt } from "viem";
import { getTransactionCount } from "viem/actions";
import { LemmaError, quote } from "../../support/errors";
import type { Reporter } from "../../support/reporter";
import { type Connection, explaining, senderOf } from "../connection";
import { isWord } from "../data/bytes";
import type { Chains } from "../data/chains";
import { READS_ABI, ReadsContract } from "./contract";
import { InvalidReadError } from "./errors";
import { Headers } from "./headers";
import { type Plan, planReads } from "./plan";
import type { Read } from "./read";
import { areFresh } from "./routes";
import { sendSteps, type Step } from "./steps";
import { isWellFormed, nameOf } from "./value";

export { InvalidReadError };

export const DEFAULT_MAX_HEADERS = 10_000;
const MAX_PLANS = 4;
const MAX_POLLS = 600;
const DOUBTFUL_POLLS = 15;

const KEEP_L1_HASH: Step = {
  data: encodeFunctionData({ abi: READS_ABI, functionName: "keepL1Hash" }),
  purpose: "keep the present L1 hash",
};

export interface SendOptions {
  /** The most headers to link, over all the reads. */
  readonly maxHeaders?: number;
  readonly reporter: Reporter;
}

/** Once this returns, the contract at `reader` holds every read. It sends nothing until all have been checked. */
export function sendReads(
  connection: Connection,
  reader: Address,
  reads: readonly Read[],
  chains: Chains,
  { maxHeaders = DEFAULT_MAX_HEADERS, reporter }: SendOptions,
): Promise<TransactionReceipt[]> {
  return explaining(connection.network, async () => {
    if (!Number.isSafeInteger(maxHeaders) || maxHeaders < 0) {
      throw new LemmaError(`\`maxHeaders\` is ${maxHeaders}.`, "Make it a whole number, zero or more.");
    }
    const malformed = reads.find((read) => !isWellFormed(read) || !isWord(read.value));
    if (malformed !== undefined) throw new InvalidReadError(malformed);
    if (reads.length === 0) return [];

    const contract = await ReadsContract.open(connection, reader);
    let missing = await contract.unproven(distinct(reads));
    if (missing.length === 0) return [];
    await assertChains(contract, missing);
    if (await waitForPending(connection, reporter)) missing = await contract.unproven(missing);

    const headers = new Headers(chains, reporter);
    const receipts: TransactionReceipt[] = [];
    let plan = await freshPlan(contract, missing, headers, maxHeaders);
    if (plan.routes.some(({ start }) => start.source === "predeploy")) {
      // Which L1 block the predeploy holds is known only once the transaction is mined.
      receipts.push(...(await sendSteps(contract, [KEEP_L1_HASH], reporter)));
      plan = await freshPlan(contract, missing, headers, maxHeaders);
    }
    const links = plan.steps.filter((step) => step.linkOn !== undefined).length;
    if (links > 0) reporter.note(`Linking ${links} headers on ${connection.network.name}.`);
    receipts.push(...(await sendSteps(contract, plan.steps, reporter)));
    await assertProven(contract, missing);
    return receipts;
  });
}

function distinct(reads: readonly Read[]): Read[] {
  const keyOf = ({ kind, chainId, blockNumber, account, key, value }: Read): string =>
    [kind, chainId, blockNumber, account, key, value].join();
  return [...new Map(reads.map((read) => [keyOf(read), read])).values()];
}

async function assertChains(contract: ReadsContract, reads: readonly Read[]): Promise<void> {
  const { chainId, network } = contract.connection;
  const l1 = await contract.l1ChainId();
  const foreign = reads.find((read) => read.chainId !== chainId && read.chainId !== l1);
  if (foreign === undefined) return;
  throw new LemmaError(
    `A contract on ${quote(network.name)}, chain ${chainId}, cannot check a read of chain ${foreign.chainId}: it knows the block hashes of ${l1 === undefined ? "no other chain" : `only that chain and its L1, chain ${l1}`}.`,
    `Settle on chain ${foreign.chainId} or on an OP Stack chain whose L1 it is, or use the attested seal.`,
  );
}

/** A killed run may have left a transaction in the pool, and ours would queue behind it anyway. */
async function waitForPending(connection: Connection, reporter: Reporter): Promise<boolean> {
  const { client, network } = connection;
  const address = await senderOf(connection);
  const sent = await getTransactionCount(client, { address, blockTag: "pending" });
  for (let polls = 0; polls < MAX_POLLS; polls++) {
    if ((await getTransactionCount(client, { address })) >= sent) return polls > 0;
    if (polls === 0) reporter.note(`Waiting for the earlier transactions of ${address} on ${network.name}.`);
    await sleep(network.pollMs ?? 1000);
  }
  throw new LemmaError(
    `An earlier transaction of ${address} is still waiting on ${quote(network.name)}.`,
    "Run this again once it is mined, or replace it with one that offers a higher fee.",
  );
}

/** If none stays fresh, the last is tried all the same: each transaction is simulated before it is sent. */
async function freshPlan(
  contract: ReadsContract,
  reads: readonly Read[],
  headers: Headers,
  maxHeaders: number,
): Promise<Plan> {
  for (let plans = 1; ; plans++) {
    const plan = await planReads(contract, reads, headers, maxHeaders);
    if (plans === MAX_PLANS || (await areFresh(contract, plan.routes))) return plan;
  }
}

async function assertProven(contract: ReadsContract, reads: readonly Read[]): Promise<void> {
  const { name, pollMs = 1000 } = contract.connection.network;
  for (let polls = 0; (reads = await contract.unproven(reads)).length > 0; polls++) {
    if (polls === DOUBTFUL_POLLS) {
      throw new LemmaError(
        `The proofs were mined on ${quote(name)}, but the contract still lacks ${nameOf(reads[0])}.`,
        "The node may be lagging, or the chain was reorganised: run this again.",
      );
    }
    await sleep(pollMs);
  }
}
