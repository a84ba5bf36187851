import { type Hex, keccak256, stringToHex } from "viem";
import type { SealName } from "../../receipt/receipt";
import type { Services } from "./host";

/**
 * The CREATE2 salt of a Prover. The gateway binds a Prover's function for ever, so another seal, model or query
 * must give the same code another address.
 */
export function termsOf(seal: SealName, { models, queries }: Services): Hex {
  const fingerprints = [...models.keys()].sort().map((name) => [name, models.get(name)!.fingerprint]);
  const hashes = [...(queries?.keys() ?? [])].sort().map((name) => [name, queries!.get(name)!.hash]);
  return hashOf(["lemma-terms-1", seal, fingerprints, ...hashes]);
}

/** With the chain's own data, it fixes what a call returns. */
export function programIdOf(terms: Hex, { prover, selector }: Record<"prover" | "selector", Hex>): Hex {
  return hashOf(["lemma-call-1", terms, prover.toLowerCase(), selector]);
}

function hashOf(value: unknown): Hex {
  return keccak256(stringToHex(JSON.stringify(value)));
}
