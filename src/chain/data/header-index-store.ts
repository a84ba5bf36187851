// The header index's files: for each aligned segment of a chain, one run of linked block hashes.

import { createHash } from "node:crypto";
import fs from "node:fs/promises";
import path from "node:path";
import { LemmaError, quote } from "../../support/errors";
import { readFile, writeFile } from "../../support/files";
import type { Reporter } from "../../support/reporter";
import { hexOf, wordOf } from "./bytes";

export const SEGMENT = 4096n;

/** Blocks of one segment, each of which was seen to be the parent of the next. */
export interface Run {
  readonly start: bigint;
  /** 32 bytes each: the hash of the parent of `start`, then those of the run's blocks. */
  readonly hashes: Buffer;
  /** The top of the segment's tree, where the run fills the segment. */
  readonly top?: Buffer;
}

export function lengthOf(run: Run): number {
  return run.hashes.length / 32 - 1;
}

export function endOf(run: Run): bigint {
  return run.start + BigInt(lengthOf(run) - 1);
}

/** For a block of the run, or the one before it. */
export function hashIn(run: Run, number: bigint): Buffer {
  const offset = 32 * Number(number - run.start + 1n);
  return run.hashes.subarray(offset, offset + 32);
}

const MAGIC = Buffer.from("lemmahdr");
const VERSION = 1;
const [VERSION_AT, CHAIN_AT, START_AT, TOP_AT, HASHES_AT] = [8, 12, 44, 76, 108];
const NO_TOP = Buffer.alloc(32);
/** Well above this version's size, so that a later version's file is still recognised. */
const MAX_BYTES = 2 ** 24;

export class RunStore {
  private readonly memory = new Map<string, Run>();

  constructor(private readonly folder: string | undefined) {}

  async read(chainId: number, segment: bigint, reporter: Reporter): Promise<Run | undefined> {
    const file = this.fileOf(chainId, segment);
    if (this.folder === undefined) return this.memory.get(file);
    const stats = await fs.stat(file).catch(() => undefined);
    if (stats === undefined) return undefined;
    const bytes = stats.size > MAX_BYTES ? undefined : await readFile(file, "header index file", MAX_BYTES);
    const run = bytes && decode(bytes, file, chainId, segment);
    if (run === undefined) reporter.note(`${quote(file)} is damaged, so its headers are fetched again.`);
    return run;
  }

  /** Of two processes that write at once, one wins whole. Either's run is true, so the loser only refetches. */
  async write(chainId: number, run: Run): Promise<void> {
    const file = this.fileOf(chainId, run.start / SEGMENT);
    if (this.folder === undefined) this.memory.set(file, run);
    else await writeFile(file, encode(chainId, run));
  }

  private fileOf(chainId: number, segment: bigint): string {
    return path.join(this.folder ?? "", String(chainId), `${segment * SEGMENT}.bin`);
  }
}

function encode(chainId: number, { start, hashes, top = NO_TOP }: Run): Buffer {
  const version = Buffer.alloc(4);
  version.writeUInt32BE(VERSION);
  const body = Buffer.concat([MAGIC, version, wordOf(BigInt(chainId)), wordOf(start), top, hashes]);
  return Buffer.concat([body, checksumOf(body)]);
}

function decode(bytes: Buffer, file: string, chainId: number, segment: bigint): Run | undefined {
  const body = bytes.subarray(0, -32);
  if (body.length < CHAIN_AT || !body.subarray(0, VERSION_AT).equals(MAGIC)) return undefined;
  // Every version ends in this checksum, so that a damaged version number is not taken for a newer one.
  if (!checksumOf(body).equals(bytes.subarray(-32))) return undefined;
  const version = body.readUInt32BE(VERSION_AT);
  if (version > VERSION) {
    throw new LemmaError(
      `The header index file ${quote(file)} has format version ${version}, and this Lemma reads ${VERSION}.`,
      "Upgrade hardhat-lemma, or set lemma.paths.headers to another folder.",
    );
  }
  const hashes = body.subarray(HASHES_AT);
  if (version !== VERSION || hashes.length < 64 || hashes.length % 32 !== 0) return undefined;
  const wordAt = (offset: number): bigint => BigInt(hexOf(body.subarray(offset, offset + 32)));
  const run = { start: wordAt(START_AT), hashes };
  if (wordAt(CHAIN_AT) !== BigInt(chainId)) return undefined;
  if (run.start / SEGMENT !== segment || endOf(run) / SEGMENT !== segment) return undefined;
  // A copy, so that keeping the top does not keep the whole file in memory.
  const top = Buffer.from(body.subarray(TOP_AT, HASHES_AT));
  return lengthOf(run) === Number(SEGMENT) ? { ...run, top } : run;
}

function checksumOf(body: Buffer): Buffer {
  return createHash("sha256").update(body).digest();
}
