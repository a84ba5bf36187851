import assert from "node:assert/strict";
import { expect } from "chai";
import fc from "fast-check";
import { Builder } from "../../../src/circuit/builder";
import { scalarField } from "../../../src/circuit/field";
import { fromFixed, toFixed } from "../../../src/circuit/fixed-point";
import { exponential, type FixedFunction, levelling } from "../../../src/circuit/gadgets/smooth";
import { constant } from "../../../src/circuit/int";
import { seededRandom } from "../../../src/support/random";
import { type Case, checkHonest, describeGadget, SEED, unlessRefused } from "../helpers/gadget";
import { range } from "../helpers/scales";
import { SMOOTH } from "../helpers/smooth";

const field = scalarField("bn254");
const shared = new Builder(field);

function onConstant(f: FixedFunction, x: bigint, fractionBits: number): bigint | undefined {
  return unlessRefused(() => f(shared, constant(x), fractionBits).min);
}

/** The error tests tie constants to the true function. These cases tie wires to constants. */
function caseOf(f: FixedFunction, inputs: Case["inputs"], fractionBits: number): Case {
  return {
    inputs,
    build: (b, [x]) => [f(b, x, fractionBits)],
    plain([x]) {
      const y = onConstant(f, x, fractionBits);
      return y === undefined ? undefined : [y];
    },
  };
}

describe("smooth functions", () => {
  for (const { name, make, exact, accepts, relativeError } of SMOOTH) {
    const made = new Map<number, FixedFunction>();
    const withBits = (bits: number): FixedFunction => made.get(bits) ?? made.set(bits, make(bits)).get(bits)!;

    it(`${name} keeps to its stated error from 4 to 40 output bits`, () => {
      const random = seededRandom(SEED);
      for (let bits = 4; bits <= 40; bits += 3) {
        for (const fractionBits of [3, bits, 46]) {
          // Tables end on whole numbers.
          const wholes = Array.from({ length: 65 }, (_, i) => toFixed(i - 32, fractionBits));
          const points = [
            ...wholes.flatMap((x) => [x - 1n, x]),
            ...Array.from({ length: 100 }, () =>
              toFixed((2 * random() - 1) * 2 ** (8 * random() - 3), fractionBits),
            ),
            1n,
          ];
          for (const point of points) {
            const x = fromFixed(point, fractionBits);
            const y = onConstant(withBits(bits), point, fractionBits);
            const where = `at ${x} with ${bits} bits`;
            assert.equal(y !== undefined, accepts?.(x) ?? true, where);
            if (y === undefined) continue;
            const allowed = Math.max(2 ** -bits, (relativeError?.(bits) ?? 0) * exact(x));
            assert.ok(Math.abs(fromFixed(y, bits) - exact(x)) <= allowed, where);
          }
        }
      }
    });

    it(`${name} fits the field on wires at 40 bits`, () => {
      const wide = caseOf(withBits(40), [range(-(2n ** 60n), 2n ** 60n)], 44);
      for (const x of [-(2n ** 60n), -(3n ** 27n), 0n, 3n ** 27n, 2n ** 60n]) checkHonest(field, wide, [x]);
    });

    describeGadget(
      name,
      ({ tiny, bounds }) =>
        tiny
          ? fc.constant(caseOf(withBits(0), [range(-1, 2)], 0))
          : fc
              .tuple(bounds, fc.constantFrom(4, 7), fc.nat(12))
              .map(([input, bits, fractionBits]) => caseOf(withBits(bits), [input], fractionBits)),
      { runs: 30, forgedRuns: 4, searches: 1 },
    );
  }

  it("gives exactly 1 for e^0, which softmax always asks for", () => {
    for (let bits = 4; bits <= 40; bits += 6) {
      const atZero = caseOf(exponential(bits, bits, 2 ** -bits), [range(-(2n ** 50n), 0)], bits);
      checkHonest(field, { ...atZero, plain: () => [1n << BigInt(bits)] }, [0n]);
    }
  });

  it("refuses a function that never levels off", () => {
    expect(() => levelling((x) => Math.max(0, x), 8)).to.throw(RangeError, "does not level off");
    expect(() => levelling(Math.sin, 8)).to.throw(RangeError, "does not level off");
  });
});
