// Another tool's key in the store. Its id depends on the verifying key alone, so a `.zkey` and the JSON
// exported from it are one key, with one verifier. The files for proving may therefore arrive later: each
// is named by its hash, and so is added without replacing anything.

import { existsSync } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import { scalarField } from "../circuit/field";
import type { Signature } from "../circuit/signature";
import { chunksOf, hashFile } from "../groth16/large-file";
import { encodeProof } from "../groth16/seal";
import type { Proof, VerifyingKey } from "../groth16/types";
import { curveOf } from "../groth16/key-coordinates";
import { LemmaError, messageOf, quote } from "../support/errors";
import { writeFile } from "../support/files";
import { parseContext } from "./context";
import { damaged, type Key, keyId } from "./key";
import type { KeyStore } from "./key-store";
import type { Hex } from "./names";
import { toOutputs } from "./outputs";
import { type Receipt, RECEIPT_VERSION } from "./receipt";

type Attachment = "zkey" | "wasm";

export function importedId(verifyingKey: VerifyingKey): Hex {
  return keyId({ signature: signatureOf(verifyingKey) }, verifyingKey);
}

export async function storeImported(
  store: KeyStore,
  { name: program, origin }: { name: string; origin: string },
  verifyingKey: VerifyingKey,
): Promise<Key> {
  if (verifyingKey.nPublic === 0) {
    throw new LemmaError(
      `The key ${quote(origin)} has no public signal, so one proof of it would serve everyone for ever.`,
      "Make an input or an output of its circuit public.",
    );
  }
  const id = importedId(verifyingKey);
  if (store.has(program, id)) return store.open(program, id);
  const description = {
    program,
    kind: "circuit",
    origin,
    identity: { source: "", settings: {} },
    curve: curveOf(verifyingKey),
    signature: signatureOf(verifyingKey),
    layers: [],
  };
  return store.add({ description }, { setup: "imported" }, verifyingKey).catch((error: unknown) => {
    // Another process may have imported it meanwhile.
    if (store.has(program, id)) return store.open(program, id);
    throw error;
  });
}

/** Copies a file into the key's folder, unless it is there. */
export async function attach(key: Key, kind: Attachment, file: string): Promise<Key> {
  const hash = await hashFile(file).catch((cause: unknown) => {
    throw new LemmaError(`Cannot read ${quote(file)}: ${messageOf(cause)}.`, "Check the path.", { cause });
  });
  const copy = path.join(key.folder, `${hash}.${kind}`);
  if (!existsSync(copy)) await writeFile(copy, chunksOf(file));
  return { ...key, named: { ...key.named, [kind]: hash } };
}

/** The path of the key's file of this kind, once its hash is checked, or undefined if it has none. */
export async function attached({ folder, named }: Key, kind: Attachment): Promise<string | undefined> {
  const pattern = new RegExp(`^${named?.[kind] ?? "[0-9a-f]{64}"}\\.${kind}$`);
  const names = (await fs.readdir(folder)).filter((name) => pattern.test(name));
  if (names.length === 0) return undefined;
  if (names.length > 1) {
    throw new LemmaError(
      `The key in ${quote(folder)} was imported with ${names.length} different .${kind} files.`,
      "Name the one to use: give the .zkey as the program, and the .wasm with --wasm.",
    );
  }
  const file = path.join(folder, names[0]);
  if (`${await hashFile(file)}.${kind}` === names[0]) return file;
  throw damaged(folder, `its .${kind} file is not the one that was imported`);
}

export function importedReceipt(
  { program, id, signature }: Key,
  signals: readonly bigint[],
  proof: Proof,
): Receipt {
  return {
    version: RECEIPT_VERSION,
    program,
    id,
    outputs: toOutputs(signature.outputs, signals),
    context: parseContext(),
    seal: { type: "groth16", proof: encodeProof(proof) },
  };
}

function signatureOf(key: VerifyingKey): Signature {
  const max = scalarField(curveOf(key)).order - 1n;
  return {
    inputs: [],
    outputs: [{ name: "publicSignals", type: "field", shape: [key.nPublic], fractionBits: 0, min: 0n, max }],
    contextless: true,
  };
}
