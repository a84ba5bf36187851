// The dry run's side: asks a source, and afterwards fetches the proofs.

import type { Felt } from "../vm/values";
import { checkAction, Checker } from "./check";
import type { StateSource } from "./source";
import { HEIGHT, lengthOf } from "./trie";
import { type Action, fromWire, type Slot, type StateProof, type WireNode } from "./wire";

type FourFelts = [Felt, Felt, Felt, Felt];

export class Recorder {
  readonly #actions: Action[] = [];

  constructor(readonly source: StateSource) {}

  /** The value that a read finds, or the root after a write. */
  async answer(action: Action): Promise<Felt> {
    checkAction(action, this.#actions.length);
    this.#actions.push(action);
    return action.value === undefined ? this.source.read(action) : this.source.write(action, action.value);
  }

  /** HDP's proof of a deletion lacks the sibling that moves up, so that is taken from a read on its side. */
  async proofs(): Promise<StateProof[]> {
    const proofs = await this.source.proofs(this.#actions);
    const wanted = proofs.flatMap((proof, i) => {
      const { label, root, key, value } = this.#actions[i];
      if (!("Write" in proof) || value !== 0n || BigInt(proof.Write.leaf_prev.data.value) === 0n) return [];
      const nodes = proof.Write.state_proof_prev.map(fromWire);
      const place = nodes.findLastIndex((node) => "left" in node) + 1;
      const height = nodes.slice(0, place).reduce((left, node) => left - lengthOf(node), HEIGHT);
      if (place === 0 || height <= 0) return [];
      return [{ write: proof.Write, place, read: { label, root, key: key ^ (1n << BigInt(height)) } }];
    });
    const found = await this.source.proofs(wanted.map(({ read }) => read));
    wanted.forEach(({ write, place }, i) => (write.sibling = nodesOfRead(found[i])[place]));
    return proofs;
  }
}

/** A key's value, checked, with the nodes that `InjectedState.valueOf` takes in Solidity. */
export async function proveValue(
  source: StateSource,
  slot: Slot,
): Promise<{ value: Felt; proof: FourFelts[] }> {
  const read = { label: slot.label, root: slot.root, key: slot.key };
  checkAction(read, 0);
  const proofs = await source.proofs([read]);
  const value = new Checker(proofs).answer(read);
  const proof = nodesOfRead(proofs[0])
    .map(fromWire)
    .map((node): FourFelts =>
      "left" in node
        ? [0n, node.left.hash, node.right.hash, 0n]
        : [1n, node.child.hash, node.path, BigInt(node.length)],
    );
  return { value, proof };
}

function nodesOfRead(proof: StateProof): WireNode[] {
  return "Read" in proof ? proof.Read.state_proof : [];
}
