import { expect } from "chai";
import { ethers } from "hardhat";
import type { CurveName } from "../../../src/circuit/field";
import { CURVES } from "../../../src/groth16/curves";
import { evmCurve, MAX_BATCH_SIZE } from "../../../src/groth16/solidity/curves";
import { generateVerifier } from "../../../src/groth16/solidity/generate";
import type { ILemmaVerifier } from "../../../typechain-types";
import {
  malformedProofs,
  nonCanonicalProofs,
  rerandomised,
  shifted,
  withWords,
  wrongProofs,
} from "./forgery";
import { CURVE_NAMES, deploySource, gasBurnt, signedTensor, tensor } from "./harness";
import { type Run, simulatedProgram, type SimulatedProgram } from "./simulator";

const SIGNATURE = {
  inputs: [tensor(2, 0n, 999n, { visibility: "public" }), tensor(1, 0n, 1n, { visibility: "committed" })],
  outputs: [signedTensor(3, 100)],
  weights: [signedTensor(1, 8)],
};

const word = (value: bigint | number) => ethers.toBeHex(value, 32);

for (const curve of CURVE_NAMES) describe(`verifyBatch on ${curve}`, () => batchesOn(curve));

function batchesOn(curve: CurveName): void {
  const order = CURVES[curve].scalarOrder;
  let program: SimulatedProgram;
  let verifier: ILemmaVerifier;
  let runs: Run[];

  before(async () => {
    program = simulatedProgram(curve, SIGNATURE);
    verifier = await deploySource(generateVerifier(program.options));
    runs = [1n, 2n, 3n, 4n].map((i) =>
      program.run({
        inputs: [i, 999n - i],
        outputs: [-i, i << 90n, 7n],
        commitments: [word(order - 2n * i)],
        context: word(i),
      }),
    );
  });

  const changed = (place: number, changes: Partial<Run>) => runs.with(place, { ...runs[place], ...changes });

  function expectRefused(batch: Run[], error = "LemmaInvalidProof", by = verifier) {
    return expect(by.verifyBatch(batch)).to.be.revertedWithCustomError(by, error);
  }

  /** The weights that the verifier draws from these bytes. */
  function weightsOf(hashed: string, count: number): bigint[] {
    const seed = ethers.keccak256(hashed);
    const rest = Array.from(
      { length: count - 1 },
      (_, i) => BigInt(ethers.keccak256(ethers.concat([seed, word(i + 1)]))) >> 8n,
    );
    return [rest.reduce((first, weight) => first - weight, 1n), ...rest];
  }

  /** Spoils two proofs so that their errors cancel under these weights. */
  function cancelling(weights: bigint[], i: number, j: number): Run[] {
    return changed(i, { proof: shifted(curve, runs[i].proof, weights[j]) }).with(j, {
      ...runs[j],
      proof: shifted(curve, runs[j].proof, -weights[i]),
    });
  }

  it("accepts honest runs in any number and order, repeated or re-randomised", async () => {
    for (const count of [1, 2, 3, 4]) await verifier.verifyBatch(runs.slice(0, count));
    await verifier.verifyBatch(runs.toReversed());
    await verifier.verifyBatch([
      runs[0],
      runs[0],
      { ...runs[0], proof: rerandomised(runs[0].proof, 5n, curve) },
    ]);
  });

  it("makes one pairing check, of n + 3 pairs", async () => {
    const { precompiles, wordBytes } = evmCurve(curve);
    for (const count of [1, 4]) {
      const call = await verifier.verifyBatch.populateTransaction(runs.slice(0, count));
      const options = { disableMemory: true, disableStorage: true };
      const { structLogs } = (await ethers.provider.send("debug_traceCall", [call, "latest", options])) as {
        structLogs: { op: string; stack: string[] }[];
      };
      const pairs = structLogs
        .filter(({ op }) => op === "STATICCALL")
        .map(({ stack }) => stack.toReversed().map((item) => parseInt(item, 16)))
        .filter(([, address]) => address === precompiles.pairing)
        .map(([, , , inputBytes]) => inputBytes / (6 * wordBytes));
      expect(pairs).to.deep.equal([count + 3]);
    }
  });

  it("takes from one run to its limit", async () => {
    const full = Array.from({ length: MAX_BATCH_SIZE }, (_, i) => runs[i % runs.length]);
    await verifier.verifyBatch(full);
    await expectRefused(full.with(-1, { ...runs[0], context: word(9) }));
    await expectRefused([], "LemmaEmptyBatch");
    await expectRefused([...full, runs[0]], "LemmaBatchTooLarge").withArgs(
      MAX_BATCH_SIZE + 1,
      MAX_BATCH_SIZE,
    );
  });

  it("refuses a change to any part of the claim, in each place", async () => {
    for (const [place, { inputs, outputs, commitments }] of runs.entries()) {
      await expectRefused(changed(place, { inputs: inputs.with(1, 0n) }));
      await expectRefused(changed(place, { outputs: outputs.with(0, 0n) }));
      await expectRefused(changed(place, { outputs: outputs.with(2, 8n) }));
      await expectRefused(changed(place, { commitments: [word(BigInt(commitments[0]) + 1n)] }));
      await expectRefused(changed(place, { context: word(9) }));
    }
    await expectRefused([{ ...runs[0], context: word(9) }]);
  });

  it("gives verifyRun's error for a run of the wrong shape, in each place", async () => {
    for (const [place, { proof, inputs, outputs, commitments }] of runs.entries()) {
      const faults: Record<string, Partial<Run>> = {
        LemmaWrongProofLength: { proof: `${proof}00` },
        LemmaWrongInputCount: { inputs: [] },
        LemmaWrongOutputCount: { outputs: [...outputs, 0n] },
        LemmaWrongCommitmentCount: { commitments: [] },
        LemmaInputOutOfRange: { inputs: inputs.with(0, inputs[0] + order) },
        LemmaOutputOutOfRange: { outputs: outputs.with(0, outputs[0] + order) },
        LemmaCommitmentOutOfRange: { commitments: [word(BigInt(commitments[0]) + order)] },
      };
      for (const [error, changes] of Object.entries(faults))
        await expectRefused(changed(place, changes), error);
    }
  });

  it("refuses one bad proof of any kind, in each place", async () => {
    for (const [place, { proof }] of runs.entries()) {
      for (const forge of [wrongProofs, malformedProofs, nonCanonicalProofs]) {
        for (const forged of forge(curve, proof)) await expectRefused(changed(place, { proof: forged }));
      }
    }
  });

  it("burns bounded gas on a bad point, and still names the proof in a full batch", async () => {
    const forged = malformedProofs(curve, runs[3].proof);
    for (const proof of forged) {
      expect(await gasBurnt(verifier.verifyBatch.populateTransaction(changed(3, { proof })))).to.be.below(
        1_300_000,
      );
    }
    const full = Array<Run>(MAX_BATCH_SIZE).fill(runs[3]);
    for (const proof of forged.slice(0, 3)) {
      const call = verifier.verifyBatch(full.with(-1, { ...runs[3], proof }), { gasLimit: 12_000_000 });
      await expect(call).to.be.revertedWithCustomError(verifier, "LemmaInvalidProof");
    }
  });

  it("refuses two bad proofs, or two bad claims, that cancel under equal weights", async () => {
    for (const [i, j] of [
      [0, 1],
      [1, 2],
      [0, 3],
      [2, 3],
    ]) {
      await expectRefused(cancelling([1n, 1n, 1n, 1n], i, j));
      await expectRefused(changed(i, { proof: runs[j].proof }).with(j, { ...runs[j], proof: runs[i].proof }));
      await expectRefused(
        changed(i, { inputs: runs[j].inputs }).with(j, { ...runs[j], inputs: runs[i].inputs }),
      );
    }
  });

  it("refuses proofs that are all off by the same error, and proofs that are all zeros", async () => {
    await expectRefused(runs.map((run) => ({ ...run, proof: shifted(curve, run.proof, 1n) })));
    const zeros = withWords(runs[0].proof, 0, ...Array<bigint>(8).fill(0n));
    await expectRefused(runs.map((run) => ({ ...run, proof: zeros })));
  });

  it("refuses errors that cancel under the weights of the batch as it was before them", async () => {
    const calldata = verifier.interface.encodeFunctionData("verifyBatch", [runs]);
    const weights = weightsOf(ethers.concat([program.options.programId, calldata]), runs.length);
    await expectRefused(cancelling(weights, 0, 3));
    await expectRefused(cancelling(weights, 1, 2));
  });

  it("would accept such errors if the runs were left out of the hash, which shows that the attack is real", async () => {
    const source = generateVerifier(program.options);
    const weak = await deploySource(source.replace("add(calldatasize(), 0x20)", "0x20"));
    const weights = weightsOf(program.options.programId, runs.length);
    for (const batch of [cancelling(weights, 0, 3), cancelling(weights, 1, 2)]) {
      await weak.verifyBatch(batch);
      await expectRefused(batch);
    }
  });
}
