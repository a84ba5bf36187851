import { LemmaError, quote } from "../../support/errors";

export interface RpcLimits {
  /** Requests in one round trip. */
  readonly batchSize: number;
  /** Counts each request of a batch. May be Infinity. */
  readonly requestsPerSecond: number;
  /** Round trips under way at once. */
  readonly concurrency: number;
  /** For one round trip. */
  readonly timeoutMs: number;
  /** How often a request is sent before its failure is final. */
  readonly attempts: number;
  /** Storage keys in one `eth_getProof`. */
  readonly proofKeys: number;
}

const REMOTE: RpcLimits = {
  batchSize: 10,
  requestsPerSecond: 15,
  concurrency: 4,
  timeoutMs: 30_000,
  attempts: 6,
  proofKeys: 100,
};
const LOCAL: RpcLimits = { ...REMOTE, batchSize: 100, requestsPerSecond: Infinity, attempts: 4 };

/** Free plans that allow less than the default. docs/chain-data.md gives their figures. */
const HOSTS: readonly [RegExp, Partial<RpcLimits>][] = [
  [/\.(optimism\.io|base\.org|infura\.io)$/, { requestsPerSecond: 5 }],
  [/\.drpc\.(org|live)$/, { batchSize: 3 }],
];

/** The longest delay that a timer takes. */
const MAX_LIMIT = 2 ** 31 - 1;

/** `url` is absent for a provider, which takes one request at a time and is not paced. */
export function limitsFor(name: string, url: URL | undefined, chosen: Partial<RpcLimits> = {}): RpcLimits {
  const limits = { ...defaultsFor(url) };
  for (const key of Object.keys(limits) as (keyof RpcLimits)[]) {
    const value = (limits[key] = chosen[key] ?? limits[key]);
    const isRate = key === "requestsPerSecond";
    if (isRate ? value >= 0.01 : Number.isInteger(value) && value >= 1 && value <= MAX_LIMIT) continue;
    throw new LemmaError(
      `The RPC limit ${key} of the network ${quote(name)} is ${quote(String(value))}.`,
      isRate ? "Give a number of at least 0.01." : `Give a whole number from 1 to ${MAX_LIMIT}.`,
    );
  }
  return url === undefined ? { ...limits, batchSize: 1 } : limits;
}

function defaultsFor(url: URL | undefined): RpcLimits {
  if (url === undefined) return { ...LOCAL, concurrency: 8 };
  if (/^(localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname)) return LOCAL;
  return { ...REMOTE, ...HOSTS.find(([host]) => host.test(url.hostname))?.[1] };
}
