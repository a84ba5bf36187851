// Blocks that have been checked, with their logs for one set of filters: a file for each aligned stretch of a chain.

import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import path from "node:path";
import type { Hex } from "viem";
import { LemmaError, quote } from "../../support/errors";
import { readFile, writeFile } from "../../support/files";
import type { Reporter } from "../../support/reporter";
import type { Log, LogFilter } from "./filter";

export const STRETCH = 256;
const VERSION = 1;
const MAX_BYTES = 2 ** 28;

/** Blocks of one stretch, each of which was seen to be the parent of the next. */
export interface Piece {
  readonly start: number;
  /** Of the parent of `start`, and then of each block. */
  readonly hashes: readonly Hex[];
  readonly logs: readonly Log[];
}

export function lastOf({ start, hashes }: Piece): number {
  return start + hashes.length - 2;
}

export function sliceOf({ start, hashes, logs }: Piece, first: number, last: number): Piece {
  return {
    start: first,
    hashes: hashes.slice(first - start, last - start + 2),
    logs: logs.filter(({ blockNumber }) => blockNumber >= first && blockNumber <= last),
  };
}

/** Undefined for a block that the piece does not name. */
export function hashIn({ start, hashes }: Piece, number: number): Hex | undefined {
  return hashes[number - start + 1];
}

/** With the later blocks of `other`, if they follow from it. */
export function extended(piece: Piece, other: Piece | undefined): Piece {
  const last = lastOf(piece);
  if (other === undefined || hashIn(other, last) !== hashIn(piece, last)) return piece;
  const { hashes, logs } = sliceOf(other, last + 1, lastOf(other));
  return { ...piece, hashes: [...piece.hashes, ...hashes.slice(1)], logs: [...piece.logs, ...logs] };
}

/** A file is its version and a checksum on one line, and then the piece as JSON. With no folder, nothing is kept. */
export class LogCache {
  readonly #name: string;

  constructor(
    readonly folder: string | undefined,
    chainId: number,
    filters: readonly LogFilter[],
    readonly reporter: Reporter,
  ) {
    this.#name = `${chainId}/logs/${sha256(JSON.stringify(filters.map(({ addresses, topics }) => [addresses, topics])))}`;
  }

  /** Of the stretch that has this block. It may be of a chain that has since been reorganised. */
  async read(number: number): Promise<Piece | undefined> {
    const file = this.#fileOf(number);
    if (file === undefined || !existsSync(file)) return undefined;
    const text = (await readFile(file, "cache of logs", MAX_BYTES)).toString();
    const [head, body = ""] = text.split("\n");
    const version = Number(/^lemma-logs (\d+) /.exec(head)?.[1]);
    if (version > VERSION)
      throw new LemmaError(
        `${quote(file)} has format version ${version}, and this Lemma reads version ${VERSION}.`,
        "Upgrade hardhat-lemma, or delete the file.",
      );
    if (head === this.#headOf(number, body)) return JSON.parse(body) as Piece;
    this.reporter.note(`${quote(file)} is damaged, so its blocks are checked again.`);
    return undefined;
  }

  async write(piece: Piece): Promise<void> {
    const file = this.#fileOf(piece.start);
    const size = piece.logs.reduce((total, { data }) => total + data.length + 512, 0);
    if (file === undefined || size > MAX_BYTES / 2) return;
    const body = JSON.stringify(piece);
    await writeFile(file, `${this.#headOf(piece.start, body)}\n${body}`);
  }

  /** The checksum covers the file's place, so that one which was moved is not taken for another filter's. */
  #headOf(number: number, body: string): string {
    return `lemma-logs ${VERSION} ${sha256(`${this.#placeOf(number)}\n${body}`)}`;
  }

  #placeOf(number: number): string {
    return `${this.#name}/${number - (number % STRETCH)}`;
  }

  #fileOf(number: number): string | undefined {
    return this.folder && path.join(this.folder, this.#placeOf(number));
  }
}

function sha256(text: string): string {
  return createHash("sha256").update(text).digest("hex");
}
