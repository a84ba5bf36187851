import path from "node:path";
import { parseContext } from "../src/receipt/context";
import { receiptFile } from "../src/receipt/destinations";
import { constraintsOf, importedZkey, proveImported, witnessFor } from "../src/receipt/imported-run";
import { issueReceipt } from "../src/receipt/issue";
import type { Key } from "../src/receipt/key";
import { loadOpening } from "../src/receipt/opening";
import { saveReceipt } from "../src/receipt/receipt";
import { LemmaError } from "../src/support/errors";
import type { ProveOptions, ProveResult } from "./api";
import { filesOf } from "./config";
import { importedKeyOf, keyForRun, requiredInput } from "./keys";
import { kindOf } from "./kinds";
import type { Project } from "./project";
import { resolveTarget } from "./target";
import { claimLines, fields, shownBlock, shownPath } from "./terminal/format";

export async function perform(project: Project, options: ProveOptions): Promise<ProveResult> {
  const { reporter } = project;
  const context = parseContext(options.context);
  const out = options.out === undefined ? undefined : await checkedOut(project, options.out, options);
  const kind = kindOf(project, options);
  if (kind) return kind.prove({ ...options, context, out });
  const target = await resolveTarget(project, options);
  const imported = importedKeyOf(target);
  if (imported !== undefined) return proveWithImported(project, imported, options, out);
  const input = await requiredInput(options);
  const earlier = options.opening === undefined ? undefined : await loadOpening(options.opening);

  const key = await keyForRun(project, target, input);
  const order = { input, context, earlier, out, keysRoot: project.config.keys };
  const { receipt, openingFile } = await issueReceipt(key, order, reporter);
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

export function describe({ program, id, constraints, receipt, path, opening, value }: ProveResult): string[] {
  const { seal, context, block } = receipt;
  const files = { receipt: path && shownPath(path), opening: opening && `${shownPath(opening)} (secret)` };
  return [
    ...fields({
      program,
      id,
      seal: seal.type,
      constraints: constraints || undefined,
      context,
      block: shownBlock(block),
      ...files,
    }),
    ...claimLines({ ...receipt, value }),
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

function checkedOut(
  { config }: Project,
  out: string,
  { program, input, wasm }: ProveOptions,
): Promise<string> {
  const settings = config.programs.get(program);
  return receiptFile(out, config.keys, [input, wasm, ...(settings ? filesOf(settings) : [program])]);
}
