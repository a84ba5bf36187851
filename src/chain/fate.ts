// What has become of a transaction that was sent, or that may have been.

import { type Hex, isAddressEqual, type Transaction, type TransactionReceipt } from "viem";
import {
  getBlock,
  getBlockNumber,
  getTransaction,
  getTransactionCount,
  getTransactionReceipt,
} from "viem/actions";
import type { Connection } from "./connection";
import type { Pending } from "./pending";
import type { Call } from "./reverts";

export type Fate =
  | { readonly is: "mined"; readonly receipt: TransactionReceipt }
  /** In the node's pool. `transaction` is absent if only its nonce is known to be there. */
  | { readonly is: "waiting"; readonly transaction?: Transaction }
  /** Its nonce went to something else, or to something that the node does not show. */
  | { readonly is: "replaced" }
  | { readonly is: "dropped" };

export async function fateOf(connection: Connection, call: Call, pending: Pending): Promise<Fate> {
  const { client } = connection;
  const { from: address, nonce } = pending;
  const hashes = pending.hashes.toReversed();
  // Asked first, so that one mined between two requests is not taken for replaced.
  const isNonceUsed = (await getTransactionCount(client, { address })) > nonce;
  for (const hash of hashes) {
    const receipt = await receiptOf(connection, hash);
    if (receipt !== undefined) return { is: "mined", receipt };
  }
  if (isNonceUsed) {
    // The same call under another hash: a wallet sped it up, or the process died before noting the hash.
    const taker = await takerOf(connection, pending).catch(() => undefined);
    const isSame = taker?.to && isAddressEqual(taker.to, call.to) && taker.input === call.data;
    const receipt = isSame ? await receiptOf(connection, taker.hash) : undefined;
    return receipt === undefined ? { is: "replaced" } : { is: "mined", receipt };
  }
  const next = await getTransactionCount(client, { address, blockTag: "pending" });
  // Behind a gap in the nonces, a transaction is in the pool but can never be mined.
  if (next < nonce) return { is: "dropped" };
  for (const hash of hashes) {
    const transaction = await getTransaction(client, { hash }).catch(unlessNotFound);
    if (transaction !== undefined) return { is: "waiting", transaction };
  }
  return { is: next > nonce ? "waiting" : "dropped" };
}

function receiptOf({ client }: Connection, hash: Hex): Promise<TransactionReceipt | undefined> {
  return getTransactionReceipt(client, { hash }).catch(unlessNotFound);
}

/** The mined transaction with this nonce. A node that has pruned that block's state fails. */
async function takerOf(
  { client }: Connection,
  { from, nonce, block }: Pending,
): Promise<Transaction | undefined> {
  let [low, high] = [BigInt(block), await getBlockNumber(client)];
  while (low < high) {
    const middle = (low + high) / 2n;
    if ((await getTransactionCount(client, { address: from, blockNumber: middle })) > nonce) high = middle;
    else low = middle + 1n;
  }
  const { transactions } = await getBlock(client, { blockNumber: high, includeTransactions: true });
  return transactions.find((each) => each.nonce === nonce && isAddressEqual(each.from, from));
}

function unlessNotFound(error: unknown): undefined {
  if (error instanceof Error && /^Transaction(Receipt)?NotFoundError$/.test(error.name)) return undefined;
  throw error;
}
