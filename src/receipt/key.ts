// One key's folder: what it holds, what its id covers, and how each file is checked when it is read.

import { createHash } from "node:crypto";
import path from "node:path";
import type { Circuit } from "../circuit/circuit";
import { decodeCircuit } from "../circuit/file";
import { curveOf } from "../groth16/key-coordinates";
import { hashFile } from "../groth16/large-file";
import type { VerifyingKey } from "../groth16/types";
import { checkVerifyingKey } from "../groth16/verify";
import { LemmaError, messageOf, quote } from "../support/errors";
import { readFile } from "../support/files";
import { readJson } from "./json-file";
import { type Manifest, readManifest } from "./manifest";
import type { Hex } from "./names";

export const CIRCUIT_FILE = "circuit.bin";
export const PROVING_KEY_FILE = "circuit.zkey";
export const VERIFYING_KEY_FILE = "verification_key.json";

/** The most that Node reads in one piece. */
const MAX_CIRCUIT_BYTES = 2 ** 31 - 1;

/** A stored key whose id has been checked. Its large files are read only by those who need them. */
export interface Key extends Manifest {
  readonly folder: string;
  /** One, or one for each part. */
  readonly verifyingKeys: readonly VerifyingKey[];
  /** For an imported key, the hashes of the files that the user named just now. */
  readonly named?: { readonly zkey?: string; readonly wasm?: string };
}

/** Covers all that gives a proof its meaning. The order of fields in the files does not matter. */
export function keyId(
  {
    circuitHash,
    signature,
    weightsCommitment,
    parts,
    links,
    call,
  }: Pick<Manifest, "circuitHash" | "signature" | "weightsCommitment" | "parts" | "links" | "call">,
  ...keys: VerifyingKey[]
): Hex {
  const listed = (spec: object): unknown[] =>
    Object.entries(spec)
      .filter(([, value]) => value !== undefined)
      .map(
        ([field, value]: [string, unknown]) =>
          [field, typeof value === "bigint" ? String(value) : value] as const,
      )
      .sort(([a], [b]) => (a < b ? -1 : 1));
  const points = keys.map((key) => [
    key.curve,
    key.vk_alpha_1,
    key.vk_beta_2,
    key.vk_gamma_2,
    key.vk_delta_2,
    key.IC,
  ]);
  const circuit = parts
    ? [links, parts.map((part) => [part.circuitHash, part.wiringHash, part.signals])]
    : circuitHash;
  const tensors = [signature.inputs, signature.outputs].map((specs) => specs.map(listed));
  const weights =
    signature.weights || weightsCommitment ? [signature.weights?.map(listed), weightsCommitment] : [];
  const flags = signature.contextless ? ["contextless"] : [];
  const prover = call
    ? [
        call.codeHash,
        call.selector,
        ...[call.lengths, call.models, call.statement, ...call.inputs, ...call.reads].map(listed),
      ]
    : [];
  const text = JSON.stringify([
    "lemma-key-1",
    circuit,
    ...tensors,
    ...points,
    ...weights,
    ...flags,
    ...prover,
  ]);
  return `0x${sha256([Buffer.from(text)])}`;
}

export function sha256(chunks: Iterable<Uint8Array>): string {
  const hash = createHash("sha256");
  for (const chunk of chunks) hash.update(chunk);
  return hash.digest("hex");
}

/** Needs only the manifest and the verifying key. */
export async function openKey(folder: string): Promise<Key> {
  const manifest = await readManifest(folder);
  const json = await readJson(path.join(folder, VERIFYING_KEY_FILE), "verifying key");
  let verifyingKeys: VerifyingKey[];
  try {
    verifyingKeys = await Promise.all(
      (manifest.parts && Array.isArray(json) ? json : [json]).map(checkVerifyingKey),
    );
  } catch (error) {
    throw damaged(folder, `${VERIFYING_KEY_FILE} is not a sound verifying key`, error);
  }
  const fits =
    verifyingKeys.length === (manifest.parts?.length ?? 1) &&
    verifyingKeys.every((key) => curveOf(key) === manifest.curve);
  if (!fits || keyId(manifest, ...verifyingKeys) !== manifest.id) {
    throw damaged(folder, "its manifest and verifying key do not give its id");
  }
  return { ...manifest, folder, verifyingKeys };
}

/** A Prover's key proves only with its chain at hand, and is bound only to its Prover. */
export function assertNotOfProver({ call, program }: Key): void {
  if (call === undefined) return;
  throw new LemmaError(
    `That key is of the Prover ${program}.`,
    "Give a task of Hardhat's the program's name, in place of the key.",
  );
}

/** A whole key, or one part of a split one. */
export type Stored = Pick<Key, "folder" | "circuitHash" | "provingKeyHash">;

export async function loadCircuit({ folder, circuitHash }: Stored): Promise<Circuit> {
  const file = path.join(folder, CIRCUIT_FILE);
  const bytes = await readFile(file, "circuit file", MAX_CIRCUIT_BYTES);
  if (sha256([bytes]) !== circuitHash)
    throw damaged(folder, `${CIRCUIT_FILE} is not the one it was made for`);
  return decodeCircuit(bytes, file);
}

/** The proving key's path, once its hash is checked: proofs from an altered key could leak the input. */
export async function checkedProvingKey({ folder, provingKeyHash }: Stored): Promise<string> {
  const file = path.join(folder, PROVING_KEY_FILE);
  const hash = await hashFile(file).catch((error: unknown) => {
    throw damaged(folder, `${PROVING_KEY_FILE} cannot be read (${quote(messageOf(error))})`, error);
  });
  if (hash === provingKeyHash) return file;
  throw damaged(folder, `${PROVING_KEY_FILE} is not the one that setup wrote`);
}

export function damaged(folder: string, reason: string, cause?: unknown): LemmaError {
  return new LemmaError(
    `The key in ${quote(folder)} is damaged: ${reason}.`,
    "Restore the folder from a copy. Or move it away to make a new key, which needs a new verifier.",
    { cause },
  );
}
