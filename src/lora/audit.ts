// Whether an adapter's owner could forge its proofs. The circuit's hash in a manifest is only a claim: what
// ties a verifying key to the LoRA circuit is a ceremony that is checked against the circuit, rebuilt here.

import { isDeepStrictEqual } from "node:util";
import type { Ptau } from "../groth16/ceremony/ptau";
import { type CeremonyKey, faultOfCeremony, hasCeremony } from "../receipt/ceremony";
import type { Key } from "../receipt/key";
import { quote } from "../support/errors";
import type { Reporter } from "../support/reporter";
import { compileShape } from "./circuit";
import type { Publication, PublishedModule } from "./publication";
import { groupByShape } from "./statement";

export interface Trust {
  /** The hashes of contributions whose secrets the user believes destroyed. Each key must have one. */
  readonly contributions: readonly string[];
  /** The phase 1 that the user accepts for this key. */
  ptauOf(key: CeremonyKey): Promise<Ptau>;
}

/** Why the adapter's proofs rest on its owner's honesty, or undefined if they do not. */
export async function faultOfPublication(
  publication: Publication,
  trust: Trust,
  reporter: Reporter,
): Promise<string | undefined> {
  const setups: { module: PublishedModule; key: Key }[] = [];
  for (const group of groupByShape(publication.modules)) {
    const [module] = group;
    const first = await publication.keyOf(module);
    const { compiled, circuitHash } = await compileShape(module, first.curve, reporter);
    for (const each of group) {
      const key = await publication.keyOf(each);
      // The signature says how signals are read, so another would give other deltas from the same proof.
      if (key.circuitHash !== circuitHash || !isDeepStrictEqual(key.signature, compiled.signature))
        return `the key of ${quote(each.name)} is not for the LoRA circuit that this Lemma builds`;
      if (!isDeepStrictEqual(key.verifyingKeys, first.verifyingKeys))
        return `${quote(each.name)} and ${quote(module.name)} have one shape, but not one setup`;
    }
    setups.push({ module, key: first });
  }

  for (const { module, key } of setups) {
    const fault = await faultOfSetup(key, trust, reporter);
    if (fault !== undefined) return `the key of ${quote(module.name)} names the LoRA circuit, but ${fault}`;
  }
  return undefined;
}

async function faultOfSetup(key: Key, trust: Trust, reporter: Reporter): Promise<string | undefined> {
  if (!hasCeremony(key)) return "its owner made it alone, and so can forge proofs";
  const isTrusted = key.ceremony.contributions.some(
    ({ hash, beacon }) => beacon === undefined && trust.contributions.includes(hash),
  );
  if (!isTrusted) return "its ceremony has none of the secret contributions that you trust";
  // This also holds the manifest's list of contributions to the proving key's.
  return faultOfCeremony(key, await trust.ptauOf(key), reporter);
}
