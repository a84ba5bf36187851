// Keys, witnesses and proofs that other tools made.
import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { scalarField } from "../src/circuit/field";
import { prove, verify, type Proof, type VerifyingKey } from "../src/groth16";
import { encodeWtns } from "../src/groth16/formats/wtns";
import { encodeScalars } from "../src/groth16/integers";
import { ALL_PROVERS, withProver } from "../test/groth16/helpers/provers";
import { snarkjs, stopSnarkjs } from "../test/groth16/helpers/snarkjs";

const file = (name: string): string => path.join(process.env.LEMMA_CORPUS ?? "", "groth16", name);
const json = <Value>(name: string): Value => JSON.parse(fs.readFileSync(file(name), "utf8")) as Value;

/** The files of a key, its public signals and its proof. */
type Files = readonly [key: string, signals: string, proof: string];

function read([key, signals, proof]: Files): [VerifyingKey, string[], Proof] {
  return [json(`foreign/${key}.json`), json(`foreign/${signals}.json`), json(`foreign/${proof}.json`)];
}

const converted = (tool: string): Files => [
  `as-snarkjs/${tool}_vk`,
  `as-snarkjs/${tool}_publicSignals`,
  `as-snarkjs/${tool}_proof`,
];
const fromSnarkjs = (curve: string): Files => [
  `snarkjs_vk_${curve}`,
  `snarkjs_public_${curve}`,
  `snarkjs_proof_${curve}`,
];

describe("Groth16 files from other tools", () => {
  after(stopSnarkjs);

  for (const prover of ALL_PROVERS) {
    it(`proves from rapidsnark's key and witness with ${prover}`, async () => {
      const key = json<VerifyingKey>("rapidsnark/verification_key.json");
      const { proof, publicSignals } = await withProver(prover, () =>
        prove(file("rapidsnark/circuit_final.zkey"), file("rapidsnark/witness.wtns")),
      );
      expect(await snarkjs.groth16.verify(key, publicSignals, proof)).to.equal(true);
      expect(await verify(key, publicSignals, proof)).to.equal(true);
    });
  }

  it("proves from circom-compat's key, but will not verify with it, as its gamma is its delta", async () => {
    const key = json<VerifyingKey>("circom-compat/verification_key.json");
    const witness = encodeScalars(json<string[]>("circom-compat/mycircuit-witness.json").map(BigInt));
    const wtns = Buffer.concat([...encodeWtns(scalarField("bn254"), witness)]);
    const { proof, publicSignals } = await prove(file("circom-compat/test.zkey"), wtns);
    expect(await snarkjs.groth16.verify(key, publicSignals, proof)).to.equal(true);
    await expect(verify(key, publicSignals, proof)).to.be.rejectedWith("gamma equal to delta");
  });

  const sound: Record<string, Files> = {
    gnark: converted("gnark"),
    "RISC Zero": converted("risc0"),
    SP1: converted("sp1"),
    "snarkjs on BLS12-381": fromSnarkjs("bls12381"),
  };
  for (const [tool, files] of Object.entries(sound)) {
    it(`verifies a proof from ${tool}, and refuses it with any signal changed`, async () => {
      const [key, signals, proof] = read(files);
      expect(await verify(key, signals, proof)).to.equal(true);
      for (const [index, signal] of signals.entries()) {
        expect(await verify(key, signals.with(index, String(BigInt(signal) + 1n)), proof)).to.equal(false);
      }
    });
  }

  it("refuses snarkjs's BN254 key, which had no phase-2 contribution", async () => {
    await expect(verify(...read(fromSnarkjs("bn254")))).to.be.rejectedWith("gamma equal to delta");
  });

  it("says that a Powers of Tau file is not a key", async () => {
    const attempt = prove(file("ptau/powersOfTau28_hez_final_08.ptau"), file("rapidsnark/witness.wtns"));
    await expect(attempt).to.be.rejectedWith("is not a .zkey file");
  });
});
