// The trie once more, from its definition and with nothing of Lemma's, and proofs that no store would give.

import { solidityPackedKeccak256 } from "ethers";
import type { StateProof, WireNode } from "../../../../src/programs/cairo/state/wire";
import { seededRandom } from "../../../../src/support/random";

export const LABEL = 0x6d795f74726965n;
export const MY_KEY = 0x6d795f6b6579n;
/** Of { my_key: 42 }, as HDP's server recorded it. */
export const MY_ROOT = 0xf153c6cd2bc40a4ec675068562f4ddefadc23030n;
export const PRIME = 2n ** 251n + 17n * 2n ** 192n + 1n;

export type Entries = ReadonlyMap<bigint, bigint>;
export type Four = [kind: bigint, first: bigint, second: bigint, length: bigint];

export const hex = (value: bigint) => `0x${value.toString(16)}`;
export const mapOf = (entries: Record<number, number>) =>
  new Map(Object.entries(entries).map(([key, value]) => [BigInt(key), BigInt(value)]));

export function hashOf([, first, second, length]: Four): bigint {
  return (BigInt(solidityPackedKeccak256(["uint256", "uint256"], [first, second])) >> 96n) + length;
}

export function rootOf(entries: Entries): bigint {
  const below = (leaves: [bits: string, value: bigint][]): bigint => {
    const [[first, value]] = leaves;
    if (first === "") return value;
    let shared = 0;
    while (shared < first.length && leaves.every(([bits]) => bits[shared] === first[shared])) shared++;
    const under = (prefix: string) =>
      below(
        leaves.flatMap(([bits, each]) =>
          bits.startsWith(prefix) ? [[bits.slice(prefix.length), each]] : [],
        ),
      );
    const path = first.slice(0, shared);
    return hashOf(
      shared === 0
        ? [0n, under("0"), under("1"), 0n]
        : [1n, under(path), BigInt(`0b${path}`), BigInt(shared)],
    );
  };
  const kept = [...entries].filter(([, value]) => value !== 0n);
  return kept.length === 0
    ? 0n
    : below(kept.map(([key, value]) => [key.toString(2).padStart(251, "0"), value]));
}

/** Few keys, which part at the top, at the bottom and between. A third of the writes delete. */
export function randomWrites(seed: number, count: number) {
  const random = seededRandom(seed);
  const pick = <Item>(items: Item[]) => items[Math.floor(random() * items.length)];
  const wide = () => BigInt(`0b${Array.from({ length: 251 }, () => pick([0, 1])).join("")}`);
  const keys = [0n, 1n, 2n, 3n, 2n ** 250n, 2n ** 251n - 1n, wide(), wide()];
  while (keys.length < 14) keys.push(pick(keys) ^ (1n << BigInt(Math.floor(random() * 251))));
  const writes = Array.from({ length: count }, () => [
    pick(keys),
    pick([0n, 0n, 1n, 2n, PRIME - 1n, wide()]),
  ]);
  return { keys, writes };
}

export function wireOf([kind, first, second, length]: Four): WireNode {
  if (kind === 0n) return { Binary: { left: hex(first), right: hex(second) } };
  const bits = length === 0n ? "" : second.toString(2).padStart(Number(length), "0");
  const path = (bits.match(/.{1,8}/g) ?? []).map((byte) => parseInt(byte.padEnd(8, "0"), 2));
  return { Edge: { child: hex(first), path, bit_len: Number(length) } };
}

export function readProof(root: bigint, key: bigint, value: bigint, nodes: Four[]): StateProof {
  const leaf = { key: hex(key), data: { value: hex(value) } };
  return { Read: { trie_label: hex(LABEL), trie_root: hex(root), state_proof: nodes.map(wireOf), leaf } };
}

const edge = (child: bigint, path: bigint, length: number): Four => [1n, child, path, BigInt(length)];
const binary = (left: bigint, right: bigint): Four => [0n, left, right, 0n];

/** The nodes of { 1: 10, 2: 20, 3: 30 }. Key 1 is under TOP, FORK and ONE, and the others under TOP, FORK and PAIR. */
export const [ONE, PAIR] = [edge(10n, 1n, 1), binary(20n, 30n)];
export const FORK = binary(hashOf(ONE), hashOf(PAIR));
export const TOP = edge(hashOf(FORK), 0n, 249);
export const ROOT = hashOf(TOP);

type Forgery = [root: bigint, key: bigint, claimed: bigint, nodes: Four[], reason: RegExp];
const own = (key: bigint, claimed: bigint, nodes: Four[], reason: RegExp): Forgery => [
  hashOf(nodes[0]),
  key,
  claimed,
  nodes,
  reason,
];
const AS_LEAF = edge(hashOf(PAIR), 1n, 251);

/** Reads that no checker may take. The later ones have good hashes, under a root of the forger's own. */
export const FORGED_READS: Record<string, Forgery> = {
  "another value": [ROOT, 2n, 21n, [TOP, FORK, binary(21n, 30n)], /wrong hash/],
  "no nodes, for absence": [ROOT, 2n, 0n, [], /too few/],
  "a list cut short, with a node's hash as the value": [ROOT, 2n, hashOf(PAIR), [TOP, FORK], /too few/],
  "the other branch": [ROOT, 2n, 0n, [TOP, FORK, ONE], /wrong hash/],
  "nodes out of order": [ROOT, 2n, 20n, [FORK, TOP, PAIR], /wrong hash/],
  "a node twice": [ROOT, 2n, 20n, [TOP, FORK, PAIR, PAIR], /too many/],
  "nodes after the key has left the trie": [ROOT, 8n, 0n, [TOP, FORK], /too many/],
  "nodes under the empty root": [0n, 2n, 20n, [TOP, FORK, PAIR], /too many/],
  "a stale proof": [rootOf(mapOf({ 1: 10, 2: 20 })), 2n, 20n, [TOP, FORK, PAIR], /wrong hash/],
  "an edge that leads elsewhere": [ROOT, 2n, 0n, [edge(hashOf(FORK), 1n, 249)], /wrong hash/],
  "an edge as a binary node": [ROOT, 2n ** 250n, 0n, [binary(hashOf(FORK), 0n)], /wrong hash/],
  "a binary node as an edge of no length": [ROOT, 2n, 0n, [TOP, FORK, edge(20n, 30n, 0)], /at least 1/],
  "a key of 252 bits": [ROOT, 2n ** 251n + 2n, 20n, [TOP, FORK, PAIR], /2\^251/],
  "a value as a node": own(1n, 20n, [AS_LEAF, PAIR], /too many/),
  "an edge of 252 bits": own(1n, 5n, [edge(5n, 1n, 252)], /at most 251/),
  "an edge past the leaves": own(0n, 0n, [binary(hashOf(AS_LEAF), 1n), AS_LEAF], /no trie has/),
  "a path with too many bits": own(0n, 0n, [edge(5n, 256n, 8)], /just the bytes/),
  "an edge below an edge": own(1n, 10n, [edge(hashOf(ONE), 0n, 250), ONE], /edge below an edge/),
  "an edge to nothing": own(1n, 0n, [edge(0n, 1n, 251)], /no trie has/),
  "a binary node with one child": own(2n ** 250n, 0n, [binary(1n, 0n)], /no trie has/),
  "a child that is no hash": own(0n, 0n, [edge(2n ** 161n, 1n, 1)], /no trie has/),
  "a value outside the field": own(1n, PRIME, [edge(PRIME, 1n, 251)], /a felt/),
};
