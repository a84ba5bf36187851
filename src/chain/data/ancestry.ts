// A Merkle tree over a run of blocks. A leaf holds its own number, so pairs are sorted and a path needs no sides.

import { createHash } from "node:crypto";
import type { Hex } from "viem";
import { bytesOf, hexOf, isData, isWord, wordOf } from "./bytes";

/**
 * Shows that blocks are in the run from `first` to some head. That the run is a chain is known only to
 * whoever built `root`, so a second party builds it again with `HeaderIndex.prove`, and compares.
 */
export interface Ancestry {
  readonly first: bigint;
  readonly root: Hex;
  /** By decimal block number. */
  readonly paths: Record<string, Hex[]>;
}

const [LEAF, PAIR, ROOT] = [0, 1, 2].map((domain) => Uint8Array.of(domain));
const MAX_PATH = 64;

export function isInAncestry(ancestry: Ancestry, block: { number: bigint; hash: Hex }): boolean {
  const { first, root, paths } = ancestry;
  const path = paths[block.number.toString()] as Hex[] | undefined;
  if (path === undefined || path.length > MAX_PATH || ![block.hash, ...path].every(isHash)) return false;
  if (!isWord(first) || !isWord(block.number) || block.number < first) return false;
  const top = path.map(bytesOf).reduce(pairOf, leafOf(block.number, bytesOf(block.hash)));
  return rootOf(first, top) === root;
}

export function leafOf(number: bigint, hash: Uint8Array): Buffer {
  return sha256(LEAF, wordOf(number), hash);
}

export function rootOf(first: bigint, top: Uint8Array): Hex {
  return hexOf(sha256(ROOT, wordOf(first), top));
}

/** Pairs neighbours until one node is left. An odd one out goes up as it is. */
export function treeOf(leaves: readonly Buffer[]): { top: Buffer; pathOf(index: number): Hex[] } {
  const levels = [leaves];
  for (let level = leaves; level.length > 1; levels.push(level)) {
    const below = level;
    level = Array.from({ length: Math.ceil(below.length / 2) }, (_, index) =>
      2 * index + 1 < below.length ? pairOf(below[2 * index], below[2 * index + 1]) : below[2 * index],
    );
  }
  return {
    top: levels.at(-1)![0],
    pathOf: (index) =>
      levels.flatMap((level, height) => {
        const sibling = (index >> height) ^ 1;
        return sibling < level.length ? [hexOf(level[sibling])] : [];
      }),
  };
}

function pairOf(a: Buffer, b: Buffer): Buffer {
  return a.compare(b) <= 0 ? sha256(PAIR, a, b) : sha256(PAIR, b, a);
}

function isHash(value: unknown): boolean {
  return isData(value) && value.length === 66;
}

function sha256(...parts: Uint8Array[]): Buffer {
  return createHash("sha256").update(Buffer.concat(parts)).digest();
}
