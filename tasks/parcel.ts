import type { Call } from "../src/chain/reverts";
import type { Hex } from "../src/receipt/names";
import type { Preparation, SubmittedTransaction } from "./api";

/** A transaction of `submit` that has been simulated, as far as it can be before it is prepared. */
export interface Parcel extends Call {
  readonly summary: Omit<SubmittedTransaction, "txHash" | "gasUsed">;
  /** Of each claim that it saves in the gateway. */
  readonly claimIds: readonly Hex[];
  /** Sends what must come first, and simulates it. */
  prepare?(): Promise<Preparation>;
}
