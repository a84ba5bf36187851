// A binary Patricia trie of height 251. The store and the checker of proofs both walk and change it with this code, and
// differ only in where a node comes from.

import { keccak_256 } from "@noble/hashes/sha3.js";
import type { Felt } from "../vm/values";

export const HEIGHT = 251;

/** A subtree. Only its height says whether it is a leaf, so no value can pass for a node. */
export interface Tree {
  /** A leaf's is its value. It is 0 where there is nothing. */
  readonly hash: Felt;
  /** Once it has been loaded, or if it is new. */
  node?: Node;
  /** Where a store has its node. */
  readonly at?: number;
}

export type Node =
  | { readonly left: Tree; readonly right: Tree }
  | { readonly child: Tree; readonly path: bigint; readonly length: number };

/** Gives the node that has the tree's hash, or throws. */
export type Load = (tree: Tree, height: number) => Node;

export interface Walk {
  /** From the root down. */
  readonly nodes: readonly Node[];
  /** 0 if the key is absent. */
  readonly value: Felt;
}

export const EMPTY: Tree = { hash: 0n };

export function wordsOf(node: Node): Buffer {
  const words = "left" in node ? [node.left.hash, node.right.hash] : [node.child.hash, node.path];
  return Buffer.from(words.map((word) => word.toString(16).padStart(64, "0")).join(""), "hex");
}

export function hashOf(node: Node): Felt {
  const hash = BigInt(`0x${Buffer.from(keccak_256(wordsOf(node))).toString("hex", 0, 20)}`);
  return "left" in node ? hash : hash + BigInt(node.length);
}

export function walk(root: Tree, key: Felt, load: Load): Walk {
  const nodes: Node[] = [];
  let tree = root;
  for (let height = HEIGHT; height > 0 && tree.hash !== 0n;) {
    const node = (tree.node ??= load(tree, height));
    nodes.push(node);
    const bits = bitsOf(key, height, lengthOf(node));
    if ("left" in node) tree = bits ? node.right : node.left;
    else tree = bits === node.path ? node.child : EMPTY;
    height -= lengthOf(node);
  }
  return { nodes, value: tree.hash };
}

/** The tree with one key changed. It loads what `walk` does, and for a deletion the sibling that moves up. */
export function put(tree: Tree, key: Felt, value: Felt, load: Load, height = HEIGHT): Tree {
  if (height === 0 || tree.hash === 0n) return edge({ hash: value }, bitsOf(key, height, height), height);
  const node = (tree.node ??= load(tree, height));
  const bits = bitsOf(key, height, lengthOf(node));
  const below = height - lengthOf(node);
  // An edge never leads to an edge: each map has one trie, and so one root.
  const joined = (child: Tree, path: bigint): Tree => {
    const next = below > 0 && child.hash !== 0n ? (child.node ??= load(child, below)) : undefined;
    return next === undefined || "left" in next
      ? edge(child, path, lengthOf(node))
      : edge(next.child, (path << BigInt(next.length)) | next.path, lengthOf(node) + next.length);
  };
  if ("left" in node) {
    const [own, sibling] = bits ? [node.right, node.left] : [node.left, node.right];
    const changed = put(own, key, value, load, below);
    return changed.hash === 0n ? joined(sibling, 1n - bits) : fork(bits, changed, sibling);
  }
  if (bits === node.path) return joined(put(node.child, key, value, load, below), bits);
  if (value === 0n) return tree;
  const rest = (bits ^ node.path).toString(2).length - 1;
  const old = edge(node.child, bitsOf(node.path, rest, rest), rest);
  const split = fork(bitsOf(bits, rest + 1, 1), put(EMPTY, key, value, load, below + rest), old);
  return edge(split, bits >> BigInt(rest + 1), node.length - rest - 1);
}

/** Of distinct keys, with each node hashed once. */
export function build(entries: readonly (readonly [key: Felt, value: Felt])[], height = HEIGHT): Tree {
  const leaves = entries.filter(([, value]) => value !== 0n);
  if (leaves.length === 0) return EMPTY;
  const [[first, value]] = leaves;
  const differing = leaves.reduce((bits, [key]) => bits | (key ^ first), 0n);
  const top = differing === 0n ? 0 : differing.toString(2).length;
  const side = (bit: bigint): Tree =>
    build(
      leaves.filter(([key]) => bitsOf(key, top, 1) === bit),
      top - 1,
    );
  const child = top === 0 ? { hash: value } : fork(0n, side(0n), side(1n));
  return edge(child, bitsOf(first, height, height - top), height - top);
}

/** How many bits of a key it uses up. */
export function lengthOf(node: Node): number {
  return "left" in node ? 1 : node.length;
}

/** The first `count` of the lowest `height`. */
function bitsOf(key: bigint, height: number, count: number): bigint {
  return BigInt.asUintN(count, key >> BigInt(height - count));
}

function edge(child: Tree, path: bigint, length: number): Tree {
  return length === 0 || child.hash === 0n ? child : treeOf({ child, path, length });
}

function fork(bit: bigint, own: Tree, sibling: Tree): Tree {
  return treeOf(bit ? { left: sibling, right: own } : { left: own, right: sibling });
}

function treeOf(node: Node): Tree {
  return { hash: hashOf(node), node };
}
