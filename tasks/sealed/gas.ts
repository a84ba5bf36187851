import type { SealName } from "../../src/receipt/receipt";
import type { Project } from "../project";

/** Of a transaction that has the gateway check a claim of a few words, and of each signature in it. */
const GAS = { claim: 44_000, signature: 8_000 };
/** A new storage slot, an event, and the claim's own words. */
export const SAVING_GAS = 32_000;

export function sealedGas({ config }: Project, seal: SealName): number {
  return GAS.claim + GAS.signature * (seal === "attested" ? (config.operators?.threshold ?? 2) : 0);
}
