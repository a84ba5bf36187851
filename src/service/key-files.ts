// How a key gets from the server to a worker: file by file, each asked for and checked by its SHA-256.

import { randomBytes } from "node:crypto";
import { createWriteStream, existsSync } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import { pipeline } from "node:stream/promises";
import { hashFile } from "../groth16/large-file";
import { type Key, PROVING_KEY_FILE } from "../receipt/key";
import type { Hex } from "../receipt/names";
import { partsOf } from "../receipt/parts";
import { isWithin } from "../receipt/paths";
import { SECRET_MODE } from "../receipt/secret-file";
import { LemmaError, quote } from "../support/errors";
import type { KeySource } from "./jobs/redis-jobs";

export interface KeyRef extends Pick<Key, "named"> {
  readonly program: string;
  readonly id: Hex;
  /** Hashes, by the path within the key's folder. Absent where no other machine works. */
  readonly files?: Readonly<Record<string, string>>;
}

/** The files that a server offers. */
export class KeyFiles {
  /** Workers learn it through Redis. */
  readonly token = randomBytes(32).toString("hex");
  readonly #listings = new Map<Hex, KeyRef["files"]>();
  readonly #paths = new Map<string, string>();

  async offer(key: Key): Promise<void> {
    // Proving keys are large, and the manifest has their hashes.
    const known = new Map(
      [key, ...partsOf(key)].map((each) => [path.join(each.folder, PROVING_KEY_FILE), each.provingKeyHash]),
    );
    const files: Record<string, string> = {};
    for (const name of await fs.readdir(key.folder, { recursive: true })) {
      const file = path.join(key.folder, name);
      if (!(await fs.stat(file)).isFile()) continue;
      const hash = known.get(file) ?? (await hashFile(file));
      files[name.replaceAll(path.sep, "/")] = hash;
      this.#paths.set(hash, file);
    }
    this.#listings.set(key.id, files);
  }

  refTo({ program, id, named }: Key): KeyRef {
    return { program, id, named, files: this.#listings.get(id) };
  }

  pathOf(hash: string): string | undefined {
    const file = this.#paths.get(hash);
    // A reply that broke off would have the worker try again for ever.
    return file !== undefined && existsSync(file) ? file : undefined;
  }
}

/** The server may come back, so the job is to be tried again. */
export class SourceAwayError extends Error {}

/** A worker's copies of the keys that its own folder lacks. */
export class FetchedKeys {
  /** By file, so that jobs which need the same one share its download. */
  readonly #downloads = new Map<string, Promise<void>>();

  constructor(
    readonly root: string,
    readonly source: () => Promise<KeySource | undefined>,
    readonly signal: AbortSignal,
  ) {}

  /** Gets those of the key's files that `isWanted`, unless they are there. */
  async fetch(ref: KeyRef, isWanted: (name: string) => boolean): Promise<void> {
    for (const { name, hash, file } of filesOf(this.root, ref)) {
      if (!isWanted(name) || existsSync(file)) continue;
      if (!this.#downloads.has(file)) {
        const done = this.source()
          .catch(() => undefined)
          .then((source) => download(source, hash, file, this.signal));
        this.#downloads.set(
          file,
          done.finally(() => this.#downloads.delete(file)),
        );
      }
      await this.#downloads.get(file);
    }
  }
}

/** A clone of a project may have a key's folder, and not its proving key. */
export function hasWholeKey(root: string, ref: KeyRef): boolean {
  return filesOf(root, ref).every(({ file }) => existsSync(file));
}

function filesOf(
  root: string,
  { program, id, files = {} }: KeyRef,
): Record<"name" | "hash" | "file", string>[] {
  return Object.entries(files).map(([name, hash]) => {
    const file = path.join(root, program, id, name);
    if (isWithin(root, file) && /^[0-9a-f]{64}$/.test(hash)) return { name, hash, file };
    throw new LemmaError(
      `The job lists ${quote(name)}, which is not a file of a key.`,
      "Check who can write to Redis.",
    );
  });
}

async function download(
  source: KeySource | undefined,
  hash: string,
  file: string,
  signal: AbortSignal,
): Promise<void> {
  const away = (cause?: unknown): never => {
    throw new SourceAwayError(`${source?.url ?? "The server"} does not send the key.`, { cause });
  };
  if (source === undefined) return away();
  const request = {
    headers: { authorization: `Bearer ${source.token}` },
    redirect: "error",
    signal,
  } as const;
  const response = await fetch(`${source.url.replace(/\/$/, "")}/keys/${hash}`, request).catch(away);
  if (!response.ok) await response.body?.cancel();
  if (response.status === 404)
    throw new LemmaError("The server no longer has this job's key.", "Prove again.");
  if (!response.ok) away();

  await fs.mkdir(path.dirname(file), { recursive: true, mode: 0o700 });
  const draft = `${file}.${randomBytes(6).toString("hex")}.tmp`;
  try {
    await pipeline(
      response.body as AsyncIterable<Uint8Array>,
      createWriteStream(draft, { mode: SECRET_MODE, flush: true }),
    ).catch((error: NodeJS.ErrnoException) =>
      error.syscall === undefined ? away(error) : Promise.reject(error),
    );
    if ((await hashFile(draft)) !== hash)
      throw new LemmaError(
        `The server's ${path.basename(file)} does not have its hash.`,
        "Restore the key's folder on the server.",
      );
    await fs.rename(draft, file);
  } catch (error) {
    await fs.rm(draft, { force: true });
    // A worker that shares the folder may have been first.
    if (!existsSync(file)) throw error;
  }
  // Those of a worker that was killed may be gigabytes.
  const folder = path.dirname(file);
  for (const name of await fs.readdir(folder))
    if (name.startsWith(`${path.basename(file)}.`) && name.endsWith(".tmp"))
      await fs.rm(path.join(folder, name), { force: true });
}
