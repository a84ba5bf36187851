import type { Proof } from "../src/groth16/types";
import { type PublicSignal, verify } from "../src/groth16/verify";
import { parseVerifyingKey } from "../src/groth16/verifying-key";
import { faultOf } from "../src/receipt/check";
import { readJson } from "../src/receipt/json-file";
import { KeyStore } from "../src/receipt/key-store";
import { faultOfOpening, loadOpening, valuesIn } from "../src/receipt/opening";
import { loadReceipt } from "../src/receipt/receipt";
import { LemmaError, quote } from "../src/support/errors";
import type { VerifyOptions, VerifyResult } from "./api";
import { isKeyFolder } from "./paths";
import type { Project } from "./project";
import { claimLines, fields, outputLines } from "./terminal/format";

const seal = "groth16";

export async function perform({ config }: Project, options: VerifyOptions): Promise<VerifyResult> {
  if ("proof" in options) return verifyProof(options);
  if (options.key !== undefined && !isKeyFolder(options.key)) {
    throw new LemmaError(
      `--key ${quote(options.key)} is not a key's folder.`,
      "For a receipt, give a folder such as keys/<program>/<id>. For a snarkjs proof, add --public.",
    );
  }
  const receipt = await loadReceipt(options.receipt);
  const store = new KeyStore(config.keys);
  const key = await (options.key === undefined
    ? store.open(receipt.program, receipt.id)
    : store.openFolder(options.key));
  const opening = options.opening === undefined ? undefined : await loadOpening(options.opening);
  const { inputs, outputs, commitments, context } = receipt;
  const reason =
    (await faultOf(key, receipt)) ?? (opening && faultOfOpening(key, commitments ?? {}, opening));
  if (reason !== undefined) return { valid: false, seal, reason };
  const { program, id, setup, weightsCommitment } = key;
  return {
    valid: true,
    seal,
    program,
    id,
    setup,
    ...(inputs && { inputs }),
    outputs,
    ...(commitments && { commitments }),
    ...(weightsCommitment && { weightsCommitment }),
    context,
    ...(opening && { opened: valuesIn(opening) }),
  };
}

export function describe(result: VerifyResult): string[] {
  const { valid, program, id, setup, weightsCommitment, context, opened } = result;
  const trust = setup && `${setup} (one party made the key)`;
  return [
    ...fields({
      valid: valid ? "yes" : "no",
      program,
      id,
      seal,
      setup: trust,
      weights: weightsCommitment,
      context,
    }),
    ...claimLines(result),
    ...outputLines(opened?.inputs ?? {}, "opened inputs"),
    ...outputLines(opened?.outputs ?? {}, "opened outputs"),
  ];
}

export function failureOf({ valid, reason }: VerifyResult): LemmaError | undefined {
  if (valid) return undefined;
  return new LemmaError(`Not valid: ${reason}.`, "Do not rely on it. Ask its prover for a new one.");
}

async function verifyProof(files: { proof: string; key: string; public: string }): Promise<VerifyResult> {
  const key = parseVerifyingKey(await readJson(files.key, "verifying key"));
  // `verify` checks the form of both.
  const signals = (await readJson(files.public, "file of public signals")) as PublicSignal[];
  const proof = (await readJson(files.proof, "proof")) as Proof;
  if (await verify(key, signals, proof)) return { valid: true, seal };
  const reason =
    Array.isArray(signals) && signals.length === key.nPublic
      ? "the proof does not hold for this key and these public signals"
      : `the key takes a list of ${key.nPublic} public signals`;
  return { valid: false, seal, reason };
}
