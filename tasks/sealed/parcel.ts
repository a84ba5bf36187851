// The task `submit`, for a query's or a Cairo program's receipt.

import type { Connection } from "../../src/chain/connection";
import { findGateway } from "../../src/chain/gateway";
import { asClaimed, savingOf } from "../../src/programs/registered";
import type { Receipt } from "../../src/receipt/receipt";
import { LemmaError, quote } from "../../src/support/errors";
import type { Parcel } from "../parcel";
import type { Project } from "../project";

/** Throws an InvalidReceiptError unless the transaction would succeed. */
export async function parcelOfClaim(
  { reporter }: Project,
  connection: Connection,
  receipt: Receipt,
  position: number,
): Promise<Parcel> {
  const gateway = (await findGateway(connection))?.address;
  if (gateway === undefined)
    throw new LemmaError(
      `The receipt's ${receipt.roots ? "program" : "query"} is not deployed on ${quote(connection.network.name)}.`,
      "Give the --network that it was proved on. The in-process network starts anew with each command.",
    );
  if (receipt.roots)
    (await import("../../src/programs/cairo/settle/receipt")).claimedResult(asClaimed(receipt));
  const { claimId, ...call } = await savingOf({ connection, reporter }, gateway, receipt);
  const { program, id, seal } = receipt;
  return {
    ...call,
    claimIds: [claimId],
    summary: { program, id, seal: seal.type, verifier: gateway, gateway, receipts: [position] },
  };
}
