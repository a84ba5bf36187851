// The root of a trie that holds a list, as a block's receipts are held. Nothing is stored: it is hashed as it is built.

import { keccak_256 } from "@noble/hashes/sha3.js";
import type { Hex } from "viem";
import { keccakOf } from "../data/bytes";
import { encodeRlp, integerItem, type Item } from "./rlp";

/** The key has a hex digit for each nibble. No key is the start of another, so a branch holds no value. */
type Entry = readonly [key: string, value: Uint8Array];

const NOTHING = new Uint8Array(0);

export function rootOfList(values: readonly Uint8Array[]): Hex {
  const entries = values.map((value, i): Entry => [encodeRlp(integerItem(i)).toString("hex"), value]);
  return keccakOf(encodeRlp(nodeOf(entries, 0)));
}

/** The keys agree before `depth`. */
function nodeOf(entries: readonly Entry[], depth: number): Item {
  if (entries.length === 0) return NOTHING;
  const [[first, value]] = entries;
  if (entries.length === 1) return [pathOf(first.slice(depth), true), value];
  let shared = depth;
  while (entries.every(([key]) => key[shared] === first[shared])) shared++;
  if (shared > depth) return [pathOf(first.slice(depth, shared), false), linkTo(nodeOf(entries, shared))];
  const children = Array.from({ length: 16 }, (): Entry[] => []);
  for (const entry of entries) children[parseInt(entry[0][depth], 16)].push(entry);
  return [...children.map((each) => linkTo(nodeOf(each, depth + 1))), NOTHING];
}

function linkTo(node: Item): Item {
  const bytes = encodeRlp(node);
  return bytes.length < 32 ? node : keccak_256(bytes);
}

function pathOf(nibbles: string, isLeaf: boolean): Hex {
  const isOdd = nibbles.length % 2 === 1;
  return `0x${(isLeaf ? 2 : 0) + Number(isOdd)}${isOdd ? "" : "0"}${nibbles}`;
}
