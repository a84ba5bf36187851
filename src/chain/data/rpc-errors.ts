// Nodes agree on few error codes, so failures are told apart by their wording.

import { LemmaError, quote } from "../../support/errors";
import { redact } from "../redact";

export type RpcErrorKind =
  "timeout" | "rate-limit" | "pruned" | "unsupported" | "unreachable" | "refused" | "malformed";

/** A failure before it is put in a user's terms. Its words may hold a secret. */
export class Fault {
  constructor(
    readonly kind: RpcErrorKind,
    readonly words: string,
    /** What may help: sending the same again, or in a smaller batch. `never`: no other request would pass either. */
    readonly cure: { retry?: boolean; split?: boolean; waitMs?: number; never?: boolean } = {},
  ) {}
}

const SETTING = "lemma.chains[<id>].rpc";

const EXPLANATIONS: Record<RpcErrorKind, readonly [happened: string, remedy: string]> = {
  timeout: ["timed out on", `Try again, or raise timeoutMs or lower proofKeys in ${SETTING}.`],
  "rate-limit": [
    "hit its rate limit on",
    `Wait, lower requestsPerSecond in ${SETTING}, or use a plan or a node with a higher limit.`,
  ],
  pruned: [
    "has pruned the state or history needed for",
    "Use an archive node that serves proofs of old blocks, or read a more recent block.",
  ],
  unsupported: ["does not support", "Use a node that does."],
  unreachable: ["is unreachable for", "Check its url, and that its node is running."],
  refused: ["refused", "Check its url and API key, or use another node."],
  malformed: ["gave a malformed reply to", "Check that its url is that of a JSON-RPC node."],
};

export class RpcError extends LemmaError {
  override readonly name: string = "RpcError";
  readonly kind: RpcErrorKind;

  /** Keeps no cause, which could hold the URL. */
  constructor(network: string, method: string, { kind, words }: Fault, secrets: readonly string[] = []) {
    const [happened, remedy] = EXPLANATIONS[kind];
    const detail = quote(redact(words, secrets).trim().split("\n")[0]);
    super(`The network ${quote(network)} ${happened} ${method}: ${detail}.`, remedy);
    this.kind = kind;
  }
}

const anyOf = (...patterns: string[]): RegExp => new RegExp(patterns.join("|"), "i");

const RATE_LIMIT = anyOf(
  "rate.?limit",
  "too many requests",
  "compute units|capacity limit|throughput", // Alchemy
  "request (rate|count) exceeded", // Infura
  "request limit reached", // QuickNode
  "requests per second|quota",
);
const PRUNED = anyOf(
  "missing trie node|historical state|state.{0,80} (is )?(not |un)available|state histor", // geth
  "too old|old data not available|commitment history", // Erigon
  "no state (available|found)|missing ?(trie)? ?node", // Nethermind
  "proof window", // reth
  "BlockOutOfRange", // anvil
  "prun(ed|ing)|archive",
);
const TIMEOUT = anyOf("time[d ]*out", "deadline exceeded");
const UNSUPPORTED = anyOf(
  "method.{0,80} (not found|does not exist|not available|not allowed|not whitelisted|disabled)",
  "not supported|unsupported|not implemented",
);
const UNREACHABLE = anyOf(
  "ECONN|ENOTFOUND|EAI_AGAIN|cannot connect|other side closed|socket hang up",
  "no backends?|service unavailable|temporarily unavailable|bad gateway",
);
const TOO_LARGE = anyOf("batch", "(response|request|payload|body).{0,20} (too (large|big)|size|exceed)");
/** Behind a load balancer, the next node may have the block. */
const PASSING = anyOf("header not found|unknown block|block not found|internal error|try again");
/** A host called "eth-archive" says nothing about the failure. */
const ADDRESS = /https?:\/\/[^\s"']+|[a-z\d.-]+\.[a-z]{2,}\b/g;

/** Reads a JSON-RPC error object, or an error that a provider threw. */
export function faultOf(error: unknown): Fault {
  const { code, message, data } = (error ?? {}) as { code?: unknown; message?: unknown; data?: unknown };
  const texts = [error, message, data].filter((text) => typeof text === "string");
  const words = texts.join(": ") || "an error with no message";
  const prose = words.slice(0, 1000).replace(ADDRESS, "");
  const says = (pattern: RegExp): boolean => pattern.test(prose);
  const split = says(TOO_LARGE);
  if (says(RATE_LIMIT) || code === 429) return new Fault("rate-limit", words, { retry: true, split });
  if (says(PRUNED)) return new Fault("pruned", words);
  if (says(TIMEOUT)) return new Fault("timeout", words, { retry: true });
  if (says(UNREACHABLE)) return new Fault("unreachable", words, { retry: true });
  if (says(UNSUPPORTED) || code === -32601) return new Fault("unsupported", words, { split });
  // EIP-1474's "limit exceeded".
  if (code === -32005 && !split) return new Fault("rate-limit", words, { retry: true });
  return new Fault("refused", words, { retry: says(PASSING), split });
}
