import { defineCircuit } from "hardhat-lemma/circuit";

/** The list has room for 2^DEPTH members. */
export const DEPTH = 16;

export default defineCircuit({
  inputs: {
    root: { type: "field", visibility: "public" },
    scope: { type: "field", visibility: "public" },
    secret: "field",
    index: `uint${DEPTH}`,
    siblings: { type: "field", length: DEPTH },
  },
  build({ root, scope, secret, index, siblings }, { poseidon, merkleRoot }) {
    merkleRoot(poseidon([secret]), index, siblings)
      .equals(root)
      .assert("the member is on the list");
    // One for each secret and scope, wherever on the list the secret is. Nobody can match it to a leaf.
    return { nullifier: poseidon([secret, scope]) };
  },
});
