// From a Prover's run to its receipt.

import { operatorsAt, type OperatorSet } from "../../../chain/operators";
import { pinBlock } from "../../../chain/settlement";
import { sealOf } from "../../../receipt/attestation";
import type { Hex } from "../../../receipt/names";
import { type Claim, digestOf, type SealedReceipt } from "../../../receipt/sealed";
import type { Task } from "../bundle";
import type { AttestationRequest } from "../request";
import { assertLocal, assertRunning } from "./bound";
import { proveRun, solveRun } from "./groth16-prove";
import { receiptOf } from "./receipt";
import type { BlockChoice, Runner } from "./runner";
import { gatherSignatures } from "./signing";

export interface Order {
  readonly context: Hex;
  readonly block?: BlockChoice;
  readonly pin?: boolean;
  /** For when the network's own accounts are too few operators. It gives enough signatures, by signer, or throws. */
  askOthers(request: AttestationRequest, claim: Claim, operators: OperatorSet): Promise<Map<Hex, Hex>>;
}

export async function prove(
  runner: Runner,
  data: Hex,
  order: Order,
): Promise<{ receipt: SealedReceipt; constraints: number }> {
  const { prover } = runner;
  const { connection, reporter } = runner.site;
  assertRunning(connection, prover);
  if (prover.seal === "dev") assertLocal(connection.chainId);
  const pin = async ({ block }: Claim): Promise<void> => {
    if (order.pin) await pinBlock(connection, prover.gateway, BigInt(block.number), reporter);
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

async function attested({ site, prover }: Runner, task: Task, claim: Claim, order: Order): Promise<Hex> {
  const operators = await operatorsAt(site.connection, prover.judge);
  const own = await gatherSignatures(site.connection, claim, operators);
  const { id, context } = claim;
  const request = { program: prover.program, id, context, ...task, signatures: [...own.values()] };
  return sealOf(own, operators) ?? sealOf(await order.askOthers(request, claim, operators), operators)!;
}
