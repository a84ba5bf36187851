import { expect } from "chai";
import { ethers } from "hardhat";
import type { CurveName } from "../../../src/circuit/field";
import { type Signature, sizeOf, type TensorSpec } from "../../../src/circuit/signature";
import { committedSpecs, publicSpecs, type Side } from "../../../src/circuit/statement";
import { estimateBatchGas, estimateVerifyGas } from "../../../src/groth16/solidity/gas";
import { generateVerifier } from "../../../src/groth16/solidity/generate";
import { CURVE_NAMES, deploySource, gasUsed, signedTensor, tensor } from "./harness";
import { simulatedProgram } from "./simulator";

const showing = (...outputs: TensorSpec[]): Signature => ({ inputs: [], outputs });

/** Measures transactions with the dearest calldata: every value -1, or else the greatest. */
async function meter(curve: CurveName, signature: Signature) {
  const program = simulatedProgram(curve, signature);
  const verifier = await deploySource(generateVerifier(program.options));
  const dearest = (side: Side) =>
    publicSpecs(signature, side).flatMap(({ shape, min, max }) =>
      Array<bigint>(sizeOf(shape)).fill(min < 0n ? -1n : max),
    );
  const run = program.run({
    inputs: dearest("inputs"),
    outputs: dearest("outputs"),
    commitments: committedSpecs(signature).map(() => `0x${"11".repeat(32)}`),
    context: ethers.id("a context"),
  });
  const { proof, inputs, outputs, commitments, context } = run;
  return {
    single: () =>
      gasUsed(
        inputs.length + commitments.length === 0
          ? verifier.verify.populateTransaction(proof, outputs, context)
          : verifier.verifyRun.populateTransaction(proof, inputs, outputs, commitments, context),
      ),
    batch: (size: number) => gasUsed(verifier.verifyBatch.populateTransaction(Array(size).fill(run))),
  };
}

describe("verifier gas, with the optimizer off", () => {
  for (const bits of [22, 30]) {
    const logits = showing(signedTensor(10, bits));

    it(`is at most 240,000 for ten ${bits}-bit logits on bn254, and 75,000 each in a batch of 16`, async () => {
      const { single, batch } = await meter("bn254", logits);
      expect(await single()).to.be.at.most(240_000);
      expect(await batch(16)).to.be.at.most(16 * 75_000);
    });

    it(`is at most 270,000 for ten ${bits}-bit logits on bls12-381`, async () => {
      expect(await (await meter("bls12-381", logits)).single()).to.be.at.most(270_000);
    });
  }

  const cases: Record<string, [Signature, batchSizes: number[]]> = {
    "one class": [showing(tensor(1, 0n, 9n)), [16]],
    "ten 22-bit logits": [showing(signedTensor(10, 22)), [1, 2, 4, 16, 64]],
    "ten 30-bit logits": [showing(signedTensor(10, 30)), [16]],
    "wide values": [showing(signedTensor(12, 130)), [16]],
    "600 flags": [showing(tensor(600, 0n, 1n)), [16]],
    "many small signed values": [showing(signedTensor(600, 2)), [4]],
    "many tensors": [showing(...Array.from({ length: 20 }, () => signedTensor(2, 8))), [16]],
    "public inputs, commitments and private weights": [
      {
        inputs: [
          tensor(4, -9n, 9n, { visibility: "public" }),
          tensor(4, 0n, 1n, { visibility: "committed" }),
        ],
        outputs: [tensor(4, 0n, 1n, { visibility: "committed" })],
        weights: [signedTensor(1, 8)],
      },
      [16],
    ],
  };
  for (const curve of CURVE_NAMES) {
    for (const [name, [signature, sizes]] of Object.entries(cases)) {
      it(`is at most 3% under the estimate for ${name} on ${curve}`, async () => {
        const { single, batch } = await meter(curve, signature);
        const rows = [{ runs: 1, used: await single(), estimate: estimateVerifyGas(curve, signature) }];
        for (const runs of sizes) {
          rows.push({ runs, used: await batch(runs), estimate: estimateBatchGas(curve, signature, runs) });
        }
        if (process.env.SHOW_GAS) console.table(rows);
        for (const { used, estimate } of rows) expect(used).to.be.within(0.97 * estimate, estimate);
      });
    }
  }
});
