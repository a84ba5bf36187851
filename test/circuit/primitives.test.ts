import fc from "fast-check";
import { Hint } from "../../src/circuit/circuit";
import { constant, ZERO } from "../../src/circuit/int";
import { floorOf, onOperands, operands } from "./helpers/cases";
import { type Case, CONTEXT, describeGadget } from "./helpers/gadget";
import { range, within } from "./helpers/scales";

describe("circuit primitives", () => {
  describeGadget(
    "input",
    onOperands(
      1,
      (_, [x]) => [x],
      ([x]) => [x],
    ),
    { searches: 80 },
  );

  describeGadget(
    "isZero",
    onOperands(
      2,
      (b, [x, y]) => [b.isZero(b.subtract(x, y))],
      ([x, y]) => [BigInt(x === y)],
    ),
  );

  describeGadget(
    "add and subtract, with terms that cancel",
    onOperands(
      2,
      (b, [x, y]) => [b.add(x, y), b.subtract(x, y), b.subtract(b.add(x, y), x), b.subtract(x, x)],
      ([x, y]) => [x + y, x - y, y, 0n],
    ),
  );

  describeGadget("combine, scale and toWire", (scale) =>
    fc
      .tuple(operands(scale, 2), scale.value, scale.value, scale.value)
      .map(([inputs, u, v, offset]): Case => ({
        inputs,
        build(b, [x, y]) {
          const sum = b.combine([x, y, x], [u, v, 1n], offset);
          return [sum, b.toWire(sum), b.toWire(b.scale(x, v, offset))];
        },
        plain([x, y]) {
          const sum = u * x + v * y + x + offset;
          return [sum, sum, v * x + offset];
        },
      })),
  );

  describeGadget(
    "multiply",
    onOperands(
      3,
      (b, [x, y, z]) => [b.multiply(x, y, z), b.multiply(x, x), b.multiply(y, b.scale(y, -1n), y)],
      ([x, y, z]) => [x * y + z, x * x, y - y * y],
    ),
  );

  describeGadget(
    "assertWithin",
    ({ bounds }) =>
      fc.tuple(bounds, bounds).map(([input, allowed]): Case => ({
        inputs: [input],
        build: (b, [x]) => [b.assertWithin(x, allowed)],
        plain: ([x]) => (within(x, allowed) ? [x] : undefined),
      })),
    { searches: 80 },
  );

  describeGadget("assertWithin, on a sum and with spans of 0 to 4", (scale) =>
    fc
      .tuple(operands(scale, 2), fc.integer({ min: -2, max: 1 }), fc.nat(4))
      .map(([inputs, min, span]): Case => ({
        inputs,
        build: (b, [x, y]) => [b.assertWithin(b.subtract(x, y), range(min, min + span))],
        plain: ([x, y]) => (within(x - y, range(min, min + span)) ? [x - y] : undefined),
      })),
  );

  describeGadget("split", ({ bounds, bits, tiny }) =>
    fc.tuple(bounds, fc.array(bits, { maxLength: tiny ? 2 : 3 })).map(([input, widths]): Case => ({
      inputs: [input],
      build: (b, [x]) => b.split(x, widths),
      plain([x]) {
        const limbs = widths.map((width) => {
          const limb = x % 2n ** BigInt(width);
          x = floorOf(x, 2n ** BigInt(width));
          return limb;
        });
        return x === 0n ? limbs : undefined;
      },
    })),
  );

  describeGadget("advise, which holds its value to the bounds", ({ bounds }) =>
    fc.tuple(bounds, bounds).map(([input, allowed]): Case => ({
      inputs: [input],
      build(b, [x]) {
        if (x.min === x.max) return [b.assertWithin(x, allowed)];
        const copy = b.advise(Hint.Quotient, x, constant(1n), allowed);
        b.assertWithin(b.subtract(copy, x), ZERO);
        return [copy];
      },
      plain: ([x]) => (within(x, allowed) ? [x] : undefined),
    })),
  );

  describeGadget("publish and publishInput", (scale) =>
    operands(scale, 2).map((inputs): Case => ({
      inputs,
      build(b, [x, y]) {
        b.publish([b.scale(x, 1n, -inputs[0].min), b.scale(y, -1n, inputs[1].max)], [1n, 3n]);
        b.publishInput();
        return [];
      },
      plain: ([x, y]) => [x - inputs[0].min + 3n * (inputs[1].max - y), CONTEXT],
    })),
  );
});
