// How a key was made, and so who could forge its proofs.

import type { Manifest } from "./manifest";

/** Whether one party alone is known to have been able to keep the key's trapdoor. */
export function isOneParty({ setup }: Manifest): boolean {
  return setup === "development";
}

/** Lines for the head of the key's verifier. */
export function setupNotice(key: Manifest): string[] {
  return isOneParty(key)
    ? [
        "DEVELOPMENT KEY. It was made by one party, who can forge proofs if they kept its secret.",
        "Do not guard anything of value with this contract.",
      ]
    : [];
}
