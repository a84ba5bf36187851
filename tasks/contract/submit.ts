// Where a Prover's receipt goes: to its Verifier, or to the gateway if it has none.

import type { Connection } from "../../src/chain/connection";
import { allOf, openRecords } from "../../src/chain/records";
import { boundOf, verifierOf } from "../../src/programs/contract/run/bound";
import { deliveryOf } from "../../src/programs/contract/run/delivery";
import { assertIsOf } from "../../src/programs/contract/run/receipt";
import { InvalidReceiptError } from "../../src/receipt/outputs";
import type { Receipt } from "../../src/receipt/receipt";
import { asSealed } from "../../src/receipt/sealed";
import { LemmaError, quote } from "../../src/support/errors";
import type { Parcel } from "../parcel";
import type { Project } from "../project";
import { siteOf } from "../sealed/view";
import { configuredContract } from "./choice";
import { knownProver } from "./find";

/** Throws an InvalidReceiptError unless the transaction would succeed. */
export async function parcelOfCall(
  project: Project,
  connection: Connection,
  given: Receipt,
  { position, maxHeaders, toGateway }: { position: number; maxHeaders?: number; toGateway?: boolean },
): Promise<Parcel> {
  const receipt = asSealed(given);
  const { program, id, block } = receipt;
  const { name } = connection.network;
  if (block.chainId !== connection.chainId)
    throw new InvalidReceiptError(
      `it is for chain ${block.chainId}, and ${quote(name)} is chain ${connection.chainId}`,
    );
  const records = await allOf(await openRecords(connection));
  const prover = await boundOf(connection, await knownProver(project, records, receipt));
  if (prover === undefined) throw notDeployed(connection, program);
  assertIsOf(prover, receipt);

  const configured = configuredContract(project, program);
  const hasNone = toGateway || (configured !== undefined && configured.settings.verifier === undefined);
  const verifier = hasNone ? undefined : await verifierOf(connection, records, prover);
  const delivery = await deliveryOf(siteOf(project, connection), { prover, verifier }, receipt, maxHeaders);
  const { seal, gateway } = prover;
  const summary = { program, id, seal, verifier: delivery.to, gateway, receipts: [position] };
  return { ...delivery, summary, claimIds: [] };
}

function notDeployed({ network }: Connection, program: string): LemmaError {
  if (network.recordsFolder !== undefined)
    return new LemmaError(
      `The receipt's ${program} is not deployed on ${quote(network.name)}.`,
      "Give the --network that it was proved on.",
    );
  return new LemmaError(
    "A Prover's receipt names a block of its chain, and the in-process network starts anew with each command.",
    "Start `lemma devnet`, and deploy, prove and submit with --network devnet1. Or do all three in one script or test.",
  );
}
