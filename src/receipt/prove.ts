import type { Assignment } from "../circuit/assignment";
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
    const { checkpoint, ...proven } = await proveParts(key, { inputs, context, inputSalts }, reporter);
    return { receipt: await checkedReceipt(key, proven, context), opening: proven.opening, checkpoint };
  }
  const execution = execute(await loadRunnable(key), inputs, context, inputSalts);
  const proof = encodeProof(await proveChecked(key, execution.assignment.toBytes(), reporter));
  return { receipt: await checkedReceipt(key, { ...execution, proof }, context), opening: execution.opening };
}

/** A run in parts has no one assignment. */
export type Proven = Outcome & { readonly proof: Hex; readonly assignment?: Assignment };

/** Says what is at fault unless the receipt passes verification. */
export async function checkedReceipt(
  key: Key,
  { shown, proof, assignment }: Proven,
  context: Hex,
): Promise<Receipt> {
  const { program, id } = key;
  const receipt: Receipt = {
    version: RECEIPT_VERSION,
    program,
    id,
    ...shown,
    context,
    seal: { type: "groth16", proof },
  };
  const fault = await faultOf(key, receipt);
  if (fault === undefined) return receipt;
  if (assignment === undefined)
    throw damaged(key.folder, `the receipt that its parts give is refused, since ${fault}`);
  assertSatisfied(assignment);
  throw damaged(key.folder, `proofs from its ${PROVING_KEY_FILE} do not pass its verifying key`);
}
