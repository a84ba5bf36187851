import { type Address, type Client, createClient, custom, type Hex, type TransactionReceipt } from "viem";
import { getAddresses, getChainId, sendTransaction, waitForTransactionReceipt } from "viem/actions";
import { LemmaError, messageOf, quote } from "../support/errors";
import type { Reporter } from "../support/reporter";

const POLL_MS = 1000;
const MINING_TIMEOUT_MS = 10 * 60 * 1000;

/** An EIP-1193 provider that also signs: private keys never reach Lemma. */
export interface Provider {
  request(request: { method: string; params?: unknown[] }): Promise<unknown>;
}

export interface Network {
  readonly name: string;
  readonly provider: Provider;
  /** The chain that the user expects to find there. */
  readonly chainId?: number;
  /** Default: the provider's first account. */
  readonly from?: Address;
  /** Where its deployments are recorded. Absent for a chain that ends with this process. */
  readonly recordsFolder?: string;
}

export interface Connection {
  readonly network: Network;
  readonly chainId: number;
  readonly client: Client;
}

/** Runs `work` on a network whose chain id has been checked, and puts any failure in a user's terms. */
export async function withConnection<Result>(
  network: Network,
  work: (connection: Connection) => Promise<Result>,
): Promise<Result> {
  // A retry could send a transaction twice.
  const transport = custom(network.provider, { retryCount: 0 });
  const client = createClient({ transport, pollingInterval: POLL_MS, cacheTime: 0, ccipRead: false });
  try {
    const chainId = await getChainId(client);
    if (network.chainId !== undefined && network.chainId !== chainId) {
      throw new LemmaError(
        `The network ${quote(network.name)} should be chain ${network.chainId}, but is chain ${chainId}.`,
        "Check its url and chainId in the config.",
      );
    }
    return await work({ network, chainId, client });
  } catch (error) {
    if (error instanceof LemmaError) throw error;
    throw new LemmaError(
      `A request to the network ${quote(network.name)} failed: ${detailOf(error)}.`,
      "Check its url, chainId and accounts, that its node is running, and that the account has funds.",
      { cause: error },
    );
  }
}

/** Sends a transaction, and waits until it has succeeded. Without `to`, it creates a contract. */
export async function transact(
  { network, client }: Connection,
  transaction: { to?: Address; data: Hex },
  reporter: Reporter,
): Promise<TransactionReceipt> {
  const account = network.from ?? (await getAddresses(client)).at(0);
  if (account === undefined) {
    throw new LemmaError(
      `The network ${quote(network.name)} has no account to send from.`,
      "Set its `accounts` in the config, from the environment or Hardhat's vars.",
    );
  }
  const hash = await sendTransaction(client, { ...transaction, account, chain: null });
  if (network.recordsFolder !== undefined) reporter.note(`Sent ${hash} to ${network.name}. Waiting for it.`);
  // A replacement may be a cancellation, whose success says nothing about this transaction.
  const waiting = { hash, timeout: MINING_TIMEOUT_MS, checkReplacement: false };
  const receipt = await waitForTransactionReceipt(client, waiting).catch((error: unknown) => {
    throw new LemmaError(
      `The transaction ${hash} was sent to ${quote(network.name)}, but was not seen mined: ${detailOf(error)}.`,
      "Look it up before you send it again.",
      { cause: error },
    );
  });
  if (receipt.status === "success") return receipt;
  throw new LemmaError(
    `The transaction ${hash} reverted on ${quote(network.name)}.`,
    "Check the network's `gas` setting, and that its EVM version is the one that you compile for.",
  );
}

/** An error and then its causes, outermost first. */
export function causesOf(error: unknown): unknown[] {
  const causes = [error];
  for (let cause = error; cause instanceof Error && cause.cause && causes.length < 16;) {
    causes.push((cause = cause.cause));
  }
  return causes;
}

/** The node's own words. A URL often holds an API key, so none is repeated. */
function detailOf(error: unknown): string {
  const [firstLine] = messageOf(causesOf(error).findLast((cause) => cause instanceof Error) ?? error).split(
    "\n",
  );
  return quote(firstLine.replace(/\b(?:https?|wss?):\/\/\S+/g, "<url>"));
}
