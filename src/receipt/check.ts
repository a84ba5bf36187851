import { scalarField } from "../circuit/field";
import { pack } from "../circuit/packing";
import { decodeProof } from "../groth16/seal";
import { contextSignal } from "../groth16/solidity/context";
import type { Proof } from "../groth16/types";
import { verify } from "../groth16/verify";
import type { Key } from "./key";
import { fromOutputs, InvalidReceiptError } from "./outputs";
import type { Receipt } from "./receipt";

/** Why the receipt does not hold under this key, or undefined if it holds. */
export async function faultOf(key: Key, receipt: Receipt): Promise<string | undefined> {
  if (receipt.id !== key.id) return `it names the key ${receipt.id}, not ${key.id}`;
  const { outputs } = key.signature;
  let values: bigint[];
  try {
    values = fromOutputs(outputs, receipt.outputs);
  } catch (error) {
    if (error instanceof InvalidReceiptError) return error.reason;
    throw error;
  }
  const signals = pack(scalarField(key.curve), outputs, values);
  if (signals === undefined) return "its outputs are outside the program's range";

  let proof: Proof;
  try {
    proof = decodeProof(key.curve, receipt.seal.proof);
  } catch {
    return "its proof has the wrong length";
  }
  const holds = await verify(key.verifyingKey, [...signals, contextSignal(receipt.context)], proof);
  return holds ? undefined : "its proof does not hold for these outputs and this context";
}
