// For each block that the contract must be shown, the hash from which its header is reached.

import { decodeFunctionResult, encodeFunctionData, type Hex } from "viem";
import { getBlockNumber } from "viem/actions";
import { LemmaError, quote } from "../../support/errors";
import type { Reporter } from "../../support/reporter";
import { simulate } from "../reverts";
import { passBlock } from "../settlement";
import { type KnownHash, READS_ABI, type ReadsContract } from "./contract";
import { firstLasting, isFleeting, MARGIN } from "./window";

export interface BlockId {
  readonly chainId: number;
  readonly number: bigint;
}

export interface Start {
  readonly number: bigint;
  /** Absent where the route before this one ends there. */
  readonly hash?: Hex;
  /** The contract does not yet keep a hash that is at the gateway or in the L1 predeploy. */
  readonly source: "kept" | "gateway" | "predeploy" | "route";
}

/** It takes `start.number - number` linked headers. */
export interface Route extends BlockId {
  readonly start: Start;
}

/** In the order in which to take them: on each chain, newest first. */
export async function routesTo(
  contract: ReadsContract,
  blocks: readonly BlockId[],
  maxHeaders: number,
  reporter: Reporter,
): Promise<Route[]> {
  const routes: Route[] = [];
  let allowance = BigInt(maxHeaders);
  for (const chainId of new Set(blocks.map((block) => block.chainId))) {
    const numbers = blocks.filter((block) => block.chainId === chainId).map((block) => block.number);
    numbers.sort((a, b) => Number(b - a));
    const isOwn = chainId === contract.connection.chainId;
    let above = isOwn ? undefined : await l1Start(contract, chainId, numbers[0]);
    const newest = above?.number ?? (await newestPast(contract, numbers[0], reporter));
    for (const number of numbers) {
      const last = min(number + allowance, above?.source === "route" ? above.number - 1n : newest);
      const near = await nearestStart(contract, chainId, number, last);
      const start = near !== undefined && near.number <= last ? near : above;
      if (start === undefined || start.number - number > allowance) {
        throw new LemmaError(
          `Showing block ${number} of chain ${chainId} on ${quote(contract.connection.network.name)} would take more than ${maxHeaders} linked headers in all.`,
          `Raise \`maxHeaders\`, or read a more recent block${isOwn ? " or one that was pinned" : ""}.`,
        );
      }
      allowance -= start.number - number;
      routes.push({ chainId, number, start });
      above = { number, source: "route" };
    }
  }
  return routes;
}

/** Whether every hash from the gateway still has half its margin. Fetching headers may take long. */
export async function areFresh(contract: ReadsContract, routes: readonly Route[]): Promise<boolean> {
  for (const { chainId, start } of routes) {
    if (start.source !== "gateway") continue;
    if (await isFleeting(contract.connection, start.number, MARGIN / 2n)) return false;
    // By its age alone, one that has left its window looks pinned.
    if ((await contract.nearest(chainId, start.number, start.number)) === undefined) return false;
  }
  return true;
}

/** It may lie past `last`, where the nearest hash is about to leave its window. */
async function nearestStart(
  contract: ReadsContract,
  chainId: number,
  first: bigint,
  last: bigint,
): Promise<Start | undefined> {
  const { connection } = contract;
  const found = await contract.nearest(chainId, first, last);
  if (found === undefined) return undefined;
  if (chainId !== connection.chainId) return { ...found, source: "kept" };
  const isLasting = !(await isFleeting(connection, found.number, MARGIN));
  const lasting = isLasting ? found.number : await firstLasting(connection, found.number);
  const kept = await contract.nearest(chainId, found.number, lasting, true);
  if (kept !== undefined) return { ...kept, source: "kept" };
  const shown = isLasting ? found : await contract.nearest(chainId, lasting, last);
  return shown && { ...shown, source: "gateway" };
}

/** The newest block whose hash a call can see, once that includes `wanted`. */
async function newestPast(
  { connection }: ReadsContract,
  wanted: bigint,
  reporter: Reporter,
): Promise<bigint> {
  const head = await getBlockNumber(connection.client);
  if (wanted > head) {
    throw new LemmaError(
      `Block ${wanted} of chain ${connection.chainId} has not been mined: ${quote(connection.network.name)} is at block ${head}.`,
      "Check that the proof is for this network, and that its node is in sync.",
    );
  }
  if (wanted < head) return head - 1n;
  await passBlock(connection, wanted, reporter);
  return wanted;
}

async function l1Start(contract: ReadsContract, chainId: number, wanted: bigint): Promise<Start> {
  const { name } = contract.connection.network;
  const origin = await l1Origin(contract);
  if (wanted <= origin.number) return { ...origin, source: "predeploy" };
  throw new LemmaError(
    `${quote(name)} knows chain ${chainId} only up to block ${origin.number}, and not block ${wanted}.`,
    "Try again in a few minutes, or read an older block.",
  );
}

async function l1Origin({ connection, address }: ReadsContract): Promise<KnownHash> {
  const call = { abi: READS_ABI, functionName: "l1Origin" } as const;
  const outcome = await simulate(
    connection,
    { to: address, data: encodeFunctionData(call) },
    { errors: READS_ABI },
  );
  if ("refusal" in outcome) {
    throw new LemmaError(
      `The L1Block predeploy of ${quote(connection.network.name)} gives no block: ${outcome.refusal}.`,
      "Check that it is an OP Stack chain.",
    );
  }
  const [number, hash] = decodeFunctionResult({ ...call, data: outcome.returned });
  return { number, hash };
}

function min(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}
