import { expect } from "chai";
import { ethers } from "hardhat";
import type { CurveName } from "../../../src/circuit/field";
import type { Signature, TensorSpec } from "../../../src/circuit/signature";
import { CURVES } from "../../../src/groth16/curves";
import { generateVerifier } from "../../../src/groth16/solidity/generate";
import { shifted } from "./forgery";
import {
  COMPILER_SETTINGS,
  CURVE_NAMES,
  deploySource,
  instancesOf,
  NO_CONTEXT,
  signedTensor,
  tensor,
} from "./harness";
import { simulatedProgram } from "./simulator";

const CONTEXT = ethers.id("a context");

for (const curve of CURVE_NAMES) {
  describe(`generated verifier on ${curve}, for whole elements and keys with no context`, () =>
    behavesOn(curve));
}

function behavesOn(curve: CurveName): void {
  const order = CURVES[curve].scalarOrder;
  const elements = (count: number, rest: Partial<TensorSpec> = {}) =>
    tensor(count, 0n, order - 1n, { type: "field", fractionBits: 0, ...rest });

  async function deploy(signature: Signature, settings?: object) {
    const program = simulatedProgram(curve, signature);
    return { program, verifier: await deploySource(generateVerifier(program.options), settings) };
  }

  it("takes elements from zero to the order less one, beside signed values and commitments", async () => {
    const { program, verifier } = await deploy({
      inputs: [elements(2, { visibility: "public" }), signedTensor(1, 8)],
      outputs: [signedTensor(2, 8), elements(3), elements(1, { visibility: "committed" })],
    });
    const inputs = [order - 1n, 0n];
    const outputs = [-1n, 5n, order / 2n, order / 2n + 1n, order - 1n];
    const commitments = [ethers.toBeHex(order - 1n, 32)];
    const run = program.run({ inputs, outputs, commitments });
    await verifier.verifyRun(run.proof, inputs, outputs, commitments, NO_CONTEXT);
    await verifier.verifyBatch([
      run,
      program.run({ inputs: [1n, 2n], outputs, commitments, context: CONTEXT }),
    ]);
    const instances = instancesOf([...inputs, ...outputs, order - 1n], curve);
    expect(await verifier.verifyProof(run.proof, instances)).to.equal(true);
    for (const [index, instance] of instances.entries()) {
      for (const other of [instance + order, (instance + 1n) % order]) {
        expect(await verifier.verifyProof(run.proof, instances.with(index, other))).to.equal(false);
      }
    }
    expect([...(await verifier.inputFormat(1))]).to.deep.equal([0n, 0n, order - 1n]);
  });

  it("refuses an element that is negative or not below the order, though it has the right remainder", async () => {
    const { program, verifier } = await deploy({ inputs: [], outputs: [elements(2)], contextless: true });
    const run = program.run({ outputs: [0n, 5n] });
    await verifier.verify(run.proof, run.outputs, NO_CONTEXT);
    for (const [index, honest] of run.outputs.entries()) {
      for (const value of [honest + order, honest - order]) {
        const outputs = run.outputs.with(index, value);
        for (const call of [
          () => verifier.verify(run.proof, outputs, NO_CONTEXT),
          () => verifier.verifyBatch([run, { ...run, outputs }]),
        ]) {
          await expect(call())
            .to.be.revertedWithCustomError(verifier, "LemmaOutputOutOfRange")
            .withArgs(index, value);
        }
      }
    }
  });

  it("refuses any context but zero if the key binds none, and says so in its header", async () => {
    const { program, verifier } = await deploy({ inputs: [], outputs: [elements(1)], contextless: true });
    const run = program.run({ outputs: [33n] });
    for (const call of [
      () => verifier.verify(run.proof, run.outputs, CONTEXT),
      () => verifier.verifyRun(run.proof, [], run.outputs, [], CONTEXT),
      () => verifier.verifyBatch([run, { ...run, context: CONTEXT }]),
    ]) {
      await expect(call()).to.be.revertedWithCustomError(verifier, "LemmaContextNotBound").withArgs(CONTEXT);
    }
    expect(await verifier.verifyProof(run.proof, [33n])).to.equal(true);
    expect(await verifier.verifyProof(run.proof, [34n])).to.equal(false);
    expect(generateVerifier(program.options).split("pragma")[0]).to.include("no signal for a context");
  });

  for (const [name, settings] of Object.entries(COMPILER_SETTINGS)) {
    it(`checks the proofs of a key with no public signal, compiled with ${name}`, async () => {
      const { program, verifier } = await deploy({ inputs: [], outputs: [], contextless: true }, settings);
      const run = program.run({});
      await verifier.verify(run.proof, [], NO_CONTEXT);
      await verifier.verifyBatch([run, program.run({})]);
      const proof = shifted(curve, run.proof, 1n);
      expect(await verifier.verifyProof(proof, [])).to.equal(false);
      await expect(verifier.verifyBatch([run, { ...run, proof }])).to.be.revertedWithCustomError(
        verifier,
        "LemmaInvalidProof",
      );
    });
  }
}
