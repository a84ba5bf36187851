// `hardhat-lemma/groth16`: a replacement for snarkjs's `groth16.prove` and `groth16.verify`.
import { LemmaError } from "../support/errors";
import type { Reporter } from "../support/reporter";
import { allocate } from "./addon";
import { readWtns } from "./formats/wtns";
import { proveWitness } from "./prove";
import type { Proof, ProofWithSignals, VerifyingKey } from "./types";
import type { PublicSignal } from "./verify";

export type { Proof, ProofWithSignals, PublicSignal, VerifyingKey };

/** A path, a file's bytes, or one of snarkjs's file descriptions. */
export type FileInput =
  string | Uint8Array | { type: "mem"; data?: Uint8Array } | { type: "file"; fileName: string };

// The only note is that snarkjs stands in for the native prover, which nobody should find out by waiting.
const standardError: Reporter = {
  note: (message) => void process.stderr.write(`${message}\n`),
  progress: () => {},
};

/**
 * Proves a witness (.wtns) with a proving key (.zkey).
 *
 * @example
 * const { proof, publicSignals } = await prove("circuit.zkey", "witness.wtns");
 */
export async function prove(zkey: FileInput, wtns: FileInput): Promise<ProofWithSignals> {
  const key = pathOrBytes(zkey, "proving key");
  const { field, witness } = await readWtns(pathOrBytes(wtns, "witness"), allocate);
  return proveWitness(key, witness, standardError, field);
}

/**
 * Whether a proof holds. Rejects with an error if the key is malformed, or is one that anyone can forge
 * proofs for.
 *
 * @example
 * const valid = await verify(JSON.parse(verificationKeyJson), publicSignals, proof);
 */
export async function verify(
  key: VerifyingKey,
  publicSignals: readonly PublicSignal[],
  proof: Proof,
): Promise<boolean> {
  const verifier = await import("./verify");
  return verifier.verify(key, publicSignals, proof);
}

function pathOrBytes(input: FileInput | undefined, role: string): string | Uint8Array {
  if (typeof input === "string" || input instanceof Uint8Array) return input;
  if (input?.type === "mem" && input.data instanceof Uint8Array) return input.data;
  if (input?.type === "file" && typeof input.fileName === "string") return input.fileName;
  throw new LemmaError(
    `The ${role} is neither a path nor bytes.`,
    'Pass a path, a Uint8Array or { type: "mem", data }.',
  );
}
