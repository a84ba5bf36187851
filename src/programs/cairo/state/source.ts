import type { Felt } from "../vm/values";
import type { Action, Slot, StateProof } from "./wire";

/** Where tries are kept. Nothing that it says is believed until a proof of it has been checked. */
export interface StateSource {
  /** 0 if the key is absent. */
  read(slot: Slot): Promise<Felt>;
  /** Gives the new root. The old one stays readable. */
  write(slot: Slot, value: Felt): Promise<Felt>;
  /** One for each action, in order. */
  proofs(actions: readonly Action[]): Promise<StateProof[]>;
}

/** Runs use the server at `url` if there is one, and otherwise the folder. */
export interface StateSettings {
  readonly folder: string;
  readonly url?: string;
  /** Whether the config names the folder. A service then has work even with no program. */
  readonly isNamed?: boolean;
}
