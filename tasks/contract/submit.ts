// The transaction that hands a Prover's receipt to its Verifier, or to the gateway if it has none.

import { type Abi, concat, encodeFunctionData, isAddressEqual } from "viem";
import { GATEWAY_ABI } from "../../src/chain/abi";
import { type Connection, senderOf } from "../../src/chain/connection";
import { holds } from "../../src/chain/deploy";
import { allOf, type DeploymentRecord, openRecords } from "../../src/chain/records";
import { type Call, NOT_PREPARED, type Outcome, simulate } from "../../src/chain/reverts";
import { passBlock } from "../../src/chain/settlement";
import { ticketSlot } from "../../src/receipt/call-statement";
import { type Hex, toBytes32 } from "../../src/receipt/names";
import { InvalidReceiptError } from "../../src/receipt/outputs";
import type { Receipt } from "../../src/receipt/receipt";
import { asSealed, encodeClaim } from "../../src/receipt/sealed";
import { LemmaError, quote } from "../../src/support/errors";
import type { Preparation } from "../api";
import type { Parcel } from "../parcel";
import type { Project } from "../project";
import { configuredContract } from "./choice";
import { type Bound, boundOf, knownProver } from "./find";
import { checkProof, checkReads, isPrepared, prepareReads } from "./groth16-reads";
import { assertIsOf } from "./verify";

/** Throws an InvalidReceiptError unless the transaction would succeed. */
export async function parcelOfCall(
  project: Project,
  connection: Connection,
  given: Receipt,
  { position, maxHeaders, toGateway }: { position: number; maxHeaders?: number; toGateway?: boolean },
): Promise<Parcel> {
  const receipt = asSealed(given);
  const { program, id, call, block } = receipt;
  const { name } = connection.network;
  if (block.chainId !== connection.chainId)
    throw new InvalidReceiptError(
      `it is for chain ${block.chainId}, and ${quote(name)} is chain ${connection.chainId}`,
    );
  const records = await allOf(await openRecords(connection));
  const prover = await boundOf(connection, await knownProver(project, records, receipt));
  if (prover === undefined) throw notDeployed(connection, program);
  assertIsOf(prover, receipt);

  const claim = encodeClaim(receipt);
  const { gateway } = prover;
  const check = {
    to: gateway,
    data: encodeFunctionData({
      abi: GATEWAY_ABI,
      functionName: "verifyCall",
      args: [call.prover, call.selector, claim],
    }),
  };
  const configured = configuredContract(project, program);
  const hasNone = toGateway || (configured !== undefined && configured.settings.verifier === undefined);
  const verifier = hasNone ? undefined : await verifierOf(connection, records, prover);
  const transaction = verifier ? { to: verifier.address, data: concat([verifier.selector, claim]) } : check;
  await passBlock(connection, BigInt(block.number), project.reporter);
  const trial = { from: await senderOf(connection), errors: verifier?.abi };
  const judge = (tried: Call, outcome: Outcome | undefined, excused?: string): void => {
    if (outcome === undefined || !("refusal" in outcome) || outcome.refusal === excused) return;
    throw new InvalidReceiptError(
      `the ${tried === check ? "gateway" : "Verifier"} at ${tried.to} refuses it: ${outcome.refusal}`,
    );
  };
  const assertAccepted = async (tried: Call, excused?: string): Promise<void> =>
    judge(tried, await simulate(connection, tried, trial), excused);
  const summary = { program, id, seal: prover.seal, verifier: transaction.to, gateway, receipts: [position] };
  const parcel = { ...transaction, summary, claimIds: [] };
  if (await isPrepared(connection, prover, receipt)) {
    await assertAccepted(transaction);
    return parcel;
  }

  // Reads cost gas, so all that can be checked without them is checked first.
  await checkProof(project, receipt);
  await assertAccepted(check, NOT_PREPARED);
  await checkReads(project, connection, receipt);
  // The Verifier has reasons of its own to refuse. On a node that cannot suppose storage, they show only afterwards.
  const state = { [prover.judge]: { stateDiff: { [ticketSlot(receipt)]: toBytes32(1n) } } };
  const supposed = await simulate(connection, transaction, { ...trial, state }).catch(() => undefined);
  judge(transaction, supposed, NOT_PREPARED);
  const prepare = async (): Promise<Preparation> => {
    const sent = await prepareReads(project, connection, prover, receipt, maxHeaders);
    await assertAccepted(transaction);
    return {
      txHashes: sent.map((each) => each.transactionHash),
      gasUsed: sent.reduce((total, each) => total + Number(each.gasUsed), 0),
    };
  };
  return { ...parcel, prepare };
}

async function verifierOf(
  connection: Connection,
  records: readonly DeploymentRecord[],
  { program, call }: Bound,
): Promise<{ address: Hex; selector: Hex; abi: Abi } | undefined> {
  for (const record of records) {
    const { lemma, address, abi } = record;
    if (lemma.role !== "consumer" || lemma.program !== program || !isAddressEqual(lemma.prover, call.prover))
      continue;
    if (await holds(connection, record)) return { address, selector: lemma.selector, abi: abi as Abi };
  }
  return undefined;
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
