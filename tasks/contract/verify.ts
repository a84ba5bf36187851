// Checks a Prover's receipt. Only one that shows reads needs a chain, which alone can say whether its block is canonical.

import { withConnection } from "../../src/chain/connection";
import { checkProof, checkReads } from "../../src/programs/contract/run/groth16-reads";
import { assertIsOf } from "../../src/programs/contract/run/receipt";
import { KeyStore } from "../../src/receipt/key-store";
import { keysIn } from "../../src/receipt/keys";
import { InvalidReceiptError } from "../../src/receipt/outputs";
import { isOneParty } from "../../src/receipt/provenance";
import type { Receipt } from "../../src/receipt/receipt";
import { asSealed } from "../../src/receipt/sealed";
import { LemmaError } from "../../src/support/errors";
import type { VerifyResult } from "../api";
import { networkNamed } from "../networks";
import type { Project } from "../project";
import { checkKeylessSeal, recordsFor } from "../sealed/verify";
import { networkOf, siteOf } from "../sealed/view";
import { knownProver } from "./find";

export async function verifyCall(
  project: Project,
  given: Receipt,
  { key, opening }: { key?: string; opening?: string },
): Promise<VerifyResult> {
  const hasKey = given.seal.type === "groth16";
  if ((key !== undefined && !hasKey) || opening !== undefined)
    throw new LemmaError(
      `A Prover's receipt takes no ${hasKey ? "" : "--key or "}--opening.`,
      "Leave that out.",
    );
  const wanted = key && (await new KeyStore(project.config.keys).openFolder(key)).id;
  try {
    if (wanted && wanted !== given.id)
      throw new InvalidReceiptError(`it names the key ${given.id}, not ${wanted}`);
    const receipt = asSealed(given);
    const { program, id, outputs, context, call, block } = receipt;
    const { records, isInProcess } = await recordsFor(project, block.chainId);
    const prover = await knownProver(project, records, receipt);
    assertIsOf(prover, receipt);
    const shown = { valid: true, seal: prover.seal, program, id, outputs, context, call, block };
    if (prover.seal === "groth16") {
      const key = await checkProof(keysIn(project.config.keys, project.reporter), receipt);
      if (receipt.reads?.some((read) => read !== null)) {
        const isHere = isInProcess || project.hre.hardhatArguments.network !== undefined;
        const network = networkNamed(
          project,
          isHere ? project.hre.network.name : networkOf(project, block.chainId),
        );
        await withConnection(network, (connection) => checkReads(siteOf(project, connection), receipt));
      }
      return { ...shown, setup: key.setup, oneParty: isOneParty(key) };
    }
    return { ...shown, forgeable: await checkKeylessSeal(project, receipt, records) };
  } catch (error) {
    if (error instanceof InvalidReceiptError)
      return { valid: false, seal: given.seal.type, reason: error.reason };
    throw error;
  }
}
