import { existsSync } from "node:fs";
import path from "node:path";
import type { Assignment } from "../src/circuit/assignment";
import type { Circuit } from "../src/circuit/circuit";
import { encodeR1cs } from "../src/groth16/formats/r1cs";
import { encodeWtns } from "../src/groth16/formats/wtns";
import { chunksOf, hashFile } from "../src/groth16/large-file";
import type { VerifyingKey } from "../src/groth16/types";
import { encodeInput } from "../src/inputs/encode";
import type { Input } from "../src/inputs/input";
import { parseContext } from "../src/receipt/context";
import { assertSatisfied, execute } from "../src/receipt/execution";
import { attached } from "../src/receipt/imported";
import { importedZkey, witnessFor } from "../src/receipt/imported-run";
import {
  assertNotOfProver,
  checkedProvingKey,
  type Key,
  loadCircuit,
  PROVING_KEY_FILE,
  type Stored,
  VERIFYING_KEY_FILE,
} from "../src/receipt/key";
import { formatJson } from "../src/receipt/json-file";
import { partFolder, partsOf } from "../src/receipt/parts";
import { runParts } from "../src/receipt/split-run";
import { KeyStore } from "../src/receipt/key-store";
import { assertHoldsNoKey } from "../src/receipt/paths";
import { writeSecret } from "../src/receipt/secret-file";
import { loadWeights } from "../src/receipt/weights";
import { LemmaError, quote } from "../src/support/errors";
import { writeFile } from "../src/support/files";
import type { ExportOptions, ExportResult } from "./api";
import { type ContractProgram, contractNamed } from "./contract/choice";
import { importedKeyOf, keyForRun, optionalInput } from "./keys";
import { kindOf } from "./kinds";
import type { Project } from "./project";
import { resolveTarget } from "./target";
import { fields, shownPath } from "./terminal/format";

const WITNESS_FILE = "witness.wtns";

type Files = Map<string, Iterable<Uint8Array>>;

export async function perform(project: Project, options: ExportOptions): Promise<ExportResult> {
  const { config, reporter } = project;
  if (!options.out) throw new LemmaError("No folder to write to was given.", "Pass --out with a folder.");
  const out = path.resolve(options.out);
  assertHoldsNoKey(out, config.keys);
  const kind = kindOf(project, options);
  if (kind?.export) return kind.export(options, out);
  const contract = contractNamed(project, options);
  if (contract?.settings.seal === "groth16" && options.input !== undefined)
    return exportCall(project, contract, options, out);
  const target = await resolveTarget(project, options);
  if ("key" in target && options.input !== undefined) assertNotOfProver(target.key);
  const imported = importedKeyOf(target);
  const input = imported ? undefined : await optionalInput(options);
  const key = imported ?? (await keyForRun(project, target, input));
  const files: string[] = [];
  const write = async (folder: string, contents: Files, stored: Stored = key): Promise<void> => {
    await writeFiles(project, folder, contents, stored);
    files.push(...[...contents.keys()].map((name) => path.join(folder, name)));
  };

  if (imported) await write(out, await importedFiles(project, imported, options));
  else if (key.parts)
    await exportParts(project, key, input, (index, ...rest) =>
      write(path.join(out, partFolder(index)), ...rest),
    );
  else await write(out, await ownFiles(project, key, input));
  if (input !== undefined) {
    const weights = key.signature.weights ? ", the private weights and their salt" : "";
    reporter.note(`${WITNESS_FILE} holds the private input${weights}.`);
  }
  return { program: key.program, id: key.id, files };
}

async function exportCall(
  project: Project,
  program: ContractProgram,
  options: ExportOptions,
  out: string,
): Promise<ExportResult> {
  const { key, assignment } = await (await import("./contract/run")).witnessOfCall(project, program, options);
  const contents = await filesOf(key, key.verifyingKeys[0], await loadCircuit(key), assignment);
  await writeFiles(project, out, contents, key);
  project.reporter.note(`${WITNESS_FILE} holds the private arguments.`);
  return {
    program: key.program,
    id: key.id,
    files: [...contents.keys()].map((name) => path.join(out, name)),
  };
}

async function writeFiles(project: Project, out: string, contents: Files, key: Stored): Promise<void> {
  const { reporter } = project;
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
}

export function describe({ program, id, files }: ExportResult): string[] {
  return fields({ program, id, files: files.map(shownPath).join(", ") });
}

async function ownFiles({ reporter }: Project, key: Key, input: Input | undefined): Promise<Files> {
  const circuit = await loadCircuit(key);
  if (input === undefined) return filesOf(key, key.verifyingKeys[0], circuit);
  const { signature } = key;
  const inputs = encodeInput(signature.inputs, input, reporter);
  const { assignment } = execute(
    { circuit, signature, weights: await loadWeights(key) },
    inputs,
    parseContext(),
  );
  return filesOf(key, key.verifyingKeys[0], circuit, assignment);
}

/** Hands over one part at a time, since all of them would not fit in memory. */
async function exportParts(
  { reporter }: Project,
  key: Key,
  input: Input | undefined,
  write: (index: number, contents: Files, part: Stored) => Promise<void>,
): Promise<void> {
  if (input !== undefined) {
    const run = { inputs: encodeInput(key.signature.inputs, input, reporter), context: parseContext() };
    await runParts(key, run, async (assignment, part, index) =>
      write(index, await filesOf(part, part.verifyingKey, part.circuit, assignment), part),
    );
    return;
  }
  for (const [index, part] of partsOf(key).entries()) {
    await write(index, await filesOf(part, part.verifyingKey, await loadCircuit(part)), part);
  }
}

async function filesOf(
  stored: Stored,
  verifyingKey: VerifyingKey,
  circuit: Circuit,
  assignment?: Assignment,
): Promise<Files> {
  const contents: Files = new Map([
    ["circuit.r1cs", encodeR1cs(circuit)],
    [PROVING_KEY_FILE, chunksOf(await checkedProvingKey(stored))],
    [VERIFYING_KEY_FILE, [Buffer.from(formatJson(verifyingKey))]],
  ]);
  if (assignment === undefined) return contents;
  assertSatisfied(assignment);
  return contents.set(WITNESS_FILE, encodeWtns(circuit.field, assignment.toBytes()));
}

async function importedFiles({ reporter }: Project, key: Key, { input }: ExportOptions): Promise<Files> {
  const contents: Files = new Map();
  const zkey = await (input === undefined ? attached(key, "zkey") : importedZkey(key, "make a witness"));
  if (zkey !== undefined) contents.set(PROVING_KEY_FILE, chunksOf(zkey));
  contents.set(VERIFYING_KEY_FILE, chunksOf(path.join(key.folder, VERIFYING_KEY_FILE)));
  reporter.note("An imported key does not hold its constraints, so there is no circuit.r1cs.");
  if (zkey !== undefined && input !== undefined) {
    const { field, witness } = await witnessFor(key, zkey, input);
    contents.set(WITNESS_FILE, encodeWtns(field, witness));
    reporter.note(`${WITNESS_FILE} holds the private input.`);
  }
  return contents;
}

/** The folder may hold another tool's key under one of the names that an export writes. */
async function assertReplacesOnlyCopies({ config }: Project, out: string, key: Stored): Promise<void> {
  const file = path.join(out, PROVING_KEY_FILE);
  const hash = await hashFile(file).catch(() => undefined);
  if (hash === undefined || hash === key.provingKeyHash) return;
  if (await new KeyStore(config.keys).holdsProvingKey(hash)) return;
  throw new LemmaError(
    `${quote(file)} is a proving key that this project has no copy of, and Lemma overwrites none.`,
    "Give another --out, or move that file away.",
  );
}
