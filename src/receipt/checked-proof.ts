import path from "node:path";
import { proveWitness } from "../groth16/prove";
import type { Proof } from "../groth16/types";
import type { Reporter } from "../support/reporter";
import { checkedProvingKey, PROVING_KEY_FILE, type Stored } from "./key";

/** Hashes the proving key while it proves. A proof from an altered key could leak the input, so it stays here. */
export async function proveChecked(key: Stored, witness: Uint8Array, reporter: Reporter): Promise<Proof> {
  const [checked, proved] = await Promise.allSettled([
    checkedProvingKey(key),
    proveWitness(path.join(key.folder, PROVING_KEY_FILE), witness, reporter),
  ]);
  if (checked.status === "rejected") throw checked.reason;
  if (proved.status === "rejected") throw proved.reason;
  return proved.value.proof;
}
