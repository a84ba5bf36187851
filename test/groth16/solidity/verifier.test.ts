import { expect } from "chai";
import { ethers } from "hardhat";
import type { CurveName } from "../../../src/circuit/field";
import { CURVES } from "../../../src/groth16/curves";
import { proveWithSnarkjs } from "../../../src/groth16/fallback/snarkjs";
import { encodeProof } from "../../../src/groth16/seal";
import { generateVerifier } from "../../../src/groth16/solidity/generate";
import { ILemmaVerifier__factory } from "../../../typechain-types";
import {
  compile,
  COMPILER_SETTINGS,
  CURVE_NAMES,
  deploySource,
  deployVerifier,
  echoProgram,
  type EchoProgram,
  instancesOf,
  NO_CONTEXT,
  PROGRAM_ID,
  tensor,
} from "./harness";
import { simulatedProgram } from "./simulator";

const CONTEXT = ethers.id("a context");

for (const curve of CURVE_NAMES) describe(`generated verifier on ${curve}`, () => behavesOn(curve));

function behavesOn(curve: CurveName): void {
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
    program = await echoProgram(outputs, { curve });
  });

  for (const [name, settings] of Object.entries(COMPILER_SETTINGS)) {
    it(`accepts honest proofs and only those, compiled with ${name}`, async () => {
      const verifier = await deployVerifier(program, settings);
      for (const values of [mixed, each((min) => min), each((_, max) => max)]) {
        const proof = await program.prove(values, CONTEXT);
        await verifier.verify(proof, values, CONTEXT);
        expect(await verifier.verifyProof(proof, instancesOf(values, curve))).to.equal(false);
      }
      const proof = await program.prove(mixed, NO_CONTEXT);
      const run = { proof, inputs: [], outputs: mixed, commitments: [], context: NO_CONTEXT };
      await verifier.verifyBatch([run, run]);
      await expect(verifier.verifyBatch([run, { ...run, context: CONTEXT }])).to.be.revertedWithCustomError(
        verifier,
        "LemmaInvalidProof",
      );
      expect(await verifier.verifyProof(proof, instancesOf(mixed, curve))).to.equal(true);
      await expect(verifier.verify(proof, mixed, CONTEXT)).to.be.revertedWithCustomError(
        verifier,
        "LemmaInvalidProof",
      );
    });
  }

  it("accepts a proof made by snarkjs", async () => {
    const verifier = await deployVerifier(program);
    const proof = await proveWithSnarkjs(CURVES[curve], program.zkey, program.witness(mixed, CONTEXT));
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
    const silent = await echoProgram([], { curve });
    const verifier = await deployVerifier(silent);
    const proof = await silent.prove([], CONTEXT);
    await verifier.verify(proof, [], CONTEXT);
    expect(await verifier.verifyProof(proof, [])).to.equal(false);
  });

  it("takes values as wide as a signal, and at the edges of the signed field", async () => {
    const half = CURVES[curve].scalarOrder / 2n;
    const wide = await echoProgram(
      [tensor(1, 0n, 2n ** 252n), tensor(1, half - 1n, half), tensor(1, -half, 1n - half)],
      { curve },
    );
    const verifier = await deployVerifier(wide);
    const values = [2n ** 252n, half, -half];
    const proof = await wide.prove(values, NO_CONTEXT);
    await verifier.verify(proof, values, NO_CONTEXT);
    expect(await verifier.verifyProof(proof, instancesOf(values, curve))).to.equal(true);
    // Each is the other's neighbour in the field.
    for (const changed of [values.with(1, half + 1n), values.with(2, -half - 1n)]) {
      expect(await verifier.verifyProof(proof, instancesOf(changed, curve))).to.equal(false);
    }
  });

  it("reads instances from a range that spans much of the signed field", async () => {
    const half = CURVES[curve].scalarOrder / 2n;
    const [min, max] = [-half, 2n ** 253n - 1n - half];
    const wide = simulatedProgram(curve, { inputs: [], outputs: [tensor(2, min, max)] });
    const verifier = await deploySource(generateVerifier(wide.options));
    const { proof } = wide.run({ outputs: [min, max] });
    expect(await verifier.verifyProof(proof, instancesOf([min, max], curve))).to.equal(true);
    expect(await verifier.verifyProof(proof, instancesOf([min, max + 1n], curve))).to.equal(false);
  });
}
