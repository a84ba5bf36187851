import { expect } from "chai";
import { CURVE_NAMES } from "../../src/circuit/field";
import { prove, verify, type Proof, type VerifyingKey } from "../../src/groth16";
import { CURVES } from "../../src/groth16/curves";
import { g1Json, g2Json } from "../../src/groth16/formats/points";
import { pairingOf, parseG2 } from "../../src/groth16/pairing";
import { decodeProof, encodeProof } from "../../src/groth16/seal";
import { exampleFiles } from "./helpers/files";

for (const name of CURVE_NAMES) {
  describe(`verify on ${name}`, () => {
    const curve = CURVES[name];
    let key: VerifyingKey;
    let proof: Proof;
    let signals: string[];
    before(async () => {
      const files = await exampleFiles(name, 8);
      key = files.key;
      ({ proof, publicSignals: signals } = await prove(files.zkey, files.wtns));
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

    it("rejects a key whose point is on the twist but outside the group", async () => {
      const { Fp2 } = pairingOf(curve).fields;
      const [c0, c1] = curve.b[2];
      const squareAt = (x: bigint) => Fp2.add({ c0: x ** 3n, c1: 0n }, { c0, c1 });
      const isSquare = (x: bigint) => Fp2.eql(Fp2.pow(squareAt(x), (Fp2.ORDER - 1n) / 2n), Fp2.ONE);
      const x = [1n, 2n, 3n, 4n, 5n].find(isSquare)!;
      const y = Fp2.sqrt(squareAt(x));
      const outside = { ...key, vk_beta_2: g2Json([x, 0n, y.c0, y.c1]) };
      await expect(verify(outside, signals, proof)).to.be.rejectedWith("not a point of its group");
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
