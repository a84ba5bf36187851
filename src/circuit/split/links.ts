// How wires cross from one part to later ones, and what that costs.

import { bitLength } from "../field";
import type { Bounds } from "../int";

/** A word must read as positive on either curve. */
const WORD_BITS = 252;
/** A wider value is cheaper to hash whole than to range-check twice. */
const WIDEST_PACKED = 56;
/** One permutation of the commitment's sponge, which takes four words. */
const PERMUTATION_COST = 300;
/** The signal's constraint, and its binding row in the key. */
export const SIGNAL_COST = 2;

/** A wire in a word. With no `width` it is the whole word, and any element of the field. */
export interface Cargo {
  readonly wire: number;
  readonly min: bigint;
  readonly width?: number;
}

export type Word = readonly Cargo[];

export interface Link {
  /** The part that makes it. */
  readonly maker: number;
  readonly words: readonly Word[];
  /** How many words the links before it have. */
  readonly firstWord: number;
}

export function cargoOf(wire: number, { min, max }: Bounds): Cargo {
  const width = Math.max(1, bitLength(max - min));
  return width > WIDEST_PACKED ? { wire, min: 0n } : { wire, min, width };
}

/** Neighbours stay together, since they tend to be read together. */
export function packWords(cargo: readonly Cargo[]): Word[] {
  const words: Cargo[][] = [];
  let [open, bits]: [Cargo[], number] = [[], WORD_BITS];
  for (const item of cargo) {
    if (item.width === undefined) {
      words.push([item]);
      continue;
    }
    if (bits + item.width > WORD_BITS) {
      words.push((open = []));
      bits = 0;
    }
    open.push(item);
    bits += item.width;
  }
  return words;
}

/** Of committing to this many words and a salt. */
export function hashCost(words: number): number {
  return PERMUTATION_COST * Math.ceil((words + 1) / 4) + SIGNAL_COST;
}

export function unpackCost(word: Word): number {
  return word.reduce((total, { width = 0 }) => total + width, 1);
}

/** An upper bound on what a wire adds to the part that sends it, in links of `linkWords` words. */
export function sendCost({ width }: Cargo, linkWords: number): number {
  const word = 1 + hashCost(linkWords) / linkWords;
  return width === undefined ? word : width + 1 + (word * width) / (WORD_BITS - WIDEST_PACKED);
}

/** What the last word and the last link, which may not be full, add to the sum of `sendCost`. */
export const SEND_OVERHEAD = 2 * PERMUTATION_COST;
