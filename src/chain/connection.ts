import { type Address, type Client, createClient, custom, getAddress, type Hex, isHex } from "viem";
import { getAddresses, getChainId } from "viem/actions";
import { LemmaError, messageOf, quote } from "../support/errors";
import { redact } from "./redact";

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
  /** Where the user has fixed them. The provider applies both. */
  readonly gas?: bigint;
  readonly gasPrice?: bigint;
  /** Text that no message may repeat. */
  readonly secrets?: readonly string[];
  /** How often to ask after a transaction. Default: 1000. */
  readonly pollMs?: number;
}

export interface Connection {
  readonly network: Network;
  readonly chainId: number;
  readonly client: Client;
}

/** A provider's error without its secrets, which may be anywhere among its fields and causes. */
export class RequestError extends Error {
  readonly data?: Hex;
  readonly isRevert: boolean;

  constructor(error: unknown, secrets: readonly string[]) {
    const causes = causesOf(error);
    const innermost = causes.findLast((cause) => cause instanceof Error && cause.message !== "") ?? error;
    super(redact(messageOf(innermost).split("\n")[0], secrets));
    this.data = causes.map(dataOf).find((data) => data !== undefined);
    this.isRevert = this.data !== undefined || causes.some((cause) => /revert/i.test(messageOf(cause)));
  }
}

/** Fails unless the network is the chain that it should be. */
export async function connect(network: Network): Promise<Connection> {
  const request: Provider["request"] = (each) =>
    network.provider.request(each).catch((error: unknown) => {
      throw new RequestError(error, network.secrets ?? []);
    });
  // A retry could send a transaction twice.
  const transport = custom({ request }, { retryCount: 0 });
  const client = createClient({ transport, cacheTime: 0, ccipRead: false });
  const chainId = await explaining(network, () => getChainId(client));
  if (network.chainId === undefined || network.chainId === chainId) return { network, chainId, client };
  throw new LemmaError(
    `The network ${quote(network.name)} should be chain ${network.chainId}, but is chain ${chainId}.`,
    "Check its url and chainId in the config.",
  );
}

/** Puts any failure of `work` in a user's terms. */
export async function explaining<Result>(network: Network, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof LemmaError) throw error;
    throw new LemmaError(
      `A request to the network ${quote(network.name)} failed: ${detailOf(error)}.`,
      "Check its url, chainId and accounts, that its node is running, and that the account has funds.",
      { cause: error },
    );
  }
}

export async function withConnection<Result>(
  network: Network,
  work: (connection: Connection) => Promise<Result>,
): Promise<Result> {
  const connection = await connect(network);
  return explaining(network, () => work(connection));
}

export async function senderOf({ network, client }: Connection): Promise<Address> {
  const account = network.from ?? (await getAddresses(client)).at(0);
  if (account !== undefined) return getAddress(account);
  throw new LemmaError(
    `The network ${quote(network.name)} has no account to send from.`,
    "Set its `accounts` in the config. Those of hardhat-lemma/networks come from LEMMA_PRIVATE_KEY.",
  );
}

export function requestErrorIn(error: unknown): RequestError | undefined {
  return causesOf(error).find((cause) => cause instanceof RequestError);
}

/** The node's own words. */
export function detailOf(error: unknown): string {
  return quote(messageOf(requestErrorIn(error) ?? error).split("\n")[0]);
}

/** An error and then its causes, outermost first. */
function causesOf(error: unknown): unknown[] {
  const causes = [error];
  for (let cause = error; cause instanceof Error && cause.cause && causes.length < 16;) {
    causes.push((cause = cause.cause));
  }
  return causes;
}

/** Nodes put revert data in `data`, or in `data.data`. */
function dataOf(error: unknown): Hex | undefined {
  const { data } = (error ?? {}) as { data?: unknown };
  return [data, (data as { data?: unknown } | null | undefined)?.data].find((value) => isHex(value));
}
