import { proveWitness } from "../groth16/prove";
import { encodeProof } from "../groth16/seal";
import type { Reporter } from "../support/reporter";
import { faultOf } from "./check";
import { assertSatisfied, execute, loadRunnable } from "./execution";
import { checkedProvingKey, damaged, type Key, PROVING_KEY_FILE } from "./key";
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
): Promise<{ receipt: Receipt; opening: Opening }> {
  const { assignment, shown, opening } = execute(await loadRunnable(key), inputs, context, inputSalts);
  const { proof } = await proveWitness(await checkedProvingKey(key), assignment.toBytes(), reporter);
  const receipt: Receipt = {
    version: RECEIPT_VERSION,
    program: key.program,
    id: key.id,
    ...shown,
    context,
    seal: { type: "groth16", proof: encodeProof(proof) },
  };
  if ((await faultOf(key, receipt)) === undefined) return { receipt, opening };
  assertSatisfied(assignment);
  throw damaged(key.folder, `proofs from its ${PROVING_KEY_FILE} do not pass its verifying key`);
}
