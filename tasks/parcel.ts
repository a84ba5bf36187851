import type { Call } from "../src/chain/reverts";
import type { Hex } from "../src/receipt/names";
import type { SubmittedTransaction } from "./api";

/** A transaction of `submit` that has been simulated. */
export interface Parcel extends Call {
  readonly summary: Omit<SubmittedTransaction, "txHash" | "gasUsed">;
  /** Of each claim that it saves in the gateway. */
  readonly claimIds: readonly Hex[];
}
