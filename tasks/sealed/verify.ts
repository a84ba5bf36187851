// Checks a signed or dev seal with no chain, by whom the project trusts.

import { HARDHAT_NETWORK_NAME } from "hardhat/plugins";
import { isLocalChain } from "../../src/chain/chains";
import { connect } from "../../src/chain/connection";
import type { OperatorSet } from "../../src/chain/operators";
import { allOf, type DeploymentRecord, memoryRecords, recordsOnChain } from "../../src/chain/records";
import { faultOfDevSeal, faultOfSeal } from "../../src/receipt/attestation";
import type { Hex } from "../../src/receipt/names";
import { InvalidReceiptError } from "../../src/receipt/outputs";
import type { SealedReceipt } from "../../src/receipt/sealed";
import { LemmaError, quote } from "../../src/support/errors";
import { networkNamed } from "../networks";
import type { Project } from "../project";
import { statedOperators, wantedOperators } from "./seal-contract";

/** Throws an InvalidReceiptError if the project does not take receipts of that chain. */
export async function recordsFor(
  project: Project,
  chainId: number,
): Promise<{ records: DeploymentRecord[]; isInProcess: boolean }> {
  const inProcess = isLocalChain(chainId) ? await allOf(memoryRecords(project.hre.network.provider)) : [];
  const isInProcess = inProcess.length > 0;
  await assertChainIsMeant(project, chainId, isInProcess);
  return {
    records: [...(await recordsOnChain(project.config.deployments, chainId)), ...inProcess],
    isInProcess,
  };
}

/** Throws an InvalidReceiptError unless it holds. Gives whether anyone could have made it. */
export async function checkKeylessSeal(
  project: Project,
  receipt: SealedReceipt,
  records: readonly DeploymentRecord[],
): Promise<boolean> {
  const { block, seal } = receipt;
  const fault = await (seal.type === "dev"
    ? faultOfDevSeal(receipt)
    : faultOfSeal(receipt, seal.proof, await trustedOperators(project, block.chainId, records)));
  if (fault !== undefined) throw new InvalidReceiptError(fault);
  const forgeable =
    seal.type === "dev" || (isLocalChain(block.chainId) && !statedOperators(project, block.chainId));
  if (forgeable)
    project.reporter.note(`Warning: chain ${block.chainId} is a local one, where anyone can make this seal.`);
  return forgeable;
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
