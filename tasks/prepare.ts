import { withConnection } from "../src/chain/connection";
import { loadReceipt } from "../src/receipt/receipt";
import { LemmaError } from "../src/support/errors";
import type { PrepareOptions, PrepareResult } from "./api";
import { parcelOfCall } from "./contract/submit";
import { networkNamed } from "./networks";
import type { Project } from "./project";
import { fields } from "./terminal/format";

export async function perform(project: Project, options: PrepareOptions): Promise<PrepareResult> {
  const receipt = await loadReceipt(options.receipt);
  if (receipt.call === undefined || receipt.seal.type !== "groth16")
    throw new LemmaError(
      "Only a Prover's receipt with a groth16 seal has reads to prepare.",
      "This one is ready as it is.",
    );
  return withConnection(networkNamed(project, project.hre.network.name), async (connection) => {
    const parcel = await parcelOfCall(project, connection, receipt, {
      position: 0,
      ...options,
      toGateway: true,
    });
    return { network: connection.network.name, txHashes: [], gasUsed: 0, ...(await parcel.prepare?.()) };
  });
}

export function describe({ network, txHashes, gasUsed }: PrepareResult): string[] {
  return [
    ...fields({ network, transactions: txHashes.length, "gas used": gasUsed }),
    "",
    "A Verifier now accepts the receipt.",
  ];
}
