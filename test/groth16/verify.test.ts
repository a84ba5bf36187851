import { expect } from "chai";
import { CURVE_NAMES } from "../../src/circuit/field";
import * as groth16 from "../../src/groth16";
import type { Proof, VerifyingKey } from "../../src/groth16";
import { CURVES } from "../../src/groth16/curves";
import { g1Json, g2Json } from "../../src/groth16/formats/points";
import { pairingOf, parseG1, parseG2 } from "../../src/groth16/pairing";
import { decodeProof, encodeProof } from "../../src/groth16/seal";
import { checkVerifyingKey } from "../../src/groth16/verify";
import { exampleFiles } from "./helpers/files";
import { outsideG1, outsideG2 } from "./helpers/points";
import { ALL_PROVERS, withProver } from "./helpers/provers";
import { snarkjs, stopSnarkjs } from "./helpers/snarkjs";

const cases = CURVE_NAMES.flatMap((name) => ALL_PROVERS.map((prover) => [name, prover] as const));

after(stopSnarkjs);

for (const [name, prover] of cases) {
  describe(`verify on ${name}, as ${prover} does it`, () => {
    const verify: typeof groth16.verify = (...given) => withProver(prover, () => groth16.verify(...given));
    const curve = CURVES[name];
    let key: VerifyingKey;
    let proof: Proof;
    let signals: string[];
    before(async () => {
      const files = await exampleFiles(name, 8);
      key = files.key;
      ({ proof, publicSignals: signals } = await groth16.prove(files.zkey, files.wtns));
    });

    it("accepts signals as strings or integers, and a proof that went through the EVM's encoding", async () => {
      expect(await verify(key, signals.map(BigInt), proof)).to.equal(true);
      expect(await verify(key, signals, decodeProof(name, encodeProof(proof)))).to.equal(true);
    });

    it("refuses a changed signal, even one that is in no constraint, and another key", async () => {
      for (const index of [0, 1]) expect(await verify(key, signals.with(index, "1"), proof)).to.equal(false);
      expect(await verify((await exampleFiles(name, 8)).key, signals, proof)).to.equal(false);
    });

    it("refuses a signal that is right only modulo the order, and a wrong count", async () => {
      const aliases = [curve.scalarOrder, -curve.scalarOrder].map((shift) => BigInt(signals[1]) + shift);
      for (const wrong of [
        ...aliases.map((alias) => [signals[0], alias]),
        signals.slice(1),
        [...signals, "0"],
      ]) {
        expect(await verify(key, wrong, proof)).to.equal(false);
      }
    });

    it("refuses a proof whose points are moved, off the curve, infinite or not reduced", async () => {
      const [x, y] = proof.pi_a.map(BigInt);
      const changes: Partial<Record<keyof Proof, unknown>>[] = [
        { pi_a: proof.pi_c, pi_c: proof.pi_a },
        { pi_a: g1Json([x, y + 1n]) },
        { pi_a: g1Json([x + curve.baseOrder, y]) },
        { pi_a: g1Json([0n, 0n]) },
        { pi_b: g2Json([0n, 0n, 0n, 0n]) },
        { pi_b: proof.pi_b.map((pair) => pair.toReversed()) },
        { pi_c: undefined },
        { protocol: "plonk" },
      ];
      for (const change of changes) {
        const changed = { ...proof, ...change } as Proof;
        expect(await verify(key, signals, changed), JSON.stringify(change)).to.equal(false);
      }
    });

    it("agrees with snarkjs on a proof, on its re-randomised twin, and on half of that", async () => {
      const [a, b] = [parseG1(curve, proof.pi_a)!.negate(), parseG2(curve, proof.pi_b)!.negate()];
      const half = { ...proof, pi_a: g1Json([a.x, a.y]) };
      const twin = { ...half, pi_b: g2Json([b.x.c0, b.x.c1, b.y.c0, b.y.c1]) };
      for (const check of [verify, snarkjs.groth16.verify]) {
        const verdicts = [];
        for (const each of [proof, twin, half]) verdicts.push(await check(key, signals, each));
        expect(verdicts).to.deep.equal([true, true, false]);
      }
    });

    it("rejects a key, and refuses a proof, whose point is on the twist but outside the group", async () => {
      const outside = g2Json(outsideG2(curve));
      for (const field of ["vk_beta_2", "vk_gamma_2", "vk_delta_2"]) {
        await expect(verify({ ...key, [field]: outside }, signals, proof)).to.be.rejectedWith(
          `"${field}" is not a point of its group`,
        );
      }
      expect(await verify(key, signals, { ...proof, pi_b: outside })).to.equal(false);
    });

    if (name === "bls12-381") {
      // Such a point pairs as the honest one does, so only the check of its group stops it.
      it("takes no point of G1 that was moved by one of small order", async () => {
        const moved = (json: unknown) => g1Json(outsideG1(parseG1(curve, json)!));
        for (const field of ["pi_a", "pi_c"] as const)
          expect(await verify(key, signals, { ...proof, [field]: moved(proof[field]) })).to.equal(false);
        const changed = { ...key, IC: key.IC.with(1, moved(key.IC[1])) };
        await expect(verify(changed, signals, proof)).to.be.rejectedWith(
          '"IC[1]" is not a point of its group',
        );
      });
    }

    it("lets nothing change a key after its check", async () => {
      const checked = await checkVerifyingKey(key);
      expect(await verify(checked, signals, proof)).to.equal(true);
      expect(() => (checked.vk_delta_2[0][0] = "1")).to.throw(TypeError);
    });

    it("rejects a key that lets anyone forge, or that leaves a signal unbound", async () => {
      const forgeable = { ...key, vk_delta_2: key.vk_gamma_2 };
      await expect(verify(forgeable, signals, proof)).to.be.rejectedWith("gamma equal to delta");
      const { BASE } = pairingOf(curve).G2.Point;
      const gamma = parseG2(curve, key.vk_gamma_2)!;
      for (const [{ x, y }, reason] of [
        [gamma.negate(), "gamma equal to minus delta"],
        [BASE, "generator as delta"],
        [BASE.negate(), "generator as delta"],
        [parseG2(curve, key.vk_beta_2)!, "beta equal to gamma or delta"],
      ] as const) {
        const weak = { ...key, vk_delta_2: g2Json([x.c0, x.c1, y.c0, y.c1]) };
        await expect(verify(weak, signals, proof)).to.be.rejectedWith(reason);
      }
      const unbound = { ...key, IC: key.IC.with(2, g1Json([0n, 0n])) };
      await expect(verify(unbound, signals, proof)).to.be.rejectedWith("does not bind public signal 1");
    });
  });
}
