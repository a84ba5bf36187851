import fc from "fast-check";
import type { Builder } from "../../../src/circuit/builder";
import { floorShift, rectify, roundShift, splitSign, splitSigned } from "../../../src/circuit/gadgets/shift";
import type { Bounds, Int } from "../../../src/circuit/int";
import { floorOf } from "../helpers/cases";
import { type Case, describeGadget } from "../helpers/gadget";
import { within } from "../helpers/scales";

function describeShift(
  name: string,
  build: (builder: Builder, x: Int, bits: number, expected?: Bounds) => Int | Int[],
  plain: (x: bigint, unit: bigint) => bigint[],
): void {
  describeGadget(
    name,
    ({ bounds, bits }) =>
      fc
        .tuple(bounds, bits, fc.option(bounds, { nil: undefined, freq: 2 }))
        .map(([input, shift, expected]): Case => ({
          inputs: [input],
          build: (b, [x]) => [build(b, x, shift, expected)].flat(),
          plain: ([x]) => plain(x, 2n ** BigInt(shift)),
          unexpected: ([x]) => expected !== undefined && !within(x, expected),
        })),
    { searches: 80 },
  );
}

const nearest = (x: bigint, unit: bigint): bigint => floorOf(2n * x + unit, 2n * unit);

describe("shift gadgets", () => {
  describeShift("floorShift", floorShift, (x, unit) => [floorOf(x, unit)]);
  describeShift("roundShift", roundShift, (x, unit) => [nearest(x, unit)]);
  describeShift("rectify", rectify, (x, unit) => [x < 0n ? 0n : nearest(x, unit)]);

  describeShift(
    "splitSign",
    (b, x, bits, expected) => {
      const { nonNegative, high } = splitSign(b, x, bits, expected);
      return [nonNegative, b.multiply(nonNegative, high)];
    },
    (x, unit) => (x < 0n ? [0n, 0n] : [1n, x / unit]),
  );

  describeShift(
    "splitSigned",
    (b, x, bits, expected) => {
      const { limbs, high } = splitSigned(b, x, [bits, 1], expected);
      return [...limbs, high];
    },
    (x, unit) => [x - floorOf(x, unit) * unit, floorOf(x, unit) & 1n, floorOf(x, 2n * unit)],
  );
});
