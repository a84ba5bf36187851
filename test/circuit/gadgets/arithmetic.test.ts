import fc from "fast-check";
import { assertBetweenZeroAnd, divide, dot, squareRoot } from "../../../src/circuit/gadgets/arithmetic";
import { constant } from "../../../src/circuit/int";
import { floorOf, onOperands, operands } from "../helpers/cases";
import { type Case, describeGadget } from "../helpers/gadget";
import { range, within } from "../helpers/scales";

function rootByBisection(x: bigint): bigint {
  let root = 0n;
  for (let bit = 1n << 128n; bit > 0n; bit >>= 1n) if ((root + bit) ** 2n <= x) root += bit;
  return root;
}

describe("arithmetic gadgets", () => {
  describeGadget(
    "dot",
    onOperands(
      4,
      (b, [w, x, y, z]) => [dot(b, [w, x], [y, z]), dot(b, [w], [constant(1n)]), dot(b, [], [])],
      ([w, x, y, z]) => [w * y + x * z, w, 0n],
    ),
  );

  describeGadget(
    "divide",
    (scale) =>
      fc
        .tuple(operands(scale, 2), fc.option(scale.bounds, { nil: undefined, freq: 2 }))
        .map(([inputs, allowed]): Case => ({
          inputs,
          build: (b, [x, y]) => [divide(b, x, y, allowed)],
          plain: ([x, y]) =>
            y === 0n || (allowed && !within(floorOf(x, y), allowed)) ? undefined : [floorOf(x, y)],
        })),
    { runs: 300, searches: 60 },
  );

  describeGadget(
    "divide by a constant",
    ({ bounds, value }) =>
      fc
        .tuple(bounds, value, fc.option(bounds, { nil: undefined, freq: 2 }))
        .map(([input, y, allowed]): Case => ({
          inputs: [input],
          build: (b, [x]) => [divide(b, x, constant(y), allowed)],
          plain: ([x]) =>
            y === 0n || (allowed && !within(floorOf(x, y), allowed)) ? undefined : [floorOf(x, y)],
        })),
    { searches: 80 },
  );

  describeGadget("squareRoot", ({ bounds, tiny }) =>
    bounds.map((input): Case => ({
      inputs: [tiny && input.max > 0n ? range(input.min, input.max * 5n) : input],
      build: (b, [x]) => [squareRoot(b, x)],
      plain: ([x]) => (x < 0n ? undefined : [rootByBisection(x)]),
    })),
  );

  describeGadget(
    "assertBetweenZeroAnd",
    onOperands(
      2,
      (b, [x, limit]) => {
        assertBetweenZeroAnd(b, x, limit);
        return [];
      },
      ([x, limit]) => (0n <= x && x <= limit ? [] : undefined),
    ),
  );
});
