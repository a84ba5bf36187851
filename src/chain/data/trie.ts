// Reads a Merkle-Patricia trie from its nodes. A key is absent only where a node that was reached shows it.

import { keccak_256 } from "@noble/hashes/sha3.js";
import type { Hex } from "viem";
import { bytesOf, dataIn, decodeRlp, hexOf, integerIn, isData, type RlpItem, wordOf } from "./bytes";
import { ChainDataError } from "./errors";

export const EMPTY_ROOT: Hex = "0x56e81f171bcc55a6ff8345e692c0f86e5b48e01b996cadc001622fb5e363b421";
export const EMPTY_CODE_HASH: Hex = "0xc5d2460186f7233c927e7db2dcc703c0e500b653ca82273b7bfad8045d85a470";

/** Gives the node with that keccak hash, or throws. */
export type NodeOf = (hash: Hex) => Uint8Array;

export interface Account {
  readonly nonce: bigint;
  readonly balance: bigint;
  readonly storageRoot: Hex;
  readonly codeHash: Hex;
}

/** `key` is the path itself: the caller hashes it where the trie does. */
export function readTrie(root: Hex, key: Uint8Array, nodeOf: NodeOf): Uint8Array | undefined {
  if (root === EMPTY_ROOT) return undefined;
  const end = 2 * key.length;
  let node = decodeRlp(nodeOf(root), "A trie node");
  // Each turn uses at least one nibble of the key.
  for (let depth = 0; ;) {
    if (!Array.isArray(node)) throw malformed("is not a list");
    let child: RlpItem;
    if (node.length === 17) {
      if (depth === end) return valueIn(node[16]);
      child = node[nibbleAt(key, depth++)];
      if (child instanceof Uint8Array && child.length === 0) return undefined;
    } else if (node.length === 2) {
      const { path, start, length, isLeaf } = pathIn(node[0]);
      if (depth + length > end) return undefined;
      for (let index = 0; index < length; index++) {
        if (nibbleAt(path, start + index) !== nibbleAt(key, depth++)) return undefined;
      }
      if (isLeaf) return depth === end ? valueIn(node[1]) : undefined;
      child = node[1];
    } else {
      throw malformed("has neither 2 nor 17 items");
    }
    // A node of under 32 bytes stands in its parent in place of its hash.
    if (Array.isArray(child)) node = child;
    else if (child.length === 32) node = decodeRlp(nodeOf(hexOf(child)), "A trie node");
    else throw malformed("has a child that is neither a hash nor a node");
  }
}

export function accountIn(stateRoot: Hex, address: Hex, nodeOf: NodeOf): Account | undefined {
  if (!isData(address) || address.length !== 42) throw new RangeError("An address has 20 bytes.");
  const value = readTrie(stateRoot, keccak_256(bytesOf(address)), nodeOf);
  if (value === undefined) return undefined;
  const fields = decodeRlp(value, "An account");
  if (!Array.isArray(fields) || fields.length !== 4) {
    throw new ChainDataError("An account is not a list of 4 fields.", "Lemma reads only Ethereum's form.");
  }
  return {
    nonce: integerIn(fields[0], "An account's nonce"),
    balance: integerIn(fields[1], "An account's balance"),
    storageRoot: dataIn(fields[2], "An account's storage root", 32),
    codeHash: dataIn(fields[3], "An account's code hash", 32),
  };
}

export function slotIn(storageRoot: Hex, slot: bigint, nodeOf: NodeOf): bigint {
  const value = readTrie(storageRoot, keccak_256(wordOf(slot)), nodeOf);
  return value === undefined ? 0n : integerIn(decodeRlp(value, "A slot's value"), "A slot's value");
}

/** The first nibble is 2 for a leaf, plus 1 for an odd length. An even path starts after a zero nibble. */
function pathIn(path: RlpItem): { path: Uint8Array; start: number; length: number; isLeaf: boolean } {
  if (Array.isArray(path) || path.length === 0) throw malformed("has no path");
  const flags = nibbleAt(path, 0);
  const start = flags % 2 === 1 ? 1 : 2;
  const [length, isLeaf] = [2 * path.length - start, flags >= 2];
  if (flags > 3 || (start === 2 && nibbleAt(path, 1) !== 0) || (length === 0 && !isLeaf)) {
    throw malformed("has a malformed path");
  }
  return { path, start, length, isLeaf };
}

function nibbleAt(bytes: Uint8Array, index: number): number {
  return index % 2 === 0 ? bytes[index >> 1] >> 4 : bytes[index >> 1] & 15;
}

function valueIn(item: RlpItem): Uint8Array | undefined {
  if (Array.isArray(item)) throw malformed("has a list for its value");
  return item.length === 0 ? undefined : item;
}

function malformed(fault: string): ChainDataError {
  return new ChainDataError(`A trie node ${fault}.`);
}
