import type { Delivery } from "../src/programs/contract/run/delivery";
import type { Hex } from "../src/receipt/names";
import type { SubmittedTransaction } from "./api";

/** A transaction of `submit`. */
export interface Parcel extends Delivery {
  readonly summary: Omit<SubmittedTransaction, "txHash" | "gasUsed">;
  /** Of each claim that it saves in the gateway. */
  readonly claimIds: readonly Hex[];
}
