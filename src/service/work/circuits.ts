// Work on a model's or a circuit's key.

import { deflateSync, inflateSync } from "node:zlib";
import { encodeAbiParameters, getAbiItem } from "viem";
import { VERIFIER_ABI } from "../../chain/abi";
import { encodeProof } from "../../groth16/seal";
import { encodeSplitSeal } from "../../groth16/split-seal";
import { claimOf } from "../../receipt/check";
import { execute } from "../../receipt/execution";
import type { Key } from "../../receipt/key";
import type { Hex } from "../../receipt/names";
import { openingDocument } from "../../receipt/opening";
import { partsOf, splitKeyOf } from "../../receipt/parts";
import { checkedReceipt, type Proven } from "../../receipt/prove";
import type { Receipt } from "../../receipt/receipt";
import { runParts } from "../../receipt/split-run";
import { loadWeights } from "../../receipt/weights";
import { silentReporter } from "../../support/reporter";
import type { KeyRef } from "../key-files";
import type { Bench, Done, WorkOf } from "./work";

type Run = Parameters<typeof runParts>[1];

export async function proveCircuit(bench: Bench, work: WorkOf<"circuit">): Promise<Done> {
  const key = await bench.keys.open(work.key.program, work.key.id);
  const inputSalts = work.salts && new Map(work.salts.map(([name, salt]) => [name, BigInt(salt)]));
  const run = { inputs: work.inputs.map(BigInt), context: work.context, inputSalts };
  const proven = await (key.parts ? inParts(bench, key, work.key, run) : whole(bench, key, run));
  const receipt = await checkedReceipt(key, proven, work.context);
  return {
    ...withArgs(key, receipt),
    ...(receipt.commitments && { opening: openingDocument(proven.opening) }),
  };
}

export async function provePart(
  { keys }: Bench,
  { key: ref, index, witness }: WorkOf<"part">,
): Promise<Done> {
  const part = partsOf(await keys.open(ref.program, ref.id))[index];
  return { answer: encodeProof(await keys.prove(part, inflateSync(Buffer.from(witness, "base64")))) };
}

export async function proveWithImported(
  { keys }: Bench,
  { key: ref, input }: WorkOf<"imported">,
): Promise<Done> {
  const { importedZkey, proveImported, witnessFor } = await import("../../receipt/imported-run");
  const key = { ...(await keys.open(ref.program, ref.id)), named: ref.named };
  const zkey = await importedZkey(key, "prove");
  return withArgs(key, await proveImported(key, zkey, await witnessFor(key, zkey, input), silentReporter));
}

async function whole({ keys }: Bench, key: Key, { inputs, context, inputSalts }: Run): Promise<Proven> {
  const weights = await keys.keep(`weights of ${key.id}`, () => loadWeights(key));
  const execution = execute(
    { signature: key.signature, weights, circuit: await keys.circuit(key) },
    inputs,
    context,
    inputSalts,
  );
  return { ...execution, proof: encodeProof(await keys.prove(key, execution.assignment.toBytes())) };
}

/** Each part needs the values of the one before, so they are solved here in turn, and proved wherever there is room. */
async function inParts(bench: Bench, key: Key, ref: KeyRef, run: Run): Promise<Proven> {
  const proofs: Promise<unknown>[] = [];
  const { links, ...outcome } = await runParts(key, run, (assignment, _, index) => {
    // Most wires are bits, in 32 bytes each.
    const witness = deflateSync(assignment.toBytes(), { level: 1 }).toString("base64");
    proofs.push(bench.errand({ type: "part", key: ref, index, witness }));
    proofs[index].catch(() => {});
  });
  return {
    ...outcome,
    proof: encodeSplitSeal(splitKeyOf(key)!, { links, proofs: (await Promise.all(proofs)) as Hex[] }),
  };
}

function withArgs(key: Key, receipt: Receipt): Done {
  const claim = claimOf(key, receipt);
  const name = claim.inputs.length + claim.commitments.length === 0 ? "verify" : "verifyRun";
  const types = (
    getAbiItem({ abi: VERIFIER_ABI, name }) as {
      inputs: readonly { name: keyof typeof claim; type: string }[];
    }
  ).inputs;
  return {
    receipt,
    args: {
      types,
      data: encodeAbiParameters(
        types,
        types.map((each) => claim[each.name]),
      ),
    },
  };
}
