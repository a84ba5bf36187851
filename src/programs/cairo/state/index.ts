// Injected state: labelled Patricia tries that last between runs. A dry run asks a source and records its actions, the
// proofs are fetched, and the run that counts checks each one with no source.

export { feltNamed } from "./names";
export { openState } from "./open";
export { proveValue } from "./record";
export { checkedRun, dryRun, type RootChange, STATE_HINTS } from "./runs";
export type { StateSettings, StateSource } from "./source";
export { type StateProof, stateProofsSchema } from "./wire";
