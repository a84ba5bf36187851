import { expect } from "chai";
import { CURVE_NAMES, type CurveName } from "../../src/circuit/field";
import { encodeR1cs } from "../../src/groth16/formats/r1cs";
import { encodeWtns } from "../../src/groth16/formats/wtns";
import { encodeScalars } from "../../src/groth16/integers";
import { proveWitness } from "../../src/groth16/prove";
import { developmentSetup } from "../../src/groth16/setup";
import type { VerifyingKey } from "../../src/groth16/types";
import { verify } from "../../src/groth16/verify";
import { silentReporter, type Reporter } from "../../src/support/reporter";
import { ALL_PROVERS, NATIVE_PROVERS, withProver } from "./helpers/provers";
import { snarkjs, stopSnarkjs } from "./helpers/snarkjs";
import { example, mixedExample, type Example } from "./helpers/systems";

async function setUp(curve: CurveName, { system }: Example): Promise<{ zkey: Buffer; key: VerifyingKey }> {
  const { zkey, verifyingKey } = await developmentSetup(curve, system, silentReporter);
  return { zkey: Buffer.concat(zkey), key: verifyingKey };
}

describe("Groth16 setup and proving", function () {
  this.timeout(120_000);
  after(stopSnarkjs);

  for (const curve of CURVE_NAMES) {
    describe(`on ${curve}`, () => {
      const circuit = mixedExample(curve, 70);
      const wtns = (witness: Uint8Array): Buffer =>
        Buffer.concat([...encodeWtns(circuit.system.field, witness)]);
      const wrongWitness = Uint8Array.from(circuit.witness);
      wrongWitness.set(encodeScalars([2n]), 3 * 32);

      for (const prover of ALL_PROVERS) {
        it(`makes a key and a proof with ${prover} that snarkjs verifies`, () =>
          withProver(prover, async () => {
            const { zkey, key } = await setUp(curve, circuit);
            expect(await snarkjs.zKey.exportVerificationKey(zkey)).to.deep.equal(key);
            const { proof, publicSignals } = await proveWitness(zkey, circuit.witness);
            expect(publicSignals).to.deep.equal(circuit.publicSignals);
            expect(await snarkjs.groth16.verify(key, publicSignals, proof)).to.equal(true);
            expect(await verify(key, publicSignals, proof)).to.equal(true);
          }));
      }

      it("makes a key that snarkjs proves with", async () => {
        const { zkey, key } = await setUp(curve, circuit);
        const { proof, publicSignals } = await snarkjs.groth16.prove(zkey, wtns(circuit.witness));
        expect(await verify(key, publicSignals, proof)).to.equal(true);
      });

      it("writes a constraint system and a witness that snarkjs checks", async () => {
        const r1cs = Buffer.concat([...encodeR1cs(circuit.system)]);
        const quiet = { info: () => {}, warn: () => {} };
        expect(await snarkjs.wtns.check(r1cs, wtns(circuit.witness), quiet)).to.equal(true);
        expect(await snarkjs.wtns.check(r1cs, wtns(wrongWitness), quiet)).to.equal(false);
      });

      it("gives no valid proof for a witness that breaks a constraint", async () => {
        const { zkey, key } = await setUp(curve, circuit);
        const { proof, publicSignals } = await proveWitness(zkey, wrongWitness);
        expect(await verify(key, publicSignals, proof)).to.equal(false);
      });
    });
  }

  const unusual: Record<string, Example> = {
    "no constraint": example("bn254", 1, [42n], []),
    "no constraint and no wire": example("bn254", 0, [], []),
    "no public signal": example("bn254", 0, [1n], [[[[1, 1n]], [[1, 1n]], [[1, 1n]]]]),
    "only empty sums": example("bn254", 1, [0n, 3n], [[[], [], []]]),
    "no multiplication": example(
      "bn254",
      1,
      [6n, 3n],
      [
        [
          [],
          [],
          [
            [1, 1n],
            [2, -2n],
          ],
        ],
      ],
    ),
    "rows that just fill the domain": mixedExample("bn254", 61),
    "one row more than that": mixedExample("bn254", 62),
  };
  for (const [name, circuit] of Object.entries(unusual)) {
    it(`proves a circuit with ${name}, on every prover`, async () => {
      const { zkey, key } = await setUp("bn254", circuit);
      for (const prover of ALL_PROVERS) {
        const { proof, publicSignals } = await withProver(prover, () => proveWitness(zkey, circuit.witness));
        expect(await verify(key, publicSignals, proof), prover).to.equal(true);
      }
    });
  }

  it("proves a key that is read in several pieces, many times at once, with fresh blinding", async () => {
    const circuit = mixedExample("bn254", 12_000);
    const { zkey, key } = await setUp("bn254", circuit);
    const results = await Promise.all([0, 1, 2].map(() => proveWitness(zkey, circuit.witness)));
    for (const { proof, publicSignals } of results)
      expect(await verify(key, publicSignals, proof)).to.equal(true);
    for (const point of ["pi_a", "pi_b", "pi_c"] as const) {
      expect(new Set(results.map(({ proof }) => proof[point].join())).size, point).to.equal(results.length);
    }
  });

  it("draws a new trapdoor for each key, with gamma apart from delta", async () => {
    const circuit = mixedExample("bn254", 4);
    const keys = [await setUp("bn254", circuit), await setUp("bn254", circuit)];
    const points = keys.flatMap(({ key }) => [key.vk_beta_2, key.vk_gamma_2, key.vk_delta_2].map(String));
    expect(new Set(points).size).to.equal(6);
  });

  it("reports progress that rises to 1", async () => {
    const circuit = mixedExample("bn254", 20);
    const steps = new Map<string, number[]>();
    const reporter: Reporter = {
      note: () => {},
      progress: (step, fraction) => steps.set(step, [...(steps.get(step) ?? []), fraction]),
    };
    const { zkey } = await developmentSetup("bn254", circuit.system, reporter);
    await proveWitness(Buffer.concat(zkey), circuit.witness, reporter);
    expect(steps.size).to.equal(2);
    for (const fractions of steps.values()) {
      expect(fractions).to.deep.equal(fractions.toSorted((a, b) => a - b));
      expect([fractions[0], fractions.at(-1)]).to.deep.equal([0, 1]);
    }
  });

  it("refuses a system of another curve, or one that names a missing wire", async () => {
    await expect(setUp("bls12-381", mixedExample("bn254", 4))).to.be.rejectedWith(
      "not over the scalar field",
    );
    const broken = example("bn254", 0, [1n], [[[[2, 1n]], [], []]]);
    await expect(setUp("bn254", broken)).to.be.rejectedWith("names a wire that it does not have");
  });

  it("names the choices when LEMMA_PROVER is unknown, or beyond this processor", async () => {
    const attempt = (): Promise<unknown> => setUp("bn254", mixedExample("bn254", 4));
    await expect(withProver("gpu", attempt)).to.be.rejectedWith(/"gpu".*ifma, adx, portable or snarkjs/);
    for (const missing of ["ifma", "adx"].filter((name) => !NATIVE_PROVERS.some((path) => path === name))) {
      await expect(withProver(missing, attempt)).to.be.rejectedWith("this processor cannot run");
    }
  });
});
