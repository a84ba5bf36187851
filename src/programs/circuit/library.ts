// hardhat-lemma/circuit

export { defineCircuit } from "./definition";
export { merkleTree, poseidon } from "./hashing";
export type { MerkleTree, Tools } from "./hashing";
export type { Bool, FieldValue, Integer } from "./values";
