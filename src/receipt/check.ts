import type { Claim } from "../chain/verifier-contract";
import { scalarField } from "../circuit/field";
import { pack } from "../circuit/packing";
import { committedSpecs, publicSpecs, SIDES } from "../circuit/statement";
import { decodeProof } from "../groth16/seal";
import { contextSignal } from "../groth16/solidity/context";
import { bindsAll, decodeSplitSeal, verifySplit } from "../groth16/split-seal";
import type { Proof } from "../groth16/types";
import { verify } from "../groth16/verify";
import { quote } from "../support/errors";
import { damaged, type Key } from "./key";
import type { Hex } from "./names";
import { entriesOf, entryOf } from "./opening";
import { fromOutputs, InvalidReceiptError } from "./outputs";
import { splitKeyOf } from "./parts";
import type { Commitments, Receipt } from "./receipt";

const DOES_NOT_HOLD = "its proof does not hold for these values and this context";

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

  // The weights' commitment comes from the key, so a prover has no say in it.
  const commitments = [...claim.commitments, ...(key.weightsCommitment ? [key.weightsCommitment] : [])];
  const context = key.signature.contextless ? [] : [contextSignal(claim.context)];
  const signals = [...packed, ...commitments.map(BigInt), ...context];
  return (key.parts ? faultOfParts : faultOfProof)(key, signals, claim.proof);
}

async function faultOfProof(key: Key, signals: bigint[], seal: Hex): Promise<string | undefined> {
  let proof: Proof;
  try {
    proof = decodeProof(key.curve, seal);
  } catch {
    return "its proof has the wrong length";
  }
  return (await verify(key.verifyingKeys[0], signals, proof)) ? undefined : DOES_NOT_HOLD;
}

async function faultOfParts(key: Key, signals: bigint[], seal: Hex): Promise<string | undefined> {
  const split = splitKeyOf(key)!;
  if (!bindsAll(split, signals.length))
    throw damaged(key.folder, "its parts do not bind each of its signals");
  const proof = decodeSplitSeal(split, seal);
  if (proof === undefined) return "its proof does not have this key's parts";
  return (await verifySplit(split, signals, proof)) ? undefined : DOES_NOT_HOLD;
}

/** The receipt as a verifier takes it. Fails unless it has just what the key's program shows. */
export function claimOf(key: Key, receipt: Receipt): Claim {
  if (receipt.seal.type !== "groth16")
    throw new InvalidReceiptError(`its seal is ${receipt.seal.type}, not groth16`);
  if (key.call)
    throw new InvalidReceiptError(
      "its key is a Prover's, whose receipts only `lemma verify` can check against their chain",
    );
  if (receipt.call || receipt.block || receipt.encoded || receipt.reads || receipt.roots)
    throw new InvalidReceiptError("it has the fields of a Prover's receipt, which this key does not bind");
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
