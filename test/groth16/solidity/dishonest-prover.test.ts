import { expect } from "chai";
import { ethers } from "hardhat";
import type { CurveName } from "../../../src/circuit/field";
import { CURVES } from "../../../src/groth16/curves";
import type { ILemmaVerifier } from "../../../typechain-types";
import { malformedProofs, nonCanonicalProofs, wordsOf, withWords, wrongProofs } from "./forgery";
import {
  CURVE_NAMES,
  deployVerifier,
  echoProgram,
  type EchoProgram,
  gasUsed,
  instancesOf,
  NO_CONTEXT,
  signedTensor,
} from "./harness";

const WIDTH = 30;
const OUTPUTS = [signedTensor(10, WIDTH)];
const VALUES = [-5n, 17n, 0n, 123_456n, -98_765n, 1n, -1n, 42n, 7n, -300n];

for (const curve of CURVE_NAMES) {
  describe(`generated verifier on ${curve}, against a dishonest prover`, () => resistsOn(curve));
}

function resistsOn(curve: CurveName): void {
  const order = CURVES[curve].scalarOrder;
  let program: EchoProgram;
  let verifier: ILemmaVerifier;
  let proof: string;

  before(async () => {
    program = await echoProgram(OUTPUTS, { curve });
    verifier = await deployVerifier(program);
    proof = await program.prove(VALUES, NO_CONTEXT);
  });

  async function expectRefused(candidate: string, values = VALUES, error = "LemmaInvalidProof") {
    await expect(verifier.verify(candidate, values, NO_CONTEXT)).to.be.revertedWithCustomError(
      verifier,
      error,
    );
    expect(await verifier.verifyProof(candidate, instancesOf(values, curve))).to.equal(false);
  }

  it("accepts the proof that the other tests change", async () => {
    await verifier.verify(withWords(proof, 0), VALUES, NO_CONTEXT);
    expect(await verifier.verifyProof(withWords(proof, 0), instancesOf(VALUES, curve))).to.equal(true);
  });

  it("refuses a change to any output, and outputs in another order", async () => {
    for (const [index, value] of VALUES.entries()) await expectRefused(proof, VALUES.with(index, value + 1n));
    await expectRefused(proof, VALUES.toReversed());
  });

  it("refuses another context, even one that is equal modulo the order or in its low or high bits", async () => {
    for (const context of [1n, 1n << 255n, order]) {
      await expect(verifier.verify(proof, VALUES, ethers.toBeHex(context, 32))).to.be.revertedWithCustomError(
        verifier,
        "LemmaInvalidProof",
      );
    }
  });

  it("refuses outputs that would pack to the same signal by carrying or borrowing", async () => {
    const unit = 1n << BigInt(WIDTH);
    for (const carry of [1n, -1n]) {
      const aliased = VALUES.with(0, VALUES[0] + carry * unit).with(1, VALUES[1] - carry);
      await expectRefused(proof, aliased, "LemmaOutputOutOfRange");
    }
    // This one sets a bit that its neighbour has set already.
    await expectRefused(proof, VALUES.with(0, VALUES[0] + unit), "LemmaOutputOutOfRange");
  });

  it("refuses outputs that are equal modulo the order, or whose excess would be shifted out", async () => {
    const excesses = [order, -order, 1n << 250n];
    const values = [...excesses.map((excess) => VALUES[7] + excess), ethers.MinInt256, ethers.MaxInt256];
    for (const value of values) {
      await expect(verifier.verify(proof, VALUES.with(7, value), NO_CONTEXT))
        .to.be.revertedWithCustomError(verifier, "LemmaOutputOutOfRange")
        .withArgs(7, value);
    }
  });

  it("refuses instances at or above the order", async () => {
    const instances = instancesOf(VALUES, curve);
    for (const [index, instance] of instances.entries()) {
      expect(await verifier.verifyProof(proof, instances.with(index, instance + order))).to.equal(false);
    }
    expect(await verifier.verifyProof(proof, instances.with(0, ethers.toTwos(VALUES[0], 256)))).to.equal(
      false,
    );
  });

  it("refuses too few or too many outputs", async () => {
    for (const values of [[], VALUES.slice(0, -1), [...VALUES, 0n]]) {
      await expectRefused(proof, values, "LemmaWrongOutputCount");
    }
  });

  it("refuses a proof of another length", async () => {
    for (const candidate of ["0x", proof.slice(0, -2), `${proof}00`, ethers.concat([proof, proof])]) {
      await expectRefused(candidate, VALUES, "LemmaWrongProofLength");
    }
  });

  it("refuses a change to any word of the proof", async () => {
    for (const [index, word] of wordsOf(proof).entries())
      await expectRefused(withWords(proof, index, word ^ 1n));
  });

  it("refuses a coordinate that is not reduced, without paying for a pairing", async () => {
    for (const candidate of nonCanonicalProofs(curve, proof)) {
      await expectRefused(candidate);
      const call = verifier.verifyProof.populateTransaction(candidate, instancesOf(VALUES, curve));
      expect(await gasUsed(call)).to.be.below(65_000);
    }
  });

  it("refuses good points that are the wrong ones, and points at infinity", async () => {
    for (const candidate of wrongProofs(curve, proof)) await expectRefused(candidate);
  });

  it("refuses points off the curve or outside the subgroup, and a swapped B, for bounded gas", async () => {
    for (const candidate of malformedProofs(curve, proof)) {
      await expectRefused(candidate);
      const call = verifier.verifyProof.populateTransaction(candidate, instancesOf(VALUES, curve));
      expect(await gasUsed(call)).to.be.within(500_000, 700_000);
    }
  });

  it("refuses a proof made with another key for the same circuit", async () => {
    const other = await echoProgram(OUTPUTS, { curve });
    await expectRefused(await other.prove(VALUES, NO_CONTEXT));
  });
}
