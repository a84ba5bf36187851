import { expect } from "chai";
import fc from "fast-check";
import { poseidon2, poseidon4 } from "poseidon-lite";
import { Builder } from "../../../src/circuit/builder";
import { CURVE_NAMES, type Field, scalarField } from "../../../src/circuit/field";
import { permute, permuteValues } from "../../../src/circuit/gadgets/poseidon";
import { solve } from "../../../src/circuit/witness";
import { unconstrainedWires } from "../audit";
import { SEED } from "../helpers/gadget";

/** The Poseidon authors' poseidonperm_x5_255_3 and _5: the permutation of 0, 1, 2 and so on. */
const BLS_VECTORS = [
  [
    0x28ce19420fc246a05553ad1e8c98f5c9d67166be2c18e9e4cb4b4e317dd2a78an,
    0x51f3e312c95343a896cfd8945ea82ba956c1118ce9b9859b6ea56637b4b1ddc4n,
    0x3b2b69139b235626a0bfb56c9527ae66a7bf486ad8c11c14d1da0c69bbe0f79an,
  ],
  [
    0x2a918b9c9f9bd7bb509331c81e297b5707f6fc7393dcee1b13901a0b22202e18n,
    0x65ebf8671739eeb11fb217f2d5c5bf4a0c3f210e3f3cd3b08b5db75675d797f7n,
    0x2cc176fc26bc70737a696a9dfd1b636ce360ee76926d182390cdb7459cf585cen,
    0x4dc4e29d283afd2a491fe6aef122b9a968e74eff05341f3cc23fda1781dcb566n,
    0x03ff622da276830b9451b88b85e6184fd6ae15c8ab3ee25a5667be8592cce3b1n,
  ],
];

function elementsOf({ order }: Field, count: number): fc.Arbitrary<bigint[]> {
  const element = fc.oneof(fc.bigInt(0n, order - 1n), fc.constantFrom(0n, 1n, order / 2n, order - 1n));
  return fc.array(element, { minLength: count, maxLength: count });
}

function circuitOf(field: Field, width: number) {
  const builder = new Builder(field);
  const state = Array.from({ length: width }, () => builder.elements.input());
  for (const result of permute(builder, state)) builder.elements.publish(result);
  return builder.finish();
}

describe("Poseidon", () => {
  it("is circom's on BN254", () => {
    const field = scalarField("bn254");
    for (const [width, outside] of [
      [3, poseidon2],
      [5, poseidon4],
    ] as const) {
      const property = fc.property(elementsOf(field, width - 1), (values) => {
        expect(permuteValues(field, [0n, ...values])).to.deep.equal(outside(values, width));
      });
      fc.assert(property, { seed: SEED, numRuns: 20 });
    }
  });

  it("gives the published vectors on BLS12-381", () => {
    for (const vector of BLS_VECTORS) {
      const state = vector.map((_, i) => BigInt(i));
      expect(permuteValues(scalarField("bls12-381"), state)).to.deep.equal(vector);
    }
  });

  it("refuses a width or a field that has no instance", () => {
    expect(() => permuteValues(scalarField("bn254"), [0n])).to.throw("no instance");
    expect(() => permuteValues({ order: 97n }, [0n, 0n, 0n])).to.throw("no instance");
  });

  for (const curve of CURVE_NAMES) {
    for (const [width, constraints] of [
      [3, 243],
      [5, 300],
    ]) {
      const field = scalarField(curve);

      it(`of width ${width} is the same in a circuit on ${curve}, for ${constraints} constraints`, () => {
        const circuit = circuitOf(field, width);
        expect(circuit.rows.length / 3).to.equal(constraints + width);
        const property = fc.property(elementsOf(field, width), (state) => {
          const assignment = solve(circuit, state);
          expect(assignment.firstViolation()).to.equal(undefined);
          expect(assignment.publicSignals()).to.deep.equal(permuteValues(field, state));
        });
        fc.assert(property, { seed: SEED, numRuns: 20 });
      });

      it(`of width ${width} leaves a prover no wire to lie on, on ${curve}`, () => {
        expect(unconstrainedWires(circuitOf(field, width), Array<bigint>(width).fill(0n))).to.deep.equal([]);
      });
    }
  }
});
