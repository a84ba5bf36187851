// How far the proof of a split program has come, so that the next run on the same input can carry on.

import { createHash, randomBytes } from "node:crypto";
import fs from "node:fs/promises";
import path from "node:path";
import type { Field } from "../circuit/field";
import * as z from "../support/schema";
import { parseDocument, readJson } from "./json-file";
import { type Key, sha256 } from "./key";
import { bytes32Schema, bytesSchema, type Hex } from "./names";
import { writeSecret } from "./secret-file";

const VERSION = 1;
/** Beside the key's folder and not in it, since that folder is shared with others. */
const FOLDER = ".proving";
/** A file's name would confirm a guess at the input. */
const FOLDER_MODE = 0o700;
const ABANDONED_AFTER_MS = 7 * 24 * 60 * 60 * 1000;

const schema = z.strictObject({
  version: z.literal(VERSION),
  seed: bytes32Schema,
  proofs: z.array(bytesSchema),
});

/** Only time is lost if it cannot be read or written, so neither fails. */
export class Checkpoint {
  #draws = 0;

  private constructor(
    readonly file: string,
    /** Secret: every salt of the run follows from it. */
    readonly seed: Hex,
    /** Of the first parts. They are to be checked before they are used. */
    readonly proofs: readonly Hex[],
  ) {}

  /** `run` lists all that the prover chose. */
  static async open(key: Key, run: readonly (bigint | string)[]): Promise<Checkpoint> {
    const name = sha256([Buffer.from([key.id, ...run].join())]);
    const file = path.join(path.dirname(key.folder), FOLDER, `${name}.secret.json`);
    await removeAbandoned(path.dirname(file));
    try {
      const json = await readJson(file, "checkpoint", { secret: true });
      const { seed, proofs } = parseDocument(json, "The checkpoint", {
        version: VERSION,
        schema,
        remedy: "",
      });
      return new Checkpoint(file, seed, proofs);
    } catch {
      return new Checkpoint(file, `0x${randomBytes(32).toString("hex")}`, []);
    }
  }

  /** The same salts, in the same order, for as long as the checkpoint lasts. */
  nextSalt({ order }: Field): bigint {
    return BigInt(`0x${createHash("sha512").update(`${this.seed} ${this.#draws++}`).digest("hex")}`) % order;
  }

  /** Whether it was written. */
  async save(proofs: readonly Hex[]): Promise<boolean> {
    try {
      await fs.mkdir(path.dirname(this.file), { recursive: true, mode: FOLDER_MODE });
      await writeSecret(this.file, JSON.stringify({ version: VERSION, seed: this.seed, proofs }), {
        replace: true,
      });
      return true;
    } catch {
      return false;
    }
  }

  async clear(): Promise<void> {
    await fs.rm(this.file, { force: true }).catch(() => {});
    // This fails, as it should, if the folder holds another.
    await fs.rmdir(path.dirname(this.file)).catch(() => {});
  }
}

async function removeAbandoned(folder: string): Promise<void> {
  for (const name of await fs.readdir(folder).catch(() => [])) {
    const file = path.join(folder, name);
    const stats = await fs.lstat(file).catch(() => undefined);
    if (stats && Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS) await fs.rm(file).catch(() => {});
  }
}
