// Checks a Prover's receipt. Only one that shows reads needs a chain, which alone can say whether its block is canonical.

import { HARDHAT_NETWORK_NAME } from "hardhat/plugins";
import { isLocalChain } from "../../src/chain/chains";
import { connect, withConnection } from "../../src/chain/connection";
import type { OperatorSet } from "../../src/chain/operators";
import { allOf, type DeploymentRecord, memoryRecords, recordsOnChain } from "../../src/chain/records";
import { checkProof, checkReads } from "../../src/programs/contract/run/groth16-reads";
import { assertIsOf } from "../../src/programs/contract/run/receipt";
import { faultOfSeal } from "../../src/receipt/attestation";
import { KeyStore } from "../../src/receipt/key-store";
import { keysIn } from "../../src/receipt/keys";
import type { Hex } from "../../src/receipt/names";
import { InvalidReceiptError } from "../../src/receipt/outputs";
import { isOneParty } from "../../src/receipt/provenance";
import type { Receipt } from "../../src/receipt/receipt";
import { asSealed, digestOf, type SealedReceipt } from "../../src/receipt/sealed";
import { LemmaError, quote } from "../../src/support/errors";
import type { VerifyResult } from "../api";
import { networkNamed } from "../networks";
import type { Project } from "../project";
import { statedOperators, wantedOperators } from "../sealed/seal-contract";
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
    const isLocal = isLocalChain(block.chainId);
    const inProcess = isLocal ? await allOf(memoryRecords(project.hre.network.provider)) : [];
    await assertChainIsMeant(project, block.chainId, inProcess.length > 0);
    const records = [...(await recordsOnChain(project.config.deployments, block.chainId)), ...inProcess];
    const prover = await knownProver(project, records, receipt);
    assertIsOf(prover, receipt);
    const shown = { valid: true, seal: prover.seal, program, id, outputs, context, call, block };
    if (prover.seal === "groth16") {
      const key = await checkProof(keysIn(project.config.keys, project.reporter), receipt);
      if (receipt.reads?.some((read) => read !== null)) {
        const isHere = inProcess.length > 0 || project.hre.hardhatArguments.network !== undefined;
        const network = networkNamed(
          project,
          isHere ? project.hre.network.name : networkOf(project, block.chainId),
        );
        await withConnection(network, (connection) => checkReads(siteOf(project, connection), receipt));
      }
      return { ...shown, setup: key.setup, oneParty: isOneParty(key) };
    }
    const fault = await (prover.seal === "dev"
      ? faultOfDevSeal(receipt)
      : faultOfSeal(receipt, receipt.seal.proof, await trustedOperators(project, block.chainId, records)));
    if (fault !== undefined) throw new InvalidReceiptError(fault);
    const forgeable = prover.seal === "dev" || (isLocal && !statedOperators(project, block.chainId));
    if (forgeable)
      project.reporter.note(
        `Warning: chain ${block.chainId} is a local one, where anyone can make this seal.`,
      );
    return { ...shown, forgeable };
  } catch (error) {
    if (error instanceof InvalidReceiptError)
      return { valid: false, seal: given.seal.type, reason: error.reason };
    throw error;
  }
}

/**
 * A receipt names its own chain, and a Prover has the same id on all. On a local one the operators' keys are
 * public, so a project that has real operators takes such a receipt only when it is at work on that chain.
 */
async function assertChainIsMeant(project: Project, chainId: number, isInProcess: boolean): Promise<void> {
  const { hre, config } = project;
  if (hre.hardhatArguments.network !== undefined) {
    const network = networkNamed(project, hre.network.name);
    const meant = network.chainId ?? (await connect(network)).chainId;
    if (meant === chainId) return;
    throw new InvalidReceiptError(`it is for chain ${chainId}, and ${quote(network.name)} is chain ${meant}`);
  }
  const hasOperators =
    config.operators ?? [...config.chains].some(([id, each]) => !isLocalChain(id) && each.operators);
  if (hasOperators && isLocalChain(chainId) && !isInProcess)
    throw new InvalidReceiptError(
      `it is for the local chain ${chainId}, whose receipts this project takes only with --network`,
    );
}

function faultOfDevSeal(receipt: SealedReceipt): string | undefined {
  const { chainId } = receipt.block;
  if (!isLocalChain(chainId)) return `it has a dev seal, and chain ${chainId} is not a local one`;
  return receipt.seal.proof === digestOf(receipt) ? undefined : "its dev seal is for other values";
}

async function trustedOperators(
  project: Project,
  chainId: number,
  records: readonly DeploymentRecord[],
): Promise<OperatorSet> {
  const stated = statedOperators(project, chainId);
  if (stated !== undefined) return stated;
  if (!isLocalChain(chainId))
    throw new LemmaError(
      `The config names no operators for chain ${chainId}.`,
      "Set lemma.operators to those whom you trust.",
    );
  const record = records.find(({ lemma }) => lemma.role === "seal" && lemma.seal === "attested");
  if (record === undefined)
    return wantedOperators(project, await connect(networkNamed(project, HARDHAT_NETWORK_NAME)));
  return { members: record.args[1] as Hex[], threshold: Number(record.args[2]) };
}
