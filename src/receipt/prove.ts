import { encodeProof } from "../groth16/seal";
import type { Reporter } from "../support/reporter";
import { faultOf } from "./check";
import { proveChecked } from "./checked-proof";
import type { Checkpoint } from "./checkpoint";
import { assertSatisfied, execute, loadRunnable, type Outcome } from "./execution";
import { damaged, type Key, PROVING_KEY_FILE } from "./key";
import type { Hex } from "./names";
import type { Opening, Salts } from "./opening";
import { type Receipt, RECEIPT_VERSION } from "./receipt";

/** Proves one run from the key's folder alone. The receipt that it returns has passed verification. */
export async function proveRun(
  key: Key,
  inputs: readonly bigint[],
  context: Hex,
  reporter: Reporter,
  inputSalts?: Salts,
): Promise<{ receipt: Receipt; opening: Opening; checkpoint?: Checkpoint }> {
  if (key.parts !== undefined) {
    const { proveParts } = await import("./split-run");
    const { shown, opening, proof, checkpoint } = await proveParts(
      key,
      { inputs, context, inputSalts },
      reporter,
    );
    const receipt = receiptOf(key, shown, context, proof);
    const fault = await faultOf(key, receipt);
    if (fault === undefined) return { receipt, opening, checkpoint };
    throw damaged(key.folder, `the receipt that its parts give is refused, since ${fault}`);
  }
  const { assignment, shown, opening } = execute(await loadRunnable(key), inputs, context, inputSalts);
  const receipt = receiptOf(
    key,
    shown,
    context,
    encodeProof(await proveChecked(key, assignment.toBytes(), reporter)),
  );
  if ((await faultOf(key, receipt)) === undefined) return { receipt, opening };
  assertSatisfied(assignment);
  throw damaged(key.folder, `proofs from its ${PROVING_KEY_FILE} do not pass its verifying key`);
}

function receiptOf({ program, id }: Key, shown: Outcome["shown"], context: Hex, proof: Hex): Receipt {
  return { version: RECEIPT_VERSION, program, id, ...shown, context, seal: { type: "groth16", proof } };
}
