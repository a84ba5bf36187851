import { expect } from "chai";
import fc from "fast-check";
import { commit, commitmentOf, randomSalt, type Subject } from "../../src/circuit/commitment";
import { CURVE_NAMES, reduce, scalarField } from "../../src/circuit/field";
import type { Bounds } from "../../src/circuit/int";
import type { TensorSpec } from "../../src/circuit/signature";
import { type Case, checkForged, checkHonest, CONTEXT, describeGadget, SEED } from "./helpers/gadget";

function spec(count: number, min: bigint, max: bigint, rest: Partial<TensorSpec> = {}): TensorSpec {
  return { name: "x", type: "float", shape: [count], fractionBits: 0, min, max, ...rest };
}

const subjectOf = (...specs: TensorSpec[]): Subject => ({ domain: "test", specs });

/** The operands may be wider than the tensor, which the commitment must then refuse. CONTEXT is the salt. */
function committing(tensor: TensorSpec, operands: Bounds = tensor): Case {
  const subject = subjectOf(tensor);
  return {
    inputs: Array<Bounds>(tensor.shape[0]).fill(operands),
    build(builder, values) {
      builder.elements.publish(commit(builder, subject, values, builder.elements.input()));
      return [];
    },
    plain(values, field) {
      const commitment = commitmentOf(field, subject, values, CONTEXT);
      return commitment === undefined ? undefined : [commitment];
    },
  };
}

describeGadget(
  "arithmetic on elements",
  (scale) =>
    fc
      .record({ a: scale.bounds, b: scale.bounds, weight: fc.bigInt(-(2n ** 300n), 2n ** 300n) })
      .map(({ a, b, weight }) => ({
        inputs: [a, b],
        build({ elements }, [x, y]) {
          elements.publish(elements.multiply(elements.combine([x, y], [weight, 1n]), y, x));
          return [];
        },
        plain: ([x, y], field) => [reduce(field, (weight * x + y) * y + x)],
      })),
  { searches: 8 },
);

describe("a commitment", () => {
  for (const curve of CURVE_NAMES) {
    const field = scalarField(curve);

    it(`is the same in a circuit and outside it, over any number of blocks, on ${curve}`, () => {
      const cases = fc
        .tuple(fc.integer({ min: 0, max: 12 }), fc.constantFrom(1n, 100n, 2n ** 120n, 2n ** 200n))
        .chain(([count, limit]) =>
          fc.tuple(
            fc.constant(spec(count, -limit, limit)),
            fc.array(fc.bigInt(-limit, limit), { minLength: count, maxLength: count }),
            fc.nat(255),
          ),
        );
      const property = fc.property(cases, ([tensor, values, mix]) =>
        checkHonest(field, committing(tensor), values, mix),
      );
      fc.assert(property, { seed: SEED, numRuns: 15 });
    });

    it(`withstands a dishonest prover, and values that carry into each other, on ${curve}`, () => {
      const c = committing(spec(2, 0n, 3n), { min: 0n, max: 7n });
      // Unchecked, both would pack to 5.
      for (const values of [
        [1n, 1n],
        [5n, 0n],
      ])
        checkForged(field, c, values);
    });
  }

  const field = scalarField("bn254");

  it("differs with the salt, the values, the domain, the length, the shape, the scale and the range", () => {
    const zeros = (count: number) => Array<bigint>(count).fill(0n);
    const base = spec(2, 0n, 3n);
    const all = [
      commitmentOf(field, subjectOf(base), zeros(2), 1n),
      commitmentOf(field, subjectOf(base), zeros(2), 2n),
      commitmentOf(field, subjectOf(base), [0n, 1n], 1n),
      commitmentOf(field, { domain: "other", specs: [base] }, zeros(2), 1n),
      commitmentOf(field, subjectOf(spec(3, 0n, 3n)), zeros(3), 1n),
      commitmentOf(field, subjectOf(base, spec(1, 0n, 3n)), zeros(3), 1n),
      commitmentOf(field, subjectOf({ ...base, shape: [1, 2] }), zeros(2), 1n),
      commitmentOf(field, subjectOf({ ...base, fractionBits: 1 }), zeros(2), 1n),
      commitmentOf(field, subjectOf(spec(2, 1n, 4n)), [1n, 1n], 1n),
    ];
    expect(all).not.to.include(undefined);
    expect(new Set(all).size).to.equal(all.length);
  });

  it("has one spelling of each salt", () => {
    for (const salt of [-1n, field.order])
      expect(commitmentOf(field, subjectOf(), [], salt)).to.equal(undefined);
  });

  it("draws a new salt each time", () => {
    expect(randomSalt(field)).not.to.equal(randomSalt(field));
  });
});
