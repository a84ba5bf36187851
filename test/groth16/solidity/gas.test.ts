import { expect } from "chai";
import { ethers } from "hardhat";
import { sizeOf, type TensorSpec } from "../../../src/circuit/signature";
import { estimateVerifyGas } from "../../../src/groth16/solidity/gas";
import { deployVerifier, echoProgram, gasUsed, signedTensor, tensor } from "./harness";

const CONTEXT = ethers.id("a context");

/** The gas of a `verify` transaction with the dearest calldata: every value -1, or else the greatest. */
async function measure(outputs: readonly TensorSpec[]): Promise<number> {
  const program = await echoProgram(outputs);
  const verifier = await deployVerifier(program);
  const values = outputs.flatMap(({ shape, min, max }) =>
    Array<bigint>(sizeOf(shape)).fill(min < 0n ? -1n : max),
  );
  return gasUsed(verifier.verify.populateTransaction(await program.prove(values, CONTEXT), values, CONTEXT));
}

describe("verifier gas", () => {
  for (const bits of [22, 30]) {
    it(`is at most 240,000 for ten ${bits}-bit logits, with the optimizer off`, async () => {
      const used = await measure([signedTensor(10, bits)]);
      expect(used).to.be.at.most(240_000);
    });
  }

  const cases = {
    "one class": [tensor(1, 0n, 9n)],
    "ten logits": [signedTensor(10, 22)],
    "wide values": [signedTensor(12, 130)],
    "many flags": [tensor(600, 0n, 1n)],
    "many small signed values": [signedTensor(600, 2)],
    "many tensors": Array.from({ length: 20 }, () => signedTensor(2, 8)),
  };
  for (const [name, outputs] of Object.entries(cases)) {
    it(`is at most 3% under the estimate for ${name}`, async () => {
      const estimate = estimateVerifyGas("bn254", { inputs: [], outputs });
      const used = await measure(outputs);
      expect(used).to.be.within(0.97 * estimate, estimate);
    });
  }
});
