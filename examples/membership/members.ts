// What happens outside the circuit: members make secrets, and the list is made from their leaves.

import { randomBytes } from "node:crypto";
import { merkleTree, poseidon } from "hardhat-lemma/circuit";
import { DEPTH } from "./circuit";

export interface Claim {
  root: bigint;
  scope: bigint;
  secret: bigint;
  index: number;
  siblings: bigint[];
}

/** 31 bytes always fit in the field. */
export function newSecret(): bigint {
  return BigInt(`0x${randomBytes(31).toString("hex")}`);
}

/** All that a member gives to whoever keeps the list. */
export function leafOf(secret: bigint): bigint {
  return poseidon([secret]);
}

export function rootOf(leaves: readonly bigint[]): bigint {
  return merkleTree(leaves, DEPTH).root;
}

/** The circuit's input. */
export function claimOf(secret: bigint, leaves: readonly bigint[], scope: bigint): Claim {
  const index = leaves.indexOf(leafOf(secret));
  if (index < 0) throw new Error("This secret's leaf is not on the list.");
  const tree = merkleTree(leaves, DEPTH);
  return { root: tree.root, scope, secret, index, siblings: tree.siblings(index) };
}
