// Checks proofs, with no store.

import { LemmaError } from "../../../support/errors";
import { type Felt, PRIME } from "../vm/values";
import { hashOf, HEIGHT, lengthOf, type Load, put, type Tree, walk } from "./trie";
import {
  type Action,
  fromWire,
  hex,
  MAX_ACTIONS,
  type Slot,
  type StateProof,
  stateProofsSchema,
  type WireLeaf,
  type WireNode,
} from "./wire";

const MAX_HASH = 2n ** 160n - 1n + BigInt(HEIGHT);
const REMEDY = "The proofs were changed, or are of another run, or the state server is wrong. Prove again.";

/** Its message is a clause. */
class Flaw extends Error {}

/** Answers a run's actions from its proofs, in order. */
export class Checker {
  readonly #proofs: readonly StateProof[];
  #used = 0;

  constructor(proofs: readonly StateProof[]) {
    // The schema bounds every number, so soundness must not rest on the caller's having used it.
    const { error } = stateProofsSchema.safeParse(proofs);
    if (error) throw new LemmaError(`A state proof is malformed: ${error.message}.`, REMEDY);
    this.#proofs = proofs;
  }

  /** The value that a read finds, or the root after a write. */
  answer(action: Action): Felt {
    checkAction(action, this.#used);
    const proof = this.#proofs.at(this.#used++);
    try {
      if (proof === undefined) throw new Flaw("is missing");
      return action.value === undefined ? checkRead(proof, action) : checkWrite(proof, action, action.value);
    } catch (error) {
      if (!(error instanceof Flaw)) throw error;
      throw new LemmaError(`State proof ${this.#used} ${error.message}.`, REMEDY);
    }
  }

  finish(): void {
    if (this.#used < this.#proofs.length)
      throw new LemmaError("There are state proofs that the run does not use.", REMEDY);
  }
}

/** `earlier` counts those of the same run. */
export function checkAction({ label, root, key, value = 0n }: Action, earlier: number): void {
  if (earlier >= MAX_ACTIONS)
    throw new LemmaError(
      `The run reads and writes state more than ${MAX_ACTIONS} times.`,
      "Share the work among several runs.",
    );
  for (const [name, given] of Object.entries({ label, root, value })) {
    if (given < 0n || given >= PRIME)
      throw new LemmaError(`The state's ${name} ${hex(given)} is not a felt.`, `Keep it below 2^${HEIGHT}.`);
  }
  if (key >> BigInt(HEIGHT) !== 0n)
    throw new LemmaError(
      `The state's key ${hex(key)} is not below 2^${HEIGHT}.`,
      "Drop a hash's last 5 bits.",
    );
}

function checkRead(proof: StateProof, slot: Slot): Felt {
  if (!("Read" in proof)) throw new Flaw("is of a write, where the run reads");
  const { trie_label, trie_root, state_proof, leaf } = proof.Read;
  checkTrie(trie_label, trie_root, slot);
  return follow({ hash: slot.root }, slot.key, state_proof, leaf);
}

/** Two good proofs, before and after, say nothing of other keys. So the new root is worked out from the first. */
function checkWrite(proof: StateProof, slot: Slot, value: Felt): Felt {
  if (!("Write" in proof)) throw new Flaw("is of a read, where the run writes");
  const { Write: given } = proof;
  checkTrie(given.trie_label, given.trie_root_prev, slot);
  const before = { hash: slot.root };
  follow(before, slot.key, given.state_proof_prev, given.leaf_prev);
  // The proof after a deletion has only the sibling's hash, and so could pass an edge off as a binary node.
  const { hash } = using(given.sibling ? [given.sibling] : [], (load) => put(before, slot.key, value, load));
  if (hash !== BigInt(given.trie_root_post)) throw new Flaw("ends at another root than this write gives");
  follow({ hash }, slot.key, given.state_proof_post, given.leaf_post);
  return hash;
}

function checkTrie(label: string, root: string, slot: Slot): void {
  if (BigInt(label) !== slot.label) throw new Flaw("is for another label");
  if (BigInt(root) !== slot.root)
    throw new Flaw(`is for the root ${root}, where the run is at ${hex(slot.root)}`);
}

function follow(root: Tree, key: Felt, list: readonly WireNode[], leaf: WireLeaf): Felt {
  if (BigInt(leaf.key) !== key) throw new Flaw("is for another key");
  const { nodes, value } = using(list, (load) => walk(root, key, load));
  if (nodes.some((node, i) => i > 0 && "child" in node && "child" in nodes[i - 1]))
    throw new Flaw("has an edge below an edge");
  if (value !== BigInt(leaf.data.value)) throw new Flaw("states another value than its nodes lead to");
  return value;
}

/** `work` must load just these nodes, in order. */
function using<Result>(list: readonly WireNode[], work: (load: Load) => Result): Result {
  let used = 0;
  const result = work(({ hash }, height) => {
    if (used === list.length) throw new Flaw("has too few nodes");
    const node = fromWire(list[used++]);
    if (hashOf(node) !== hash) throw new Flaw("has a node with the wrong hash");
    const below = height - lengthOf(node);
    const children = "left" in node ? [node.left, node.right] : [node.child];
    if (below < 0 || children.some((child) => child.hash === 0n || (below > 0 && child.hash > MAX_HASH)))
      throw new Flaw("has a node that no trie has");
    return node;
  });
  if (used < list.length) throw new Flaw("has too many nodes");
  return result;
}
