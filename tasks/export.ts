import { existsSync } from "node:fs";
import path from "node:path";
import { encodeR1cs } from "../src/groth16/formats/r1cs";
import { encodeWtns } from "../src/groth16/formats/wtns";
import { chunksOf, hashFile } from "../src/groth16/large-file";
import { encodeInput } from "../src/inputs/encode";
import { parseContext } from "../src/receipt/context";
import { assertSatisfied, execute } from "../src/receipt/execution";
import { attached } from "../src/receipt/imported";
import { importedZkey, witnessFor } from "../src/receipt/imported-run";
import {
  checkedProvingKey,
  type Key,
  loadCircuit,
  PROVING_KEY_FILE,
  VERIFYING_KEY_FILE,
} from "../src/receipt/key";
import { KeyStore } from "../src/receipt/key-store";
import { assertHoldsNoKey } from "../src/receipt/paths";
import { writeSecret } from "../src/receipt/secret-file";
import { loadWeights } from "../src/receipt/weights";
import { LemmaError, quote } from "../src/support/errors";
import { writeFile } from "../src/support/files";
import type { ExportOptions, ExportResult } from "./api";
import { importedKeyOf, keyForRun, optionalInput } from "./keys";
import type { Project } from "./project";
import { resolveTarget, type Target } from "./target";
import { fields, shownPath } from "./terminal/format";

const WITNESS_FILE = "witness.wtns";

interface Files {
  readonly key: Key;
  readonly contents: Map<string, Iterable<Uint8Array>>;
}

export async function perform(project: Project, options: ExportOptions): Promise<ExportResult> {
  const { config, reporter } = project;
  if (!options.out) throw new LemmaError("No folder to write to was given.", "Pass --out with a folder.");
  const out = path.resolve(options.out);
  assertHoldsNoKey(out, config.keys);
  const target = await resolveTarget(project, options);
  const imported = importedKeyOf(target);
  const { key, contents } = await (imported
    ? importedFiles(project, imported, options)
    : ownFiles(project, target, options));
  if (contents.has(PROVING_KEY_FILE)) await assertReplacesOnlyCopies(project, out, key);
  if (!contents.has(WITNESS_FILE) && existsSync(path.join(out, WITNESS_FILE))) {
    reporter.note(
      `The ${WITNESS_FILE} in that folder is from an earlier export. Pass --input to replace it.`,
    );
  }

  for (const [name, content] of contents) {
    const file = path.join(out, name);
    await (name === WITNESS_FILE ? writeSecret(file, content, { replace: true }) : writeFile(file, content));
  }
  return {
    program: key.program,
    id: key.id,
    files: [...contents.keys()].map((name) => path.join(out, name)),
  };
}

export function describe({ program, id, files }: ExportResult): string[] {
  return fields({ program, id, files: files.map(shownPath).join(", ") });
}

async function ownFiles(project: Project, target: Target, options: ExportOptions): Promise<Files> {
  const { reporter } = project;
  const input = await optionalInput(options);
  const key = await keyForRun(project, target, input);
  const circuit = await loadCircuit(key);
  const contents: Files["contents"] = new Map([
    ["circuit.r1cs", encodeR1cs(circuit)],
    [PROVING_KEY_FILE, chunksOf(await checkedProvingKey(key))],
    [VERIFYING_KEY_FILE, chunksOf(path.join(key.folder, VERIFYING_KEY_FILE))],
  ]);
  if (input !== undefined) {
    const { signature } = key;
    const weights = await loadWeights(key);
    const inputs = encodeInput(signature.inputs, input, reporter);
    const { assignment } = execute({ circuit, signature, weights }, inputs, parseContext());
    assertSatisfied(assignment);
    contents.set(WITNESS_FILE, encodeWtns(circuit.field, assignment.toBytes()));
    reporter.note(
      `${WITNESS_FILE} holds the private input${weights ? ", the private weights and their salt" : ""}.`,
    );
  }
  return { key, contents };
}

async function importedFiles({ reporter }: Project, key: Key, { input }: ExportOptions): Promise<Files> {
  const contents: Files["contents"] = new Map();
  const zkey = await (input === undefined ? attached(key, "zkey") : importedZkey(key, "make a witness"));
  if (zkey !== undefined) contents.set(PROVING_KEY_FILE, chunksOf(zkey));
  contents.set(VERIFYING_KEY_FILE, chunksOf(path.join(key.folder, VERIFYING_KEY_FILE)));
  reporter.note("An imported key does not hold its constraints, so there is no circuit.r1cs.");
  if (zkey !== undefined && input !== undefined) {
    const { field, witness } = await witnessFor(key, zkey, input);
    contents.set(WITNESS_FILE, encodeWtns(field, witness));
    reporter.note(`${WITNESS_FILE} holds the private input.`);
  }
  return { key, contents };
}

/** The folder may hold another tool's key under one of the names that an export writes. */
async function assertReplacesOnlyCopies({ config }: Project, out: string, key: Key): Promise<void> {
  const file = path.join(out, PROVING_KEY_FILE);
  const hash = await hashFile(file).catch(() => undefined);
  if (hash === undefined || hash === key.provingKeyHash) return;
  if (await new KeyStore(config.keys).holdsProvingKey(hash)) return;
  throw new LemmaError(
    `${quote(file)} is a proving key that this project has no copy of, and Lemma overwrites none.`,
    "Give another --out, or move that file away.",
  );
}
