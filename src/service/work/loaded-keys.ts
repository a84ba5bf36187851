// The keys that a process has used, kept decoded and checked.

import fs from "node:fs/promises";
import path from "node:path";
import type { Circuit } from "../../circuit/circuit";
import { proveWitness } from "../../groth16/prove";
import type { Proof } from "../../groth16/types";
import { proveChecked } from "../../receipt/checked-proof";
import {
  CIRCUIT_FILE,
  damaged,
  type Key,
  loadCircuit,
  PROVING_KEY_FILE,
  sha256,
  type Stored,
} from "../../receipt/key";
import { KeyStore } from "../../receipt/key-store";
import type { Keys } from "../../receipt/keys";
import type { Hex } from "../../receipt/names";
import { silentReporter } from "../../support/reporter";

/** By the sizes of their files. */
const MAX_BYTES = 2 ** 30;
const SMALL = 2 ** 16;

export class LoadedKeys implements Keys {
  /** The least recently used is first. */
  readonly #held = new Map<string, { value: unknown; bytes: number }>();

  /** The keys that the present job takes from `fetchedRoot`. */
  fetched: readonly Hex[] = [];

  constructor(
    readonly ownRoot: string,
    readonly fetchedRoot: string,
  ) {}

  open(program: string, id: Hex): Promise<Key> {
    const root = this.fetched.includes(id) ? this.fetchedRoot : this.ownRoot;
    return this.keep(path.join(root, program, id), () => new KeyStore(root).open(program, id));
  }

  async circuit(key: Stored): Promise<Circuit> {
    const file = path.join(key.folder, CIRCUIT_FILE);
    return this.keep(file, () => loadCircuit(key), await sizeOf(file));
  }

  async prove(key: Stored, witness: Uint8Array): Promise<Proof> {
    const file = path.join(key.folder, PROVING_KEY_FILE);
    const size = await sizeOf(file);
    if (!this.#held.has(file) && (size === 0 || size > MAX_BYTES / 2))
      return proveChecked(key, witness, silentReporter);
    const load = async (): Promise<Buffer> => {
      const bytes = await fs.readFile(file);
      if (sha256([bytes]) === key.provingKeyHash) return bytes;
      throw damaged(key.folder, `${PROVING_KEY_FILE} is not the one that setup wrote`);
    };
    return (await proveWitness(await this.keep(file, load, size), witness)).proof;
  }

  async keep<Value>(name: string, load: () => Value | Promise<Value>, bytes = SMALL): Promise<Value> {
    const entry = this.#held.get(name) ?? { value: await load(), bytes };
    this.#held.delete(name);
    let total = [...this.#held.values()].reduce((sum, each) => sum + each.bytes, entry.bytes);
    for (const [oldest, each] of this.#held) {
      if (total <= MAX_BYTES) break;
      this.#held.delete(oldest);
      total -= each.bytes;
    }
    this.#held.set(name, entry);
    return entry.value as Value;
  }
}

/** Whoever reads a missing file explains it. */
async function sizeOf(file: string): Promise<number> {
  return (await fs.stat(file).catch(() => undefined))?.size ?? 0;
}
