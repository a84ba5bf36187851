import { statSync } from "node:fs";
import path from "node:path";
import { encodeInput } from "../src/inputs/encode";
import { parseContext } from "../src/receipt/context";
import { proveRun } from "../src/receipt/prove";
import { saveReceipt } from "../src/receipt/receipt";
import { LemmaError, quote } from "../src/support/errors";
import type { ProveOptions, ProveResult } from "./api";
import { keyForRun, requiredInput } from "./keys";
import { assertHoldsNoKey, isWithin } from "./paths";
import type { Project } from "./project";
import { resolveTarget } from "./target";
import { fields, outputLines, shownPath } from "./terminal/format";

export async function perform(project: Project, options: ProveOptions): Promise<ProveResult> {
  const { reporter } = project;
  const context = parseContext(options.context);
  const out = options.out === undefined ? undefined : checkedOut(project, options.out, options);
  const target = await resolveTarget(project, options);
  const input = await requiredInput(options);

  const key = await keyForRun(project, target, input);
  const receipt = await proveRun(key, encodeInput(key.signature.inputs, input, reporter), context, reporter);
  const { program, id, outputs } = receipt;
  const result = { program, id, outputs, constraints: key.constraints, receipt };
  if (out === undefined) return result;
  await saveReceipt(out, receipt);
  return { ...result, path: out };
}

export function describe({ program, id, outputs, constraints, receipt, path }: ProveResult): string[] {
  const { seal, context } = receipt;
  return [
    ...fields({ program, id, seal: seal.type, constraints, context, receipt: path && shownPath(path) }),
    ...outputLines(outputs),
  ];
}

/** A slip of the hand must not cost the user a proof's time, or a file that the proof is made from. */
function checkedOut({ config }: Project, out: string, { program, input }: ProveOptions): string {
  const file = path.resolve(out);
  assertHoldsNoKey(path.dirname(file), config.keys);
  if (statSync(file, { throwIfNoEntry: false })?.isDirectory()) {
    throw new LemmaError(`--out ${quote(out)} is a folder.`, "Give the name of the receipt's file.");
  }
  const settings = config.programs.get(program);
  const sources = [input, settings?.model ?? program, settings?.calibration];
  if (sources.some((source) => typeof source === "string" && isWithin(file, source))) {
    throw new LemmaError(`--out ${quote(out)} is a file that the proof is made from.`, "Give another.");
  }
  return file;
}
