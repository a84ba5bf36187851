// The parts of a split key. Each has a folder like that of a whole key, under `parts/`.

import path from "node:path";
import type { Part, Wiring } from "../circuit/split";
import type { SplitKey } from "../groth16/split-seal";
import type { VerifyingKey } from "../groth16/types";
import { readFile } from "../support/files";
import { damaged, type Key, loadCircuit, sha256 } from "./key";
import type { PartEntry } from "./manifest";

export const WIRING_FILE = "wiring.json";
const MAX_WIRING_BYTES = 2 ** 28;

export interface KeyPart extends PartEntry {
  readonly folder: string;
  readonly verifyingKey: VerifyingKey;
}

/** From the key's folder. Parts count from 1. */
export function partFolder(index: number): string {
  return path.join("parts", String(index + 1));
}

/** None for a key that is not split. */
export function partsOf({ parts = [], folder, verifyingKeys }: Key): KeyPart[] {
  return parts.map((entry, i) => ({
    ...entry,
    folder: path.join(folder, partFolder(i)),
    verifyingKey: verifyingKeys[i],
  }));
}

/** What a verifier needs. Undefined for a key that is not split. */
export function splitKeyOf(key: Key): SplitKey | undefined {
  return key.parts && { parts: partsOf(key), linkCount: key.links! };
}

export async function loadPart(part: KeyPart): Promise<Part> {
  const bytes = await readFile(path.join(part.folder, WIRING_FILE), "wiring file", MAX_WIRING_BYTES);
  if (sha256([bytes]) !== part.wiringHash)
    throw damaged(part.folder, `${WIRING_FILE} is not the one it was made for`);
  // The key's id covers that hash.
  const { reads, writes } = JSON.parse(bytes.toString()) as Wiring;
  return { circuit: await loadCircuit(part), reads, writes, signals: part.signals };
}
