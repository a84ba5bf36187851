import { bn254 } from "@noble/curves/bn254.js";
import { expect } from "chai";
import { ethers } from "hardhat";
import { CURVES } from "../../../src/groth16/curves";
import type { ILemmaVerifier } from "../../../typechain-types";
import {
  deployVerifier,
  echoProgram,
  type EchoProgram,
  FIELD,
  gasUsed,
  instancesOf,
  NO_CONTEXT,
  signedTensor,
} from "./harness";

const { baseOrder } = CURVES.bn254;
const WIDTH = 30;
const OUTPUTS = [signedTensor(10, WIDTH)];
const VALUES = [-5n, 17n, 0n, 123_456n, -98_765n, 1n, -1n, 42n, 7n, -300n];

/** A point that satisfies G2's equation but lies outside its prime-order subgroup, as four proof words. */
function pointOutsideSubgroup(): bigint[] {
  const { Fp2 } = bn254.fields;
  const [c0, c1] = CURVES.bn254.b[2];
  const x = Fp2.ONE;
  const y = Fp2.sqrt(Fp2.add(Fp2.pow(x, 3n), { c0, c1 }));
  expect(() => bn254.G2.Point.fromAffine({ x, y }).assertValidity()).to.throw(/subgroup/);
  return [x.c1, x.c0, y.c1, y.c0];
}

describe("generated verifier, against a dishonest prover", () => {
  let program: EchoProgram;
  let verifier: ILemmaVerifier;
  let proof: string;
  let words: bigint[];

  before(async () => {
    program = await echoProgram(OUTPUTS);
    verifier = await deployVerifier(program);
    proof = await program.prove(VALUES, NO_CONTEXT);
    words = Array.from({ length: 8 }, (_, i) => BigInt(ethers.dataSlice(proof, 32 * i, 32 * (i + 1))));
  });

  /** The honest proof, with these words from `start` on. */
  function forged(start: number, ...replacements: bigint[]): string {
    const changed = words.toSpliced(start, replacements.length, ...replacements);
    return ethers.concat(changed.map((word) => ethers.toBeHex(word, 32)));
  }

  async function expectRefused(candidate: string, values = VALUES, error = "LemmaInvalidProof") {
    await expect(verifier.verify(candidate, values, NO_CONTEXT)).to.be.revertedWithCustomError(
      verifier,
      error,
    );
    expect(await verifier.verifyProof(candidate, instancesOf(values))).to.equal(false);
  }

  it("accepts the proof that the other tests change", async () => {
    await verifier.verify(forged(0), VALUES, NO_CONTEXT);
    expect(await verifier.verifyProof(forged(0), instancesOf(VALUES))).to.equal(true);
  });

  it("refuses a change to any output, and outputs in another order", async () => {
    for (const [index, value] of VALUES.entries()) await expectRefused(proof, VALUES.with(index, value + 1n));
    await expectRefused(proof, VALUES.toReversed());
  });

  it("refuses another context, even one that is equal modulo the order or in its low or high bits", async () => {
    for (const context of [1n, 1n << 255n, FIELD.order]) {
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
    const excesses = [FIELD.order, -FIELD.order, 1n << 250n];
    const values = [...excesses.map((excess) => VALUES[7] + excess), ethers.MinInt256, ethers.MaxInt256];
    for (const value of values) {
      await expect(verifier.verify(proof, VALUES.with(7, value), NO_CONTEXT))
        .to.be.revertedWithCustomError(verifier, "LemmaOutputOutOfRange")
        .withArgs(7, value);
    }
  });

  it("refuses instances at or above the order", async () => {
    const instances = instancesOf(VALUES);
    for (const [index, instance] of instances.entries()) {
      expect(await verifier.verifyProof(proof, instances.with(index, instance + FIELD.order))).to.equal(
        false,
      );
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
    for (const [index, word] of words.entries()) await expectRefused(forged(index, word ^ 1n));
  });

  it("refuses a coordinate that is not reduced, without paying for a pairing", async () => {
    for (const [index, word] of words.entries()) {
      const candidate = forged(index, word + baseOrder);
      await expectRefused(candidate);
      const call = verifier.verifyProof.populateTransaction(candidate, instancesOf(VALUES));
      expect(await gasUsed(call)).to.be.below(60_000);
    }
  });

  it("refuses good points that are the wrong ones", async () => {
    await expectRefused(forged(1, baseOrder - words[1]));
    await expectRefused(forged(4, baseOrder - words[4], baseOrder - words[5]));
    await expectRefused(forged(7, baseOrder - words[7]));
    await expectRefused(forged(0, words[6], words[7]));
  });

  it("refuses points at infinity", async () => {
    for (const [start, length] of [
      [0, 2],
      [2, 4],
      [6, 2],
      [0, 8],
    ]) {
      await expectRefused(forged(start, ...Array<bigint>(length).fill(0n)));
    }
  });

  it("refuses points off the curve or outside the subgroup, for bounded gas", async () => {
    const swappedB = forged(2, words[3], words[2], words[5], words[4]);
    for (const candidate of [
      forged(0, 1n, 1n),
      swappedB,
      forged(2, ...pointOutsideSubgroup()),
      forged(6, 1n, 1n),
    ]) {
      await expectRefused(candidate);
      const call = verifier.verifyProof.populateTransaction(candidate, instancesOf(VALUES));
      expect(await gasUsed(call)).to.be.below(700_000);
    }
  });

  it("refuses a proof made with another key for the same circuit", async () => {
    const other = await echoProgram(OUTPUTS);
    await expectRefused(await other.prove(VALUES, NO_CONTEXT));
  });
});
