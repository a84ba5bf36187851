import { expect } from "chai";
import { ethers } from "hardhat";
import { CURVES } from "../../../src/groth16/curves";
import { proveWithSnarkjs } from "../../../src/groth16/fallback/snarkjs";
import { encodeProof } from "../../../src/groth16/seal";
import { generateVerifier } from "../../../src/groth16/solidity/generate";
import { ILemmaVerifier__factory } from "../../../typechain-types";
import {
  compile,
  COMPILER_SETTINGS,
  deployVerifier,
  echoProgram,
  type EchoProgram,
  FIELD,
  instancesOf,
  NO_CONTEXT,
  PROGRAM_ID,
  tensor,
} from "./harness";

const CONTEXT = ethers.id("a context");

describe("generated verifier", () => {
  // Tensors that fill several signals, fill one exactly, are empty, and are constant.
  const outputs = [
    tensor(5, -(10n ** 30n), 10n ** 29n, { fractionBits: 12 }),
    tensor(0, 0n, 1n),
    tensor(11, 1n, 2n ** 23n, { fractionBits: -3 }),
    tensor(2, -7n, -7n, { type: "int", fractionBits: 0 }),
    tensor(3, 0n, 1n, { type: "bool", fractionBits: 0 }),
  ];
  const each = (pick: (min: bigint, max: bigint, index: bigint) => bigint) =>
    outputs.flatMap(({ shape, min, max }) =>
      Array.from({ length: shape[0] }, (_, i) => pick(min, max, BigInt(i))),
    );
  const mixed = each((min, max, i) => min + (3n ** (61n + i) % (max - min + 1n)));
  let program: EchoProgram;

  before(async () => {
    program = await echoProgram(outputs);
  });

  for (const [name, settings] of Object.entries(COMPILER_SETTINGS)) {
    it(`accepts honest proofs and only those, compiled with ${name}`, async () => {
      const verifier = await deployVerifier(program, settings);
      for (const values of [mixed, each((min) => min), each((_, max) => max)]) {
        const proof = await program.prove(values, CONTEXT);
        await verifier.verify(proof, values, CONTEXT);
        expect(await verifier.verifyProof(proof, instancesOf(values))).to.equal(false);
      }
      const proof = await program.prove(mixed, NO_CONTEXT);
      expect(await verifier.verifyProof(proof, instancesOf(mixed))).to.equal(true);
      await expect(verifier.verify(proof, mixed, CONTEXT)).to.be.revertedWithCustomError(
        verifier,
        "LemmaInvalidProof",
      );
    });
  }

  it("accepts a proof made by snarkjs", async () => {
    const verifier = await deployVerifier(program);
    const proof = await proveWithSnarkjs(CURVES.bn254, program.zkey, program.witness(mixed, CONTEXT));
    await verifier.verify(encodeProof(proof), mixed, CONTEXT);
  });

  it("holds each output to its own tensor's range", async () => {
    const verifier = await deployVerifier(program);
    const proof = await program.prove(mixed, CONTEXT);
    for (const outside of [each((min) => min - 1n), each((_, max) => max + 1n)]) {
      for (const [index, value] of outside.entries()) {
        await expect(verifier.verify(proof, mixed.with(index, value), CONTEXT))
          .to.be.revertedWithCustomError(verifier, "LemmaOutputOutOfRange")
          .withArgs(index, value);
      }
    }
  });

  it("describes its program", async () => {
    const verifier = await deployVerifier(program);
    expect(await verifier.programId()).to.equal(PROGRAM_ID);
    expect(await verifier.outputCount()).to.equal(21);
    const bits = await Promise.all([0, 4, 5, 15, 16, 20].map((index) => verifier.fractionBits(index)));
    expect(bits).to.deep.equal([12n, 12n, -3n, -3n, 0n, 0n]);
    await expect(verifier.fractionBits(21)).to.be.revertedWithCustomError(verifier, "LemmaNoSuchOutput");
  });

  it("has exactly the functions and errors of ILemmaVerifier", () => {
    const signatures = (abi: readonly object[]) =>
      new ethers.Interface(abi).format(true).map((line) => line.replace(" pure ", " view "));
    expect(signatures(compile(generateVerifier(program.options)).abi)).to.have.members(
      signatures(ILemmaVerifier__factory.abi),
    );
  });

  it("binds the context of a program with no outputs", async () => {
    const silent = await echoProgram([]);
    const verifier = await deployVerifier(silent);
    const proof = await silent.prove([], CONTEXT);
    await verifier.verify(proof, [], CONTEXT);
    expect(await verifier.verifyProof(proof, [])).to.equal(false);
  });

  it("takes values as wide as a signal, and at the edges of the signed field", async () => {
    const half = FIELD.order / 2n;
    const wide = await echoProgram([
      tensor(1, 0n, 2n ** 252n),
      tensor(1, half - 1n, half),
      tensor(1, -half, 1n - half),
    ]);
    const verifier = await deployVerifier(wide);
    const values = [2n ** 252n, half, -half];
    const proof = await wide.prove(values, NO_CONTEXT);
    await verifier.verify(proof, values, NO_CONTEXT);
    expect(await verifier.verifyProof(proof, instancesOf(values))).to.equal(true);
  });
});
