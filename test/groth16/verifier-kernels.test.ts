import { expect } from "chai";
import { CURVE_NAMES } from "../../src/circuit/field";
import { CURVES } from "../../src/groth16/curves";
import { nobleKernels, pairingOf } from "../../src/groth16/pairing";
import type { VerifierKernels } from "../../src/groth16/kernels";
import { verifierKernels } from "../../src/groth16/verifier-kernels";
import { outsideG1, outsideG2 } from "./helpers/points";
import { NATIVE_PROVERS, requireAddon, withProver } from "./helpers/provers";
import { seededIntegers } from "./helpers/random";

for (const name of CURVE_NAMES) {
  describe(`the verifier's kernels on ${name}`, () => {
    const curve = CURVES[name];
    const order = curve.scalarOrder;
    const { G1, G2 } = pairingOf(curve);
    const g1 = (scalar: bigint): bigint[] => {
      if (scalar === 0n) return [0n, 0n];
      const { x, y } = G1.Point.BASE.multiply(scalar);
      return [x, y];
    };
    const g2 = (scalar: bigint): bigint[] => {
      if (scalar === 0n) return [0n, 0n, 0n, 0n];
      const { x, y } = G2.Point.BASE.multiply(scalar);
      return [x.c0, x.c1, y.c0, y.c1];
    };
    const next = seededIntegers(`verifier ${name}`);
    const all = new Map<string, VerifierKernels>([["noble", nobleKernels(curve)]]);
    before(async () => {
      requireAddon();
      for (const path of NATIVE_PROVERS) all.set(path, await withProver(path, () => verifierKernels(curve)));
    });

    it("pairs to one exactly when the products of the logarithms add up to zero", async () => {
      const random = (): [bigint, bigint] => [next(order), next(order)];
      const lists: [bigint, bigint][][] = [
        [],
        [[1n, 1n]],
        [[order - 1n, order - 1n]],
        [[0n, 5n], [5n, 0n], random()],
        ...[1, 2, 3, 5].map((length) => Array.from({ length }, random)),
      ];
      for (const list of lists) {
        const total = list.reduce((sum, [a, b]) => (sum + a * b) % order, 0n);
        for (const error of [0n, 1n]) {
          const pairs = [...list, [(order - total + error) % order, 1n]];
          const [left, right] = [pairs.map(([a]) => g1(a)), pairs.map(([, b]) => g2(b))];
          for (const [path, kernels] of all)
            expect(await kernels.pairsToOne(left, right), `${path}: ${pairs.join(" ")}`).to.equal(
              error === 0n,
            );
        }
      }
    });

    it("tells the groups from the rest of their curves", async () => {
      const members = [0n, 1n, order - 1n, next(order)];
      const outside = name === "bn254" ? [] : [[0n, 2n], outsideG1(G1.Point.BASE)];
      const inside = members.map(() => true);
      for (const [path, kernels] of all) {
        const flags = await kernels.inGroup(1, [...members.map(g1), ...outside]);
        expect(flags, path).to.deep.equal([...inside, ...outside.map(() => false)]);
        expect(await kernels.inGroup(2, [outsideG2(curve), ...members.map(g2)]), path).to.deep.equal([
          false,
          ...inside,
        ]);
      }
    });

    it("combines points, with infinity among them or as their sum", async () => {
      const logarithms = [0n, 7n, 7n, order - 7n, next(order), next(order)];
      const scalars = [3n, 1n, 1n, 2n, order - 1n, next(order)];
      const total = logarithms.reduce((sum, each, i) => (sum + each * scalars[i]) % order, 0n);
      const points = logarithms.map(g1);
      for (const [path, kernels] of all) {
        expect(await kernels.combine(points, scalars), path).to.deep.equal(g1(total));
        expect(await kernels.combine(points.slice(0, 4), scalars.slice(0, 4)), path).to.deep.equal(g1(0n));
      }
    });
  });
}
