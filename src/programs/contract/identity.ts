import { type Hex, keccak256, stringToHex } from "viem";
import type { SealName } from "../../receipt/receipt";
import type { Services } from "./host";

/**
 * The CREATE2 salt of a Prover. The gateway binds a Prover's function for ever, so another seal or another model
 * must give the same code another address.
 */
export function termsOf(seal: SealName, { models }: Services): Hex {
  const fingerprints = [...models.keys()].sort().map((name) => [name, models.get(name)!.fingerprint]);
  return hashOf(["lemma-terms-1", seal, fingerprints]);
}

/** With the chain's own data, it fixes what a call returns. */
export function programIdOf(terms: Hex, { prover, selector }: Record<"prover" | "selector", Hex>): Hex {
  return hashOf(["lemma-call-1", terms, prover.toLowerCase(), selector]);
}

function hashOf(value: unknown): Hex {
  return keccak256(stringToHex(JSON.stringify(value)));
}
