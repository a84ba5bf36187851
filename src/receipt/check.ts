import type { Claim } from "../chain/verifier-contract";
import { scalarField } from "../circuit/field";
import { pack } from "../circuit/packing";
import { committedSpecs, publicSpecs, SIDES } from "../circuit/statement";
import { decodeProof } from "../groth16/seal";
import { contextSignal } from "../groth16/solidity/context";
import type { Proof } from "../groth16/types";
import { verify } from "../groth16/verify";
import { quote } from "../support/errors";
import type { Key } from "./key";
import type { Hex } from "./names";
import { entriesOf, entryOf } from "./opening";
import { fromOutputs, InvalidReceiptError } from "./outputs";
import type { Commitments, Receipt } from "./receipt";

/** Why the receipt does not hold under this key, or undefined if it holds. */
export async function faultOf(key: Key, receipt: Receipt): Promise<string | undefined> {
  if (receipt.id !== key.id) return `it names the key ${receipt.id}, not ${key.id}`;
  let claim: Claim;
  try {
    claim = claimOf(key, receipt);
  } catch (error) {
    if (error instanceof InvalidReceiptError) return error.reason;
    throw error;
  }
  const specs = SIDES.flatMap((side) => publicSpecs(key.signature, side));
  const packed = pack(scalarField(key.curve), specs, [...claim.inputs, ...claim.outputs]);
  if (packed === undefined) return "its values are outside the program's range";

  let proof: Proof;
  try {
    proof = decodeProof(key.curve, claim.proof);
  } catch {
    return "its proof has the wrong length";
  }
  // The weights' commitment comes from the key, so a prover has no say in it.
  const commitments = [...claim.commitments, ...(key.weightsCommitment ? [key.weightsCommitment] : [])];
  const context = key.signature.contextless ? [] : [contextSignal(claim.context)];
  const signals = [...packed, ...commitments.map(BigInt), ...context];
  const holds = await verify(key.verifyingKey, signals, proof);
  return holds ? undefined : "its proof does not hold for these values and this context";
}

/** The receipt as a verifier takes it. Fails unless it has just what the key's program shows. */
export function claimOf(key: Key, receipt: Receipt): Claim {
  if (key.signature.contextless && BigInt(receipt.context) !== 0n) {
    throw new InvalidReceiptError("its context is not zero, and this key's proofs cannot bind one");
  }
  return {
    proof: receipt.seal.proof,
    inputs: fromOutputs(publicSpecs(key.signature, "inputs"), receipt.inputs ?? {}, "input"),
    outputs: fromOutputs(publicSpecs(key.signature, "outputs"), receipt.outputs),
    commitments: orderedCommitments(key, receipt.commitments ?? {}),
    context: receipt.context,
  };
}

function orderedCommitments({ curve, signature }: Key, commitments: Commitments): Hex[] {
  const committed = committedSpecs(signature);
  for (const [side, name] of entriesOf(commitments)) {
    if (committed.some((each) => each.side === side && each.spec.name === name)) continue;
    throw new InvalidReceiptError(`the program has no commitment to ${quote(name)} among the ${side}`);
  }
  return committed.map(({ side, spec: { name } }) => {
    const commitment = entryOf(commitments, side, name);
    if (commitment !== undefined && BigInt(commitment) < scalarField(curve).order) return commitment;
    const fault = commitment === undefined ? "is missing" : "is not below the field's order";
    throw new InvalidReceiptError(`the commitment to ${quote(name)} ${fault}`);
  });
}
