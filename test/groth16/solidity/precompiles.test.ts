import { expect } from "chai";
import { generateVerifier } from "../../../src/groth16/solidity/generate";
import type { ILemmaVerifier } from "../../../typechain-types";
import { deploySource, deployVerifier, echoProgram, type EchoProgram, NO_CONTEXT, tensor } from "./harness";

const VALUES = [3n];
const EMPTY_ACCOUNT = "0xdead";

/** Answers as the pairing precompile does, after burning this much more gas. */
function dearerPairing(extraGas: number): string {
  return `// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;
contract DearerPairing {
    fallback(bytes calldata input) external returns (bytes memory) {
        uint256 start = gasleft();
        while (start - gasleft() < ${extraGas}) {}
        (bool success, bytes memory output) = address(8).staticcall(input);
        require(success);
        return output;
    }
}`;
}

describe("generated verifier, when a precompile does not answer", () => {
  let program: EchoProgram;
  let proof: string;

  before(async () => {
    program = await echoProgram([tensor(1, 0n, 7n)]);
    proof = await program.prove(VALUES, NO_CONTEXT);
  });

  /** A verifier that calls `address` in place of a precompile, as on a chain where that one differs. */
  function deployRedirected(precompile: number, address: string): Promise<ILemmaVerifier> {
    const source = generateVerifier(program.options);
    const redirected = source.replace(new RegExp(`(staticcall\\([^,]+), ${precompile},`), `$1, ${address},`);
    expect(redirected).to.not.equal(source);
    return deploySource(redirected);
  }

  async function deployRepriced(extraGas: number): Promise<ILemmaVerifier> {
    return deployRedirected(8, await (await deploySource(dearerPairing(extraGas))).getAddress());
  }

  async function expectNoVerdict(verifier: ILemmaVerifier, precompile: number) {
    for (const call of [
      () => verifier.verify(proof, VALUES, NO_CONTEXT),
      () => verifier.verifyProof(proof, VALUES),
    ]) {
      await expect(call())
        .to.be.revertedWithCustomError(verifier, "LemmaPrecompileFailed")
        .withArgs(precompile);
    }
  }

  for (const precompile of [6, 7, 8]) {
    it(`reverts if precompile ${precompile} is missing`, async () => {
      await expectNoVerdict(await deployRedirected(precompile, EMPTY_ACCOUNT), precompile);
    });
  }

  it("still accepts a proof if the pairing's price doubles", async () => {
    const verifier = await deployRepriced(181_000);
    expect(await verifier.verifyProof(proof, VALUES)).to.equal(true);
  });

  it("does not blame the proof if the price passes its limit", async () => {
    await expectNoVerdict(await deployRepriced(400_000), 8);
  });

  it("never calls a good proof invalid for lack of gas", async () => {
    const verifier = await deployVerifier(program);
    const outcomes = new Set<boolean | "failed">();
    for (let gasLimit = 36_000; gasLimit <= 240_000; gasLimit += 4_000) {
      outcomes.add(await verifier.verifyProof(proof, VALUES, { gasLimit }).catch(() => "failed" as const));
    }
    expect([...outcomes]).to.deep.equal(["failed", true]);
  });
});
