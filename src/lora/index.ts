// `hardhat-lemma/lora`: an adapter's owner's side, and its user's. It needs no Hardhat.
// Each function loads only its own side, so that a user never loads the prover.

import type {
  CheckOptions,
  CheckResult,
  Client,
  ConnectOptions,
  Contributor,
  PublishOptions,
  PublishResult,
  ServeOptions,
  Server,
} from "./api";

export type * from "./api";

/** Commits to an adapter, makes the keys that it lacks, and writes what its users need. */
export async function publish(options: PublishOptions): Promise<PublishResult> {
  return (await import("./publish")).publish(options);
}

/** Answers queries on published adapters, with a proof for each, until stopped. */
export async function serve(options: ServeOptions): Promise<Server> {
  return (await import("./server")).serve(options);
}

/**
 * Reads the contributors' publications. Nothing is sent until a query.
 *
 * @example
 * const client = await connect([{ adapter: "published/ann", url, audited: commitment }]);
 * const { deltas } = await client.query("transformer.h.0.attn.c_attn", activations);
 */
export async function connect(
  contributors: readonly Contributor[],
  options?: ConnectOptions,
): Promise<Client> {
  return (await import("./client")).connect(contributors, options);
}

/** Does not throw for a bad receipt: check `valid`. It is worth what an audit of the adapters' keys shows. */
export async function checkReceipts(options: CheckOptions): Promise<CheckResult> {
  return (await import("./folder")).checkReceipts(options);
}
