// From a Prover's run to its receipt, or to a request for the signatures that it lacks.

import { operatorsAt } from "../../src/chain/operators";
import { pinBlock } from "../../src/chain/settlement";
import type { Task } from "../../src/programs/contract/bundle";
import { saveRequest } from "../../src/programs/contract/request";
import { sealOf } from "../../src/receipt/attestation";
import type { Hex } from "../../src/receipt/names";
import { saveReceipt } from "../../src/receipt/receipt";
import { type Claim, digestOf, type SealedReceipt } from "../../src/receipt/sealed";
import { LemmaError } from "../../src/support/errors";
import type { ProveOptions, ProveResult } from "../api";
import type { Project } from "../project";
import { assertLocal } from "../sealed/seal-contract";
import { gatherSignatures } from "../sealed/signing";
import { shownPath } from "../terminal/format";
import type { ContractProgram } from "./choice";
import { assertRunning } from "./find";
import { proveRun, solveRun } from "./groth16-prove";
import { receiptOf } from "./receipt";
import { calldataOf, inputOf, type Runner, withRunner } from "./runner";

export type Order = Pick<ProveOptions, "block" | "pin" | "out"> & { context: Hex };

export async function proveCall(
  project: Project,
  program: ContractProgram,
  options: ProveOptions & Order,
): Promise<ProveResult> {
  const { out } = options;
  const json = await inputOf(options);
  const { receipt, constraints } = await withRunner(project, program, (runner) =>
    prove(runner, calldataOf(runner.prover, json), options),
  );
  if (out !== undefined) await saveReceipt(out, receipt);
  return {
    program: receipt.program,
    id: receipt.id,
    outputs: receipt.outputs,
    constraints,
    receipt,
    ...(out && { path: out }),
  };
}

export async function prove(
  runner: Runner,
  data: Hex,
  order: Order,
): Promise<{ receipt: SealedReceipt; constraints: number }> {
  const { project, connection, prover } = runner;
  assertRunning(connection, prover);
  if (prover.seal === "dev") assertLocal(connection.chainId);
  const pin = async ({ block }: Claim): Promise<void> => {
    if (order.pin) await pinBlock(connection, prover.gateway, BigInt(block.number), project.reporter);
  };
  if (prover.seal === "groth16") {
    const solved = await solveRun(runner, data, order.context, order.block);
    await pin(solved.claim);
    return { receipt: await proveRun(runner, solved), constraints: solved.key.constraints! };
  }
  const task = await runner.prepare(data, order.block);
  const claim = await runner.check(task, order.context);
  await pin(claim);
  const seal = prover.seal === "dev" ? digestOf(claim) : await attested(runner, task, claim, order);
  return { receipt: receiptOf(prover, claim, seal), constraints: 0 };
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
