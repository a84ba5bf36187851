// Fetches a block's receipts, by whichever method the node has.

import { quote } from "../../support/errors";
import { quantityOf } from "../data/bytes";
import type { ChainNode } from "../data/chain-node";
import { ChainDataError } from "../data/errors";
import type { Header } from "../data/header";
import { RpcError } from "../data/rpc";
import type { Log } from "./filter";
import { logsIn } from "./receipts";

const lacksBlockReceipts = new WeakSet<ChainNode>();

/** All of them, checked. */
export async function logsOf(node: ChainNode, header: Header): Promise<Log[]> {
  const reply = await receiptsOf(node, header);
  try {
    return logsIn(header, reply);
  } catch (error) {
    if (!(error instanceof ChainDataError)) throw error;
    const mismatch = await node.mismatch(header, "receipts that do not check", error.problem);
    // Its remedy for a local chain is about state.
    throw mismatch.problem.endsWith(error.problem) ? new ChainDataError(mismatch.problem) : mismatch;
  }
}

async function receiptsOf(node: ChainNode, { number }: Header): Promise<unknown> {
  const { rpc } = node;
  if (!lacksBlockReceipts.has(node)) {
    try {
      return await rpc.request("eth_getBlockReceipts", [quantityOf(number)]);
    } catch (error) {
      // Nodes refuse a method in many ways, and some refuse only a large block.
      if (!(error instanceof RpcError && ["unsupported", "refused"].includes(error.kind))) throw error;
      if (error.kind === "unsupported") lacksBlockReceipts.add(node);
    }
  }
  const block = (await rpc.request("eth_getBlockByNumber", [quantityOf(number), false])) as {
    transactions?: unknown;
  } | null;
  if (!Array.isArray(block?.transactions))
    throw new ChainDataError(
      `The network ${quote(rpc.name)} does not list the transactions of block ${number}.`,
      "Use a node that keeps old blocks.",
    );
  return Promise.all(block.transactions.map((hash) => rpc.request("eth_getTransactionReceipt", [hash])));
}
