// From a Prover's run to its receipt, or to a request for the signatures that it lacks.

import { operatorsAt } from "../../src/chain/operators";
import { pinBlock } from "../../src/chain/settlement";
import type { Task } from "../../src/programs/contract/bundle";
import { outputsOf } from "../../src/programs/contract/functions";
import { saveRequest } from "../../src/programs/contract/request";
import { sealOf } from "../../src/receipt/attestation";
import type { Hex } from "../../src/receipt/names";
import { RECEIPT_VERSION, saveReceipt } from "../../src/receipt/receipt";
import { type Claim, digestOf, type SealedReceipt } from "../../src/receipt/sealed";
import { LemmaError } from "../../src/support/errors";
import type { ProveOptions, ProveResult } from "../api";
import type { Project } from "../project";
import { assertLocal } from "../sealed/seal-contract";
import { gatherSignatures } from "../sealed/signing";
import { shownPath } from "../terminal/format";
import { type Callable, jsonFrom } from "./build";
import type { ContractProgram } from "./choice";
import { assertRunning } from "./find";
import { calldataOf, type Runner, withRunner } from "./run";

export type Order = Pick<ProveOptions, "block" | "pin" | "out"> & { context: Hex };

export async function proveCall(
  project: Project,
  program: ContractProgram,
  options: ProveOptions & Order,
): Promise<ProveResult> {
  const { input = [], out } = options;
  const json = await jsonFrom(input, "input");
  const receipt = await withRunner(project, program, (runner) =>
    prove(runner, calldataOf(runner.prover, json), options),
  );
  if (out !== undefined) await saveReceipt(out, receipt);
  return {
    program: receipt.program,
    id: receipt.id,
    outputs: receipt.outputs,
    constraints: 0,
    receipt,
    ...(out && { path: out }),
  };
}

export async function prove(runner: Runner, data: Hex, order: Order): Promise<SealedReceipt> {
  const { project, connection, prover } = runner;
  assertRunning(connection, prover);
  if (prover.seal === "dev") assertLocal(connection.chainId);
  const task = await runner.prepare(data, order.block);
  const claim = await runner.check(task, order.context);
  if (order.pin) await pinBlock(connection, prover.gateway, task.anchor.number, project.reporter);
  return receiptOf(
    prover,
    claim,
    prover.seal === "dev" ? digestOf(claim) : await attested(runner, task, claim, order),
  );
}

export function receiptOf(prover: Callable, { id, ...claim }: Claim, proof: Hex): SealedReceipt {
  const outputs = outputsOf(prover.function, claim.encoded);
  return {
    version: RECEIPT_VERSION,
    program: prover.program,
    id,
    outputs,
    ...claim,
    seal: { type: prover.seal, proof },
  };
}

async function attested(
  { connection, prover }: Runner,
  task: Task,
  claim: Claim,
  { out }: Order,
): Promise<Hex> {
  const operators = await operatorsAt(connection, prover.judge);
  const signatures = await gatherSignatures(connection, claim, operators);
  const seal = sealOf(signatures, operators);
  if (seal !== undefined) return seal;

  const lack = `The accounts of ${connection.network.name} gave ${signatures.size} of the ${operators.threshold} signatures that it takes.`;
  if (out === undefined)
    throw new LemmaError(
      lack,
      "Give `out`, the receipt's file. A request for the other operators is written beside it.",
    );
  const file = `${out.replace(/\.json$/i, "")}.request.json`;
  const { id, context } = claim;
  await saveRequest(file, {
    program: prover.program,
    id,
    context,
    ...task,
    signatures: [...signatures.values()],
  });
  throw new LemmaError(
    lack,
    `Send ${shownPath(file)}, which holds the arguments, to other operators. They run \`lemma attest\` on it, and the last gets the receipt.`,
  );
}
