import type { ProofFiles } from "../src/receipt/foreign-files";
import { KeyStore } from "../src/receipt/key-store";
import { isKeyFolder } from "../src/receipt/paths";
import { isKeyless, loadReceipt } from "../src/receipt/receipt";
import { verdictOn } from "../src/receipt/verdict";
import { LemmaError, quote } from "../src/support/errors";
import type { VerifyOptions, VerifyResult } from "./api";
import { checkForeignProof } from "./foreign";
import type { Project } from "./project";
import { claimLines, fields, outputLines, shownBlock } from "./terminal/format";

export async function perform(project: Project, options: VerifyOptions): Promise<VerifyResult> {
  if ("proof" in options) return verifyProof(project, options);
  const receipt = await loadReceipt(options.receipt);
  if (receipt.roots) return (await import("./cairo/settle")).verify(project, receipt, options);
  if (options.entry !== undefined)
    throw new LemmaError("Only a Cairo program's receipt takes --entry.", "Leave that out.");
  if (isKeyless(receipt)) return (await import("./query/verify")).verifyQuery(project, receipt, options);
  if (options.args !== undefined)
    throw new LemmaError("Only a query's receipt takes --args.", "Leave that out.");
  if (options.key !== undefined && !isKeyFolder(options.key)) {
    throw new LemmaError(
      `--key ${quote(options.key)} is not a key's folder.`,
      "For a receipt, give a folder such as keys/<program>/<id>. For another tool's proof, add --public.",
    );
  }
  if (receipt.call !== undefined)
    return (await import("./contract/verify")).verifyCall(project, receipt, options);
  const store = new KeyStore(project.config.keys);
  const key = await (options.key === undefined
    ? store.open(receipt.program, receipt.id)
    : store.openFolder(options.key));
  return verdictOn(key, receipt, options.opening);
}

export function describe(result: VerifyResult): string[] {
  const { valid, program, id, seal, setup, oneParty, weightsCommitment, context, call, block, opened } =
    result;
  const trust = oneParty
    ? `${setup} (one party ${setup === "development" ? "made" : "may have made"} the key)`
    : setup;
  return [
    ...fields({
      valid: valid ? "yes" : "no",
      program,
      id,
      seal: result.forgeable ? `${seal} (on a local chain, where anyone can make it)` : seal,
      setup: trust,
      weights: weightsCommitment,
      context,
      prover: call?.prover,
      block: shownBlock(block),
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
  const seal = "groth16";
  const checked = await checkForeignProof(project, files);
  return "fault" in checked ? { valid: false, seal, reason: checked.fault } : { valid: true, seal };
}
