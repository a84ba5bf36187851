// Faults of a key or a circuit that other verifiers have shipped. Those of a proof or its public values are
// in dishonest-prover.test.ts and batch.test.ts.

import { expect } from "chai";
import { type CurveName, scalarField } from "../../../src/circuit/field";
import { CURVES } from "../../../src/groth16/curves";
import { parseG2 } from "../../../src/groth16/pairing";
import { proveWitness } from "../../../src/groth16/prove";
import { encodeProof } from "../../../src/groth16/seal";
import { developmentSetup } from "../../../src/groth16/setup";
import { evmCurve } from "../../../src/groth16/solidity/curves";
import { equationOf } from "../../../src/groth16/solidity/equation";
import { generateVerifier } from "../../../src/groth16/solidity/generate";
import { verifierSource } from "../../../src/groth16/solidity/template";
import { signalLayout } from "../../../src/groth16/solidity/signals";
import type { VerifyingKey } from "../../../src/groth16/types";
import { parseKeyPoints } from "../../../src/groth16/verifying-key";
import { LemmaError } from "../../../src/support/errors";
import { silentReporter } from "../../../src/support/reporter";
import { example, type Sum } from "../helpers/systems";
import { jsonOfG2, proofOf } from "./forgery";
import { CURVE_NAMES, deploySource, tensor } from "./harness";
import { simulatedProgram } from "./simulator";

for (const curve of CURVE_NAMES) describe(`known faults of keys on ${curve}`, () => absentOn(curve));

function absentOn(curve: CurveName): void {
  const outputs = [tensor(2, 0n, CURVES[curve].scalarOrder - 1n, { type: "field", fractionBits: 0 })];
  const { options } = simulatedProgram(curve, { inputs: [], outputs, contextless: true });

  function expectRefused(changes: Partial<VerifyingKey>, message: RegExp) {
    const verifyingKey = { ...options.verifyingKey, ...changes };
    expect(() => generateVerifier({ ...options, verifyingKey })).to.throw(LemmaError, message);
  }

  it("gives no verifier to a key with gamma equal or opposite to delta", () => {
    const gamma = parseG2(CURVES[curve], options.verifyingKey.vk_gamma_2)!;
    expectRefused({ vk_delta_2: jsonOfG2(gamma) }, /gamma equal to delta/);
    expectRefused({ vk_delta_2: jsonOfG2(gamma.negate()) }, /gamma equal to minus delta/);
  });

  it("would accept a forgery for such a key, which shows that the fault is real", async () => {
    const key = parseKeyPoints(options.verifyingKey);
    const [constant, first, second] = key.publicWires;
    const sum = constant.add(first.multiply(6n)).add(second.multiply(7n));
    const forged = proofOf(curve, { a: key.alpha, b: key.beta, c: sum.negate() });
    const layout = signalLayout(scalarField(curve), options.signature);
    for (const delta of [key.gamma, key.delta]) {
      const equation = equationOf(evmCurve(curve), { ...key, delta });
      const verifier = await deploySource(verifierSource({ ...options, layout, curve, equation }));
      expect(await verifier.verifyProof(forged, [6n, 7n])).to.equal(delta === key.gamma);
    }
  });

  it("gives no verifier to a key that leaves a signal unbound", () => {
    expectRefused({ IC: options.verifyingKey.IC.with(2, ["0", "1", "0"]) }, /does not bind public signal 1/);
  });

  it("gives no verifier to a key whose G2 coordinates are in the wrong order", () => {
    for (const name of ["vk_beta_2", "vk_gamma_2", "vk_delta_2"] as const) {
      const [x, y, z] = options.verifyingKey[name];
      expectRefused({ [name]: [x.toReversed(), y.toReversed(), z] }, new RegExp(`${name}" is not a point`));
    }
  });

  it("binds a public input that is in no constraint, in a circuit with no multiplication", async () => {
    const firstIsTwiceThird: Sum = [
      [1, 1n],
      [3, -2n],
    ];
    const { system, witness } = example(curve, 2, [6n, 77n, 3n], [[[], [], firstIsTwiceThird]]);
    const { zkey, verifyingKey } = await developmentSetup(curve, system, silentReporter);
    const proof = encodeProof((await proveWitness(Buffer.concat(zkey), witness)).proof);
    const verifier = await deploySource(generateVerifier({ ...options, verifyingKey }));
    expect(await verifier.verifyProof(proof, [6n, 77n])).to.equal(true);
    expect(await verifier.verifyProof(proof, [6n, 78n])).to.equal(false);
    expect(await verifier.verifyProof(proof, [8n, 77n])).to.equal(false);
  });
}
