import { expect } from "chai";
import { ethers } from "hardhat";
import type { CurveName } from "../../../src/circuit/field";
import { evmCurve, precompileProbe } from "../../../src/groth16/solidity/curves";
import { generateVerifier } from "../../../src/groth16/solidity/generate";
import type { ILemmaVerifier } from "../../../typechain-types";
import {
  CURVE_NAMES,
  deploySource,
  deployVerifier,
  echoProgram,
  type EchoProgram,
  NO_CONTEXT,
  tensor,
} from "./harness";

const VALUES = [3n];
const EMPTY_ACCOUNT = 0xdeadn;

/** Answers as the pairing precompile does, after burning this much more gas. */
function dearerPairing(precompile: number, extraGas: number): string {
  return `// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;
contract DearerPairing {
    fallback(bytes calldata input) external returns (bytes memory) {
        uint256 start = gasleft();
        while (start - gasleft() < ${extraGas}) {}
        (bool success, bytes memory output) = address(${precompile}).staticcall(input);
        require(success);
        return output;
    }
}`;
}

for (const curve of CURVE_NAMES) {
  describe(`generated verifier on ${curve}, when a precompile does not answer`, () => copesOn(curve));
}

function copesOn(curve: CurveName): void {
  const { precompiles, pairingGas } = evmCurve(curve);
  let program: EchoProgram;
  let proof: string;

  before(async () => {
    program = await echoProgram([tensor(1, 0n, 7n)], { curve });
    proof = await program.prove(VALUES, NO_CONTEXT);
  });

  /** A verifier that calls `address` in place of a precompile, as on a chain where that one differs. */
  function deployRedirected(precompile: number, address: bigint): Promise<ILemmaVerifier> {
    const source = generateVerifier(program.options);
    const declaration = new RegExp(`(constant (?:ADD|MULTIPLY|PAIRING)) = ${precompile};`);
    const redirected = source.replace(declaration, `$1 = ${address};`);
    expect(redirected).to.not.equal(source);
    return deploySource(redirected);
  }

  async function deployDearer(extraGas: number): Promise<bigint> {
    return BigInt(await (await deploySource(dearerPairing(precompiles.pairing, extraGas))).getAddress());
  }

  function batch() {
    const run = { proof, inputs: [], outputs: VALUES, commitments: [], context: NO_CONTEXT };
    return [run, run];
  }

  async function expectNoVerdict(precompile: number, address: bigint) {
    const verifier = await deployRedirected(precompile, address);
    for (const call of [
      () => verifier.verify(proof, VALUES, NO_CONTEXT),
      () => verifier.verifyProof(proof, VALUES),
      () => verifier.verifyBatch(batch()),
    ]) {
      await expect(call()).to.be.revertedWithCustomError(verifier, "LemmaPrecompileFailed").withArgs(address);
    }
  }

  it("has a probe that this chain answers", async () => {
    const { to, data, expected } = precompileProbe(curve);
    expect(await ethers.provider.call({ to, data })).to.equal(expected);
  });

  for (const [name, precompile] of Object.entries(precompiles)) {
    it(`reverts if the precompile for ${name} is missing`, () => expectNoVerdict(precompile, EMPTY_ACCOUNT));
  }

  it("still accepts a proof if the pairing's price doubles", async () => {
    const dearer = await deployDearer(pairingGas.base + 4 * pairingGas.pair);
    const verifier = await deployRedirected(precompiles.pairing, dearer);
    expect(await verifier.verifyProof(proof, VALUES)).to.equal(true);
  });

  it("does not blame the proof if the price passes its limit", async () => {
    await expectNoVerdict(precompiles.pairing, await deployDearer(400_000));
  });

  it("never calls a good proof invalid for lack of gas", async () => {
    const verifier = await deployVerifier(program);
    const outcomes = new Set<boolean | "failed">();
    for (let gasLimit = 44_000; gasLimit <= 240_000; gasLimit += 4_000) {
      outcomes.add(await verifier.verifyProof(proof, VALUES, { gasLimit }).catch(() => "failed" as const));
    }
    expect([...outcomes]).to.deep.equal(["failed", true]);
  });

  it("never calls a good batch invalid for lack of gas", async () => {
    const verifier = await deployVerifier(program);
    const invalid = verifier.interface.encodeErrorResult("LemmaInvalidProof");
    for (let gasLimit = 70_000; gasLimit <= 340_000; gasLimit += 3_000) {
      const outcome = await verifier
        .verifyBatch(batch(), { gasLimit })
        .catch((error: { data?: string }) => error.data);
      expect(outcome).not.to.equal(invalid);
    }
    await verifier.verifyBatch(batch(), { gasLimit: 340_000 });
  });
}
