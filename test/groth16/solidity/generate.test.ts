import { expect } from "chai";
import { ethers } from "hardhat";
import type { CurveName } from "../../../src/circuit/field";
import type { TensorSpec } from "../../../src/circuit/signature";
import { contextSignal } from "../../../src/groth16/solidity/context";
import { generateVerifier, type VerifierOptions } from "../../../src/groth16/solidity/generate";
import { verifierName } from "../../../src/groth16/solidity/names";
import type { VerifyingKey } from "../../../src/groth16/types";
import { LemmaError } from "../../../src/support/errors";
import {
  compile,
  COMPILER_SETTINGS,
  CURVE_NAMES,
  deployVerifier,
  echoProgram,
  FIELD,
  NO_CONTEXT,
  signedTensor,
  tensor,
} from "./harness";

const HOSTILE_TEXTS = [
  'a"; } contract Evil { //',
  "a\ncontract Evil {}\r\u2028\u0085\v\f",
  "*/ contract Evil {} /*",
  "@inheritdoc @author",
  "\u202e\u2066 abc",
  "SPDX-License-Identifier: GPL-3.0",
  "solhint-disable $& \\ é 🙂 \ud800",
  "x".repeat(10_000),
];

const showing = (outputs: TensorSpec[]) => ({ signature: { inputs: [], outputs } });

describe("generateVerifier", () => {
  let options: VerifierOptions;

  before(async () => {
    ({ options } = await echoProgram([signedTensor(2, 8)]));
  });

  function expectRefused(changes: Partial<VerifierOptions>, message: RegExp) {
    expect(() => generateVerifier({ ...options, ...changes })).to.throw(LemmaError, message);
  }

  function expectKeyRefused(changes: Partial<VerifyingKey>, message: RegExp) {
    expectRefused({ verifyingKey: { ...options.verifyingKey, ...changes } }, message);
  }

  it("says in its header how the key was made, with whole hashes", () => {
    const setupNotice = ["Two parties (Ann's, and Bob's) contributed.", "", `Hash: ${"5a".repeat(64)}`];
    const [header] = generateVerifier({ ...options, setupNotice }).split("pragma");
    expect(header).to.include(`//\n// ${setupNotice[0]}\n//\n// ${setupNotice[2]}\n`);
  });

  it("keeps a user's text out of the code", () => {
    const settings = { metadata: { appendCBOR: false } };
    const { bytecode } = compile(generateVerifier(options), settings);
    for (const text of HOSTILE_TEXTS) {
      const source = generateVerifier({
        ...options,
        programName: text,
        setupNotice: [text, `/ ${text}`],
        ...showing([{ ...options.signature.outputs[0], name: text }]),
      });
      const committed = generateVerifier({
        ...options,
        ...showing([tensor(1, 0n, 1n, { name: text, visibility: "committed" })]),
      });
      for (const each of [source, committed]) expect(each).to.match(/^[\n -~]*$/);
      expect(compile(source, settings).bytecode).to.equal(bytecode);
    }
  });

  it("refuses a contract name or an id that would not be one token", () => {
    for (const contractName of ["", "9Lives", "contract", "A {} contract B", "A\n"]) {
      expectRefused({ contractName }, /cannot name a verifier/);
    }
    for (const programId of ["0x12", `${ethers.ZeroHash};`, `${ethers.ZeroHash}\n`]) {
      expectRefused({ programId }, /not 32 bytes of hex/);
    }
  });

  it("refuses a key that anyone can forge proofs for", () => {
    const { vk_beta_2: beta, vk_gamma_2: gamma } = options.verifyingKey;
    expectKeyRefused({ vk_delta_2: gamma }, /gamma equal to delta/);
    expectKeyRefused({ vk_gamma_2: beta }, /anyone can forge/);
    expectKeyRefused({ vk_delta_2: beta }, /anyone can forge/);
  });

  it("refuses a key with a point off the curve, or a signal that it does not bind", () => {
    expectKeyRefused({ vk_alpha_1: ["1", "1", "1"] }, /vk_alpha_1/);
    expectKeyRefused({ IC: options.verifyingKey.IC.with(1, ["0", "1", "0"]) }, /does not bind/);
  });

  it("refuses a key whose signals do not fit the outputs", () => {
    expectRefused(showing([]), /has 2 public signals, but .* needs 1/);
    expectRefused(showing([signedTensor(40, 8)]), /has 2 public signals, but .* needs 3/);
  });

  it("refuses private weights without a commitment in the field, and a commitment without weights", () => {
    const signature = { inputs: [], outputs: [], weights: [signedTensor(2, 8)] };
    expectRefused({ signature }, /not 32 bytes of hex/);
    expectRefused({ signature, weightsCommitment: ethers.toBeHex(FIELD.order) }, /not one that this key/);
    expectRefused({ weightsCommitment: ethers.ZeroHash }, /not one that this key/);
  });

  it("refuses a range that is empty or leaves the signed field", () => {
    expectRefused(showing([tensor(1, 1n, 0n)]), /no circuit can have/);
    expectRefused(showing([tensor(1, FIELD.order - 2n, FIELD.order - 1n)]), /no circuit can have/);
    expectRefused(showing([tensor(1, 0n, FIELD.order, { type: "field" })]), /no circuit can have/);
    expectRefused(showing([tensor(1, 1n, FIELD.order - 1n, { type: "field" })]), /no circuit can have/);
  });

  const largest: Record<string, [Record<CurveName, number>, (count: number) => TensorSpec[]]> = {
    signals: [{ bn254: 214, "bls12-381": 137 }, (count) => [signedTensor(count, 200)]],
    tensors: [
      { bn254: 79, "bls12-381": 64 },
      (count) =>
        Array.from({ length: count }, (_, i) =>
          tensor(1, -(3n ** 150n) - BigInt(i), 3n ** 157n + BigInt(i), { fractionBits: -1 - i }),
        ),
    ],
  };
  for (const curve of CURVE_NAMES) {
    for (const [name, [limits, outputsOf]] of Object.entries(largest)) {
      it(`gives a deployable verifier for as many ${name} as it accepts on ${curve}, and no more`, async () => {
        const limit = limits[curve];
        const inputBounds = { min: 0n, max: 3n };
        const program = await echoProgram(outputsOf(limit), { inputBounds, curve });
        const values = Array.from({ length: limit }, (_, i) => BigInt(i % 4));
        const proof = await program.prove(values, NO_CONTEXT);
        for (const settings of Object.values(COMPILER_SETTINGS)) {
          await (await deployVerifier(program, settings)).verify(proof, values, NO_CONTEXT);
        }
        const tooLarge = await echoProgram(outputsOf(limit + 1), { inputBounds, curve });
        expectRefused(tooLarge.options, /over the EVM's limit of 24576/);
      });
    }
  }
});

describe("verifierName", () => {
  it("capitalises each word", () => {
    expect(["mnist", "credit-score", "4l_relu", "", "模型", "ILemma"].map(verifierName)).to.deep.equal([
      "MnistVerifier",
      "CreditScoreVerifier",
      "Program4lReluVerifier",
      "ProgramVerifier",
      "ProgramVerifier",
      "ProgramILemmaVerifier",
    ]);
  });

  it("gives a short identifier for any text", () => {
    for (const text of HOSTILE_TEXTS) expect(verifierName(text)).to.match(/^[A-Z][A-Za-z0-9]{0,120}$/);
  });
});

describe("contextSignal", () => {
  it("is the top 248 bits of the context's hash", () => {
    for (const context of [NO_CONTEXT, ethers.id("a context")]) {
      expect(contextSignal(context)).to.equal(BigInt(ethers.keccak256(context)) >> 8n);
    }
  });

  it("refuses anything but 32 bytes of hex", () => {
    for (const context of ["", "0x01", `0x${"g".repeat(64)}`, `${NO_CONTEXT}00`]) {
      expect(() => contextSignal(context)).to.throw(LemmaError, /not 32 bytes of hex/);
    }
  });
});
