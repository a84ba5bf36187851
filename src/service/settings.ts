import { isIPv4 } from "node:net";
import { LemmaError, quote } from "../support/errors";

export interface ServiceSettings {
  readonly host: string;
  readonly port: number;
  /** For the jobs, and for the keys that a worker fetches. */
  readonly folder: string;
  readonly redis?: string;
  /** Where workers reach this server. */
  readonly url?: string;
  /** How many proofs this process runs at once. */
  readonly workers: number;
  /** By name. */
  readonly tokens: ReadonlyMap<string, { readonly token: string; readonly secondsPerDay?: number }>;
  readonly origins: readonly string[];
  readonly peers: readonly Peer[];
  /** Whether it pays for its clients' transactions on a chain that is not local. */
  readonly submit: boolean;
  readonly limits: Limits;
}

/** Another operator's server. */
export interface Peer {
  readonly url: string;
  readonly token?: string;
}

export type Limits = typeof DEFAULT_LIMITS;

export const DEFAULT_LIMITS = {
  bodyBytes: 2 ** 24,
  requestsPerMinute: 6000,
  queue: 1000,
  jobSeconds: 600,
  graceSeconds: 30,
};

export function isLoopback(host: string): boolean {
  return isIPv4(host) ? host.startsWith("127.") : /^(::1|\[::1\]|localhost)$/i.test(host);
}

export function assertServable({ host, port, tokens, redis, url, workers }: ServiceSettings): void {
  if (!Number.isInteger(port) || port < 0 || port > 65535)
    throw new LemmaError("The port is not valid.", "Give a whole number from 0 to 65535.");
  // Node would listen on every address.
  if (host.trim() === "") throw new LemmaError("The host is empty.", "Give an address, such as 127.0.0.1.");
  if (!isLoopback(host) && tokens.size === 0)
    throw new LemmaError(
      `Anyone who can reach ${quote(host)} could use the service, which has no tokens.`,
      "Set lemma.service.tokens, or listen on 127.0.0.1.",
    );
  if (redis === undefined && workers === 0)
    throw new LemmaError(
      "With no `redis` and no `workers`, nothing would take the jobs.",
      "Set one of them in lemma.service.",
    );
  if (redis !== undefined && url === undefined && ["0.0.0.0", "::"].includes(host))
    throw new LemmaError(
      `Workers cannot fetch keys from ${host}.`,
      "Set lemma.service.url to where they reach this server.",
    );
}
