// Fetches a block's receipts, by whichever method the node has.

import { quantityOf } from "../data/bytes";
import type { ChainNode } from "../data/chain-node";
import { ChainDataError } from "../data/errors";
import type { Header } from "../data/header";
import { knownChain } from "../data/known-chains";
import { RpcError } from "../data/rpc";
import type { Log } from "./filter";
import { logsIn } from "./receipts";

const RECEIPTS_AT_ONCE = 32;

const lacksBlockReceipts = new WeakSet<ChainNode>();

/** All of them, checked, for a block that has transactions. Once `signal` is aborted, it asks for no more receipts. */
export async function logsOf(node: ChainNode, header: Header, signal?: AbortSignal): Promise<Log[]> {
  const receipts = (await together(node, header)) ?? (await oneByOne(node, header, signal));
  try {
    return hasStateSyncs(node) ? logsBesideStateSync(header, receipts) : logsIn(header, receipts);
  } catch (error) {
    if (!(error instanceof ChainDataError)) throw error;
    throw receipts.length === 0 || receipts.includes(null)
      ? await lacking(node, header, "")
      : await failure(
          node,
          header,
          "receipts that do not check",
          error.problem,
          "Try another node. If all agree, this chain's receipts have a form that this version of Lemma does not know.",
        );
  }
}

/** Whether the chain has events that no header commits to. */
export function hasStateSyncs({ chainId }: ChainNode): boolean {
  return knownChain(chainId)?.family === "polygon";
}

/** Polygon's nodes list a state sync's receipt last. Only since the Madhugiri fork does the root hold it. */
function logsBesideStateSync(header: Header, receipts: unknown[]): Log[] {
  try {
    return logsIn(header, receipts);
  } catch {
    return logsIn(header, receipts.slice(0, -1));
  }
}

async function together(node: ChainNode, { number }: Header): Promise<unknown[] | undefined> {
  if (lacksBlockReceipts.has(node)) return undefined;
  try {
    const reply = await node.rpc.request("eth_getBlockReceipts", [quantityOf(number)]);
    return Array.isArray(reply) && reply.length > 0 ? reply : undefined;
  } catch (error) {
    // Nodes refuse a method in many ways, and some refuse only a large block. One under strain is spared more requests.
    if (!(error instanceof RpcError) || ["timeout", "rate-limit", "unreachable"].includes(error.kind))
      throw error;
    if (error.kind === "unsupported") lacksBlockReceipts.add(node);
    return undefined;
  }
}

/** It stops at a receipt that the node lacks, which is null. */
async function oneByOne(node: ChainNode, header: Header, signal?: AbortSignal): Promise<unknown[]> {
  const request = (method: string, ...params: unknown[]): Promise<unknown> => {
    signal?.throwIfAborted();
    return node.rpc.request(method, params);
  };
  const receipts: unknown[] = [];
  try {
    const block = await request("eth_getBlockByNumber", quantityOf(header.number), false);
    const { transactions } = (block ?? {}) as { transactions?: unknown };
    const hashes: unknown[] = Array.isArray(transactions) ? transactions : [];
    while (receipts.length < hashes.length && !receipts.includes(null, -RECEIPTS_AT_ONCE)) {
      const some = hashes.slice(receipts.length, receipts.length + RECEIPTS_AT_ONCE);
      receipts.push(...(await Promise.all(some.map((hash) => request("eth_getTransactionReceipt", hash)))));
    }
    return receipts;
  } catch (error) {
    // Its own remedy is about proofs.
    throw error instanceof RpcError && error.kind === "pruned"
      ? await lacking(node, header, error.problem)
      : error;
  }
}

function lacking(node: ChainNode, header: Header, detail: string): Promise<ChainDataError> {
  return failure(
    node,
    header,
    "no receipt for some of the transactions",
    detail,
    "Use a node that keeps the receipts of old blocks. If the block is new, run again.",
  );
}

/** A reorganisation, if that is the cause. */
async function failure(
  node: ChainNode,
  header: Header,
  what: string,
  detail: string,
  remedy: string,
): Promise<ChainDataError> {
  const error = await node.mismatch(header, what, detail);
  const isReorganised = !error.problem.endsWith(`${what}. ${detail}`);
  return isReorganised ? error : new ChainDataError(error.problem.trimEnd(), remedy);
}
