import fc from "fast-check";
import { piecewise, type Piecewise } from "../../../src/circuit/gadgets/piecewise";
import { GUARD_BITS } from "../../../src/circuit/polynomial-table";
import { floorOf } from "../helpers/cases";
import { type Case, describeGadget } from "../helpers/gadget";
import { range, type Scale, TINY } from "../helpers/scales";

const [BELOW, ABOVE] = [-2, 3];
const GUARD = 2n ** BigInt(GUARD_BITS);

/** Tables of arbitrary polynomials, so that a wrong segment or a wrong end shows at once. */
function shapes({ tiny }: Scale, beyond: Piecewise["beyond"]): fc.Arbitrary<Piecewise> {
  const upTo = (small: number, large: number): fc.Arbitrary<number> =>
    fc.integer({ min: 1, max: tiny ? small : large });
  return fc
    .tuple(fc.integer({ min: -2, max: 1 }), upTo(2, 2), fc.nat(1), upTo(1, 5), upTo(1, 4))
    .chain(([from, length, segmentBits, offsetBits, degree]) => {
      const exactly = <T>(item: fc.Arbitrary<T>, n: number): fc.Arbitrary<T[]> =>
        fc.array(item, { minLength: n, maxLength: n });
      const polynomial = exactly(fc.bigInt(-GUARD, GUARD), degree + 1);
      return exactly(polynomial, length << segmentBits).map((segments) => ({
        beyond,
        results: range(-Math.max(2, degree + 1), Math.max(3, degree + 1)),
        table: {
          f: (x: number) => (x === from ? BELOW : ABOVE),
          from,
          to: from + length,
          inputBits: segmentBits + offsetBits,
          outputBits: 0,
          segmentBits,
          segments,
        },
      }));
    });
}

function evaluate({ table, beyond }: Piecewise, x: bigint, fractionBits: number): bigint[] | undefined {
  const { from, inputBits, segmentBits, segments } = table;
  const steps = 2n ** BigInt(inputBits - segmentBits);
  const position =
    floorOf(x << BigInt(inputBits), 2n ** BigInt(fractionBits)) - (BigInt(from) << BigInt(inputBits));
  const count = BigInt(segments.length);
  let segment = floorOf(position, steps);
  const t = 2n * (position - segment * steps) + 1n - steps;
  if (beyond === "repeat") segment -= floorOf(segment, count) * count;
  if (segment < 0n) return [BigInt(BELOW)];
  if (segment >= count) return beyond === "hold" ? [BigInt(ABOVE)] : undefined;

  const terms = segments[Number(segment)];
  const total = terms.reduce(
    (sum, term, power) => sum + term * t ** BigInt(power) * steps ** BigInt(terms.length - power),
    0n,
  );
  const unit = GUARD * steps ** BigInt(terms.length);
  return [floorOf(2n * total + unit, 2n * unit)];
}

describe("piecewise", () => {
  for (const beyond of ["hold", "hold-below", "repeat"] as const) {
    describeGadget(
      beyond,
      (scale) =>
        fc
          .tuple(shapes(scale, beyond), fc.oneof(scale.bounds, TINY.bounds), fc.oneof(fc.nat(2), scale.bits))
          .map(([shape, input, fractionBits]): Case => ({
            inputs: [input],
            build: (b, [x]) => [piecewise(b, x, fractionBits, shape)],
            plain: ([x]) => evaluate(shape, x, fractionBits),
          })),
      { runs: 200, forgedRuns: 12, searches: 12 },
    );
  }
});
