// From a Prover's run to its receipt.

import { pinBlock } from "../../../chain/settlement";
import type { Hex } from "../../../receipt/names";
import { type Claim, digestOf, type SealedReceipt } from "../../../receipt/sealed";
import { requestDocument } from "../request";
import { assertLocal, assertRunning } from "./bound";
import { proveRun, solveRun } from "./groth16-prove";
import { receiptOf } from "./receipt";
import type { BlockChoice, Runner } from "./runner";
import { type AskOthers, attestedSeal, type RequestDocument } from "./signing";

export interface Order {
  readonly context: Hex;
  readonly block?: BlockChoice;
  readonly pin?: boolean;
  readonly askOthers: AskOthers;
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
  const requestWith = (signatures: Hex[]): RequestDocument =>
    requestDocument({ program: prover.program, id: claim.id, context: claim.context, ...task, signatures });
  const seal =
    prover.seal === "dev"
      ? digestOf(claim)
      : await attestedSeal(connection, prover.judge, claim, requestWith, order.askOthers);
  return { receipt: receiptOf(prover, claim, seal), constraints: 0 };
}
