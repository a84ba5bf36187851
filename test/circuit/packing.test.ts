import { expect } from "chai";
import fc from "fast-check";
import { Builder, OverflowError } from "../../src/circuit/builder";
import { CURVE_NAMES, type Field, scalarField } from "../../src/circuit/field";
import { type Bounds, ONE } from "../../src/circuit/int";
import { pack, packingOf, publish, unpack } from "../../src/circuit/packing";
import type { TensorSpec } from "../../src/circuit/signature";
import { operands } from "./helpers/cases";
import { type Case, CONTEXT, describeGadget, SEED } from "./helpers/gadget";
import { range, scaleOf, within } from "./helpers/scales";

function tensor(bounds: Bounds, count: number): TensorSpec {
  return { name: "y", type: "int", shape: [count], fractionBits: 0, ...bounds };
}

function plainSignals({ order }: Field, spec: TensorSpec, values: bigint[]): bigint[] | undefined {
  if (!values.every((value) => within(value, spec))) return undefined;
  let radix = 2n;
  while (radix <= spec.max - spec.min) radix *= 2n;
  const signals: bigint[] = [];
  let weight = order;
  for (const value of values) {
    if (weight * radix > order) [weight, signals[signals.length]] = [1n, 0n];
    signals[signals.length - 1] += weight * (value - spec.min);
    weight *= radix;
  }
  return [...signals, CONTEXT];
}

describe("packing", () => {
  describeGadget(
    "publish",
    (scale) =>
      fc
        .tuple(fc.integer({ min: 1, max: scale.tiny ? 3 : 8 }), scale.bounds, fc.boolean())
        .chain(([count, bounds, alike]) =>
          operands(scale, count).map((drawn): Case => {
            const spec = tensor(alike ? drawn[0] : bounds, count);
            return {
              inputs: alike ? drawn.map(() => drawn[0]) : drawn,
              build(b, values) {
                // Sends the search on to a field in which a value fits.
                if (2n * (spec.max - spec.min) >= b.field.order)
                  throw new OverflowError("a signal", 0, b.field);
                publish(b, [spec], values);
                return [];
              },
              plain: (values, field) => plainSignals(field, spec, values),
            };
          }),
        ),
    { forgedRuns: 12 },
  );

  for (const curve of CURVE_NAMES) {
    it(`unpacks what it packs on ${curve}, in signals below the order`, () => {
      const field = scalarField(curve);
      const filled = scaleOf(200).bounds.chain((bounds) =>
        fc
          .array(fc.oneof(fc.bigInt(bounds.min, bounds.max), fc.constant(bounds.max)), {
            maxLength: 300,
            size: "max",
          })
          .map((values) => ({ spec: tensor(bounds, values.length), values })),
      );
      const property = fc.property(fc.array(filled, { maxLength: 3 }), (tensors) => {
        const [specs, values] = [tensors.map((t) => t.spec), tensors.flatMap((t) => t.values)];
        const signals = pack(field, specs, values)!;
        expect(signals.every((signal) => signal >= 0n && signal < field.order)).to.equal(true);
        expect(unpack(field, specs, signals).join()).to.equal(values.join());
      });
      fc.assert(property, { seed: SEED, numRuns: 30 });
    });
  }

  const field = scalarField("bn254");
  const specs = [tensor(range(-2, 2), 2)];

  it("has no signals for a wrong count, or for a value that only its bits could hold", () => {
    for (const values of [[0n], [0n, 0n, 0n], [3n, 0n], [0n, -3n]]) {
      expect(pack(field, specs, values)).to.equal(undefined);
    }
  });

  it("refuses to publish a wrong count of values", () => {
    expect(() => publish(new Builder(field), specs, [ONE])).to.throw(RangeError, "2 values, not 1");
    expect(() => publish(new Builder(field), specs, [ONE, ONE, ONE])).to.throw(RangeError, "not 3");
  });

  it("refuses a value wider than a signal", () => {
    expect(() => packingOf(field, [tensor(range(0, 2n ** 253n), 1)])).to.throw(RangeError, "254 bits");
  });
});
