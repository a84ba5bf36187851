import type { Connection } from "../../src/chain/connection";
import type { Hex } from "../../src/receipt/names";
import type { Receipt } from "../../src/receipt/receipt";
import type { Claim } from "../../src/receipt/sealed";
import { LemmaError, quote } from "../../src/support/errors";

/** A request that this operator has run for itself. */
export interface Checked {
  readonly connection: Connection;
  /** The contract that names the operators. */
  readonly judge: Hex;
  readonly claim: Claim;
  readonly receiptWith: (seal: Hex) => Receipt;
}

export function assertOnChain({ chainId, network }: Connection, asked: number): void {
  if (asked === chainId) return;
  throw new LemmaError(
    `The request is for chain ${asked}, and ${quote(network.name)} is chain ${chainId}.`,
    "Give --network with your own node of that chain.",
  );
}
