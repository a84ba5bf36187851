// Keys and proofs that other tools made, as the project's own keys and receipts.

import path from "node:path";
import {
  type CheckedProof,
  checkProof,
  isZkey,
  type ProofFiles,
  readVerifyingKey,
} from "../src/receipt/foreign-files";
import { attach, importedId, importedReceipt, storeImported } from "../src/receipt/imported";
import { type Key, VERIFYING_KEY_FILE } from "../src/receipt/key";
import { KeyStore } from "../src/receipt/key-store";
import type { Hex } from "../src/receipt/names";
import { isKeyFolder, pathFrom } from "../src/receipt/paths";
import type { Receipt } from "../src/receipt/receipt";
import { LemmaError, quote } from "../src/support/errors";
import { readFile } from "../src/support/files";
import { nameForPath } from "./program-name";
import type { Project } from "./project";

const MAX_WASM_BYTES = 2 ** 30;
const WASM_MAGIC = "\0asm";

/** Stores the key, unless it is stored. */
export async function importKey(
  { config, reporter }: Project,
  source: { name: string; origin: string },
  files: { key: string; wasm?: string },
): Promise<Key> {
  if (files.wasm !== undefined) await assertIsWasmFor(files.key, files.wasm);
  const store = new KeyStore(config.keys);
  const verifyingKey = await readVerifyingKey(files.key);
  const isNew = !store.has(source.name, importedId(verifyingKey));
  let key = await storeImported(store, source, verifyingKey);
  if (isZkey(files.key)) key = await attach(key, "zkey", files.key);
  if (files.wasm !== undefined) key = await attach(key, "wasm", files.wasm);
  if (isNew) {
    reporter.note(
      `Imported ${quote(source.origin)} as the key ${key.id}. Its proofs bind no context, so anyone who sees one can copy it.`,
    );
  }
  return key;
}

/** Stores nothing. `files.key` may also be a configured name or a key's folder. */
export async function checkForeignProof(project: Project, files: ProofFiles): Promise<CheckedProof> {
  return checkProof({ ...files, key: (await locateKey(project, files.key)).file });
}

/** Fails unless the proof holds. Stores its key, so that the receipt can be verified and submitted. */
export async function receiptOfProof(project: Project, files: ProofFiles): Promise<Receipt> {
  const { file, program, stored } = await locateKey(project, files.key);
  // Imported, it would get a second verifier, which checks no range and no context.
  if (stored !== undefined && stored.setup !== "imported") {
    throw new LemmaError(
      `Lemma made the key in ${quote(stored.folder)}, and its verifier takes only receipts.`,
      "Make one with `lemma prove`, and submit that.",
    );
  }
  const checked = await checkProof({ ...files, key: file });
  if ("fault" in checked) {
    throw new LemmaError(
      `The proof ${quote(files.proof)} is not valid: ${checked.fault}.`,
      "Check that the three files belong together.",
    );
  }
  const { verifyingKey, signals, proof } = checked;
  const store = new KeyStore(project.config.keys);
  const name = program ?? (await programOf(project, store, file, importedId(verifyingKey)));
  const origin = pathFrom(project.hre.config.paths.root, file);
  return importedReceipt(await storeImported(store, { name, origin }, verifyingKey), signals, proof);
}

async function locateKey(
  { config }: Project,
  key: string,
): Promise<{ file: string; program?: string; stored?: Key }> {
  const settings = config.programs.get(key);
  if (settings !== undefined) {
    if ("key" in settings) return { file: settings.key, program: key };
    throw new LemmaError(
      `The program ${quote(key)} is not another tool's key.`,
      "Give a receipt, or for --key a verifying key's file.",
    );
  }
  if (!isKeyFolder(key)) return { file: path.resolve(key) };
  const stored = await new KeyStore(config.keys).openFolder(key);
  return { file: path.join(stored.folder, VERIFYING_KEY_FILE), program: stored.program, stored };
}

/** Deployments are recorded by program, so a key that the project already has keeps its name. */
async function programOf({ config }: Project, store: KeyStore, file: string, id: Hex): Promise<string> {
  const configured = [...config.programs.keys()];
  const byPath = nameForPath(file, configured);
  const holder = [...configured, byPath, ...(await store.programs())].find((name) => store.has(name, id));
  const naming = [...config.programs].find(([, settings]) => "key" in settings && settings.key === file);
  return holder ?? naming?.[0] ?? byPath;
}

async function assertIsWasmFor(key: string, wasm: string): Promise<void> {
  if (!isZkey(key)) {
    throw new LemmaError(
      `${quote(key)} is a verifying key, which cannot prove, so a witness program is of no use to it.`,
      "Give the .zkey in its place, or leave out the wasm.",
    );
  }
  const bytes = await readFile(wasm, "witness program", MAX_WASM_BYTES);
  if (bytes.toString("latin1", 0, WASM_MAGIC.length) === WASM_MAGIC) return;
  throw new LemmaError(
    `The witness program ${quote(wasm)} is not WebAssembly.`,
    "Give the .wasm file that circom --wasm wrote.",
  );
}
