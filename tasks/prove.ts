import { statSync } from "node:fs";
import path from "node:path";
import { committedSpecs } from "../src/circuit/statement";
import { encodeInput } from "../src/inputs/encode";
import { parseContext } from "../src/receipt/context";
import { constraintsOf, importedZkey, proveImported, witnessFor } from "../src/receipt/imported-run";
import type { Key } from "../src/receipt/key";
import { loadOpening, saltsOf, saveOpening } from "../src/receipt/opening";
import { proveRun } from "../src/receipt/prove";
import { saveReceipt } from "../src/receipt/receipt";
import { LemmaError, quote } from "../src/support/errors";
import type { ProveOptions, ProveResult } from "./api";
import { filesOf } from "./config";
import { importedKeyOf, keyForRun, requiredInput } from "./keys";
import { assertIsNoOpening, newOpeningFile, openingBeside } from "./openings";
import { assertHoldsNoKey, isWithin } from "./paths";
import type { Project } from "./project";
import { resolveTarget } from "./target";
import { claimLines, fields, shownPath } from "./terminal/format";

export async function perform(project: Project, options: ProveOptions): Promise<ProveResult> {
  const { reporter } = project;
  const context = parseContext(options.context);
  const out = options.out === undefined ? undefined : checkedOut(project, options.out, options);
  if (out !== undefined) await assertIsNoOpening(out);
  const target = await resolveTarget(project, options);
  const imported = importedKeyOf(target);
  if (imported !== undefined) return proveWithImported(project, imported, options, out);
  const input = await requiredInput(options);
  const earlier = options.opening === undefined ? undefined : await loadOpening(options.opening);

  const key = await keyForRun(project, target, input);
  const inputs = encodeInput(key.signature.inputs, input, reporter);
  const salts = earlier && saltsOf(key, earlier, inputs);
  const commitsAnew = committedSpecs(key.signature).some(({ side }) => side === "outputs" || !salts);
  const openingFile = commitsAnew ? openingFor(project, out) : undefined;

  const { receipt, opening } = await proveRun(key, inputs, context, reporter, salts);
  // First, since a receipt whose opening is lost can never be opened.
  if (openingFile !== undefined) await saveOpening(openingFile, opening);
  if (out !== undefined) await saveReceipt(out, receipt);
  const { program, id, outputs } = receipt;
  const openedBy = openingFile ?? (options.opening && path.resolve(options.opening));
  return {
    program,
    id,
    outputs,
    constraints: key.constraints!,
    receipt,
    ...(out && { path: out }),
    ...(openedBy && { opening: openedBy }),
  };
}

export function describe({ program, id, constraints, receipt, path, opening }: ProveResult): string[] {
  const { seal, context } = receipt;
  const files = { receipt: path && shownPath(path), opening: opening && `${shownPath(opening)} (secret)` };
  return [
    ...fields({ program, id, seal: seal.type, constraints, context, ...files }),
    ...claimLines(receipt),
  ];
}

async function proveWithImported(
  { reporter }: Project,
  key: Key,
  { input, context, opening }: ProveOptions,
  out: string | undefined,
): Promise<ProveResult> {
  const { program, id } = key;
  if (BigInt(parseContext(context)) !== 0n) {
    throw new LemmaError(
      `Another tool made the circuit of ${program}, so it has no signal for a context, and a proof would not bind one.`,
      "Leave out --context. Make the recipient and a nonce public signals of the circuit.",
    );
  }
  if (opening !== undefined)
    throw new LemmaError("An imported key has no commitments to open.", "Leave out --opening.");
  const zkey = await importedZkey(key, "prove");
  const receipt = await proveImported(key, zkey, await witnessFor(key, zkey, input), reporter);
  if (out !== undefined) await saveReceipt(out, receipt);
  return {
    program,
    id,
    outputs: receipt.outputs,
    constraints: await constraintsOf(zkey),
    receipt,
    ...(out && { path: out }),
  };
}

/** An opening goes only to a file, since a result may be logged. */
function openingFor(project: Project, out: string | undefined): string {
  if (out !== undefined) return newOpeningFile(project, openingBeside(out));
  throw new LemmaError(
    "This proof makes new commitments, and their opening would be lost.",
    "Give `out`, the receipt's file. The opening is written beside it.",
  );
}

/** A slip of the hand must not cost the user a proof's time, or a file that the proof is made from. */
function checkedOut({ config }: Project, out: string, { program, input, wasm }: ProveOptions): string {
  const file = path.resolve(out);
  assertHoldsNoKey(path.dirname(file), config.keys);
  if (statSync(file, { throwIfNoEntry: false })?.isDirectory()) {
    throw new LemmaError(`--out ${quote(out)} is a folder.`, "Give the name of the receipt's file.");
  }
  const settings = config.programs.get(program);
  const sources = [input, wasm, ...(settings ? filesOf(settings) : [program])];
  if (sources.some((source) => typeof source === "string" && isWithin(file, source))) {
    throw new LemmaError(`--out ${quote(out)} is a file that the proof is made from.`, "Give another.");
  }
  return file;
}
