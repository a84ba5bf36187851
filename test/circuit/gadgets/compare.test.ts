import fc from "fast-check";
import { argMax, atLeast, clamp, maximum, not, select } from "../../../src/circuit/gadgets/compare";
import { onOperands, operands } from "../helpers/cases";
import { type Case, describeGadget } from "../helpers/gadget";
import { range } from "../helpers/scales";

const largest = (values: bigint[]): bigint => values.reduce((a, b) => (a > b ? a : b));

describe("comparison gadgets", () => {
  describeGadget(
    "atLeast and not",
    onOperands(
      2,
      (b, [x, y]) => [atLeast(b, x, y), not(b, atLeast(b, y, x)), atLeast(b, x, x)],
      ([x, y]) => [BigInt(x >= y), BigInt(x > y), 1n],
    ),
  );

  describeGadget("select", (scale) =>
    fc
      .tuple(fc.constantFrom(range(0, 1), range(-1, 2), range(1, 3), range(-2, 0)), operands(scale, 2))
      .map(([condition, branches]): Case => ({
        inputs: [condition, ...branches],
        build: (b, [bit, yes, no]) => [select(b, bit, yes, no)],
        plain: ([bit, yes, no]) => (bit === 1n ? [yes] : bit === 0n ? [no] : undefined),
      })),
  );

  for (const [name, gadget, plain] of [
    ["maximum", maximum, largest],
    ["argMax, which picks the first of equals", argMax, (xs: bigint[]) => BigInt(xs.indexOf(largest(xs)))],
  ] as const) {
    describeGadget(
      name,
      (scale) =>
        fc.integer({ min: 1, max: scale.tiny ? 4 : 6 }).chain((count) =>
          onOperands(
            count,
            (b, xs) => [gadget(b, xs)],
            (xs) => [plain(xs)],
          )(scale),
        ),
      { forgedRuns: 12 },
    );
  }

  describeGadget(
    "clamp",
    ({ bounds }) =>
      fc.tuple(bounds, bounds).map(([input, { min, max }]): Case => ({
        inputs: [input],
        build: (b, [x]) => [clamp(b, x, { min, max })],
        plain: ([x]) => [x < min ? min : x > max ? max : x],
      })),
    { searches: 80 },
  );
});
