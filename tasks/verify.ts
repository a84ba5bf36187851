import { faultOf } from "../src/receipt/check";
import type { ProofFiles } from "../src/receipt/foreign-files";
import { KeyStore } from "../src/receipt/key-store";
import { faultOfOpening, loadOpening, valuesIn } from "../src/receipt/opening";
import { isOneParty } from "../src/receipt/provenance";
import { loadReceipt } from "../src/receipt/receipt";
import { LemmaError, quote } from "../src/support/errors";
import type { VerifyOptions, VerifyResult } from "./api";
import { checkForeignProof } from "./foreign";
import { isKeyFolder } from "./paths";
import type { Project } from "./project";
import { claimLines, fields, outputLines } from "./terminal/format";

const seal = "groth16";

export async function perform(project: Project, options: VerifyOptions): Promise<VerifyResult> {
  if ("proof" in options) return verifyProof(project, options);
  if (options.key !== undefined && !isKeyFolder(options.key)) {
    throw new LemmaError(
      `--key ${quote(options.key)} is not a key's folder.`,
      "For a receipt, give a folder such as keys/<program>/<id>. For another tool's proof, add --public.",
    );
  }
  const receipt = await loadReceipt(options.receipt);
  const store = new KeyStore(project.config.keys);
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
    oneParty: isOneParty(key),
    ...(inputs && { inputs }),
    outputs,
    ...(commitments && { commitments }),
    ...(weightsCommitment && { weightsCommitment }),
    context,
    ...(opening && { opened: valuesIn(opening) }),
  };
}

export function describe(result: VerifyResult): string[] {
  const { valid, program, id, setup, oneParty, weightsCommitment, context, opened } = result;
  const trust = oneParty
    ? `${setup} (one party ${setup === "development" ? "made" : "may have made"} the key)`
    : setup;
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

async function verifyProof(project: Project, files: ProofFiles): Promise<VerifyResult> {
  const checked = await checkForeignProof(project, files);
  return "fault" in checked ? { valid: false, seal, reason: checked.fault } : { valid: true, seal };
}
