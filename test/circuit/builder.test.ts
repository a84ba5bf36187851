import { expect } from "chai";
import { Builder, OverflowError } from "../../src/circuit/builder";
import { CURVE_NAMES, scalarField } from "../../src/circuit/field";
import { divide, squareRoot } from "../../src/circuit/gadgets/arithmetic";
import { atLeast, maximum, select } from "../../src/circuit/gadgets/compare";
import { rectify, roundShift } from "../../src/circuit/gadgets/shift";
import { indexStairs, lookUp, thresholdStairs } from "../../src/circuit/gadgets/stairs";
import { constant, type Int, ONE } from "../../src/circuit/int";
import { solve, UnsatisfiedError } from "../../src/circuit/witness";
import { type Case, checkForged, checkHonest } from "./helpers/gadget";
import { range } from "./helpers/scales";

describe("Builder", () => {
  for (const curve of CURVE_NAMES) {
    const field = scalarField(curve);
    const half = field.order / 2n;

    describe(`on ${curve}`, () => {
      const overflows: Record<string, (b: Builder, x: Int) => unknown> = {
        "an input beyond half the order": (b) => b.input(range(1, half + 1n)),
        "an input whose span is beyond half the order": (b) => b.input(range(-half, half)),
        "a sum": (b, x) => b.add(x, b.input(range(0, half))),
        "a multiple": (b, x) => b.scale(x, -(2n ** 127n)),
        "a product": (b, x) => b.multiply(x, x),
        "a product, whatever bounds are claimed for it": (b, x) => b.multiply(x, x, ONE, range(0, 1)),
        "a product of constants": (b) => b.multiply(constant(half), constant(2n)),
        "a constant from a table": (b) => lookUp(b, indexStairs(b, ONE, 2), () => constant(half + 1n)),
        "bits that could spell a value twice": (b, x) => b.split(x, [200, 55]),
        "a comparison": (b) => atLeast(b, b.input(range(0, half)), b.input(range(0, half))),
        "a division": (b, x) => divide(b, x, b.input(range(1, 2n ** 128n))),
        "a signal that reaches the order": (b) => b.publish([b.input(range(0, 1))], [field.order]),
        "a negative signal": (b, x) => b.publish([x], [-1n]),
      };
      for (const [name, build] of Object.entries(overflows)) {
        it(`refuses ${name}`, () => {
          const builder = new Builder(field);
          builder.label("node 7");
          expect(() => build(builder, builder.input(range(0, 2n ** 128n)))).to.throw(OverflowError, "node 7");
        });
      }

      it("works up to half the order", () => {
        for (const bounds of [range(0, half), range(-half, 0)]) {
          const widest: Case = { inputs: [bounds], build: (_, xs) => xs, plain: (xs) => xs };
          for (const x of [bounds.min, bounds.max, 1n, -1n]) checkHonest(field, widest, [x]);
          checkForged(field, widest, [bounds.min + 5n]);
        }
      });
    });
  }

  const field = scalarField("bn254");

  it("stays exact around 2^53, where the witness leaves doubles", () => {
    const wide = range(-(2n ** 54n), 2n ** 54n);
    const sums: Case = {
      inputs: [wide, wide],
      build: (b, [x, y]) => [b.toWire(b.add(x, y)), b.multiply(x, y, x)],
      plain: ([x, y]) => [x + y, x * y + x],
    };
    const edges = [1n, 2n, 94906267n, 2n ** 52n, 2n ** 53n - 1n, 2n ** 53n + 1n].flatMap((x) => [x, -x]);
    for (const x of edges) for (const y of edges) checkHonest(field, sums, [x, y]);
  });

  it("keeps coefficients below the order when large terms cancel", () => {
    const builder = new Builder(field);
    const far = 2n ** 200n;
    const bit = builder.scale(builder.input(range(far, far + 1n)), 1n, -far);
    builder.publish([bit], [far]);
    const circuit = builder.finish();
    expect(circuit.coefficients.every((c) => -field.order < c && c < field.order)).to.equal(true);
    expect(solve(circuit, [far + 1n]).publicSignals()).to.deep.equal([far]);
  });

  it("writes each wire as a little-endian field element, public signals first", () => {
    const builder = new Builder(field);
    const x = builder.input(range(-(2n ** 70n), 2n ** 70n));
    builder.publish([builder.multiply(x, x)], [1n]);
    builder.publishInput();
    const circuit = builder.finish();
    for (const value of [-3n, 2n ** 32n, -(2n ** 69n)]) {
      const bytes = solve(circuit, [value, field.order - 1n]).toBytes();
      const wires = [0, 1, 2, 3].map((i) =>
        BigInt(`0x${Buffer.from(bytes.slice(32 * i, 32 * i + 32).reverse()).toString("hex")}`),
      );
      expect(wires).to.deep.equal([1n, value * value, field.order - 1n, (value + field.order) % field.order]);
    }
  });

  it("puts every public signal in a constraint", () => {
    const builder = new Builder(field);
    builder.publish([ONE], [5n]);
    builder.publishInput();
    const circuit = builder.finish();
    for (const wire of [1, 2]) {
      const assignment = solve(circuit, [7n]);
      assignment.set(wire, 8n);
      expect(assignment.firstViolation()).to.be.a("number");
    }
  });

  it("names the place where an input fails", () => {
    const builder = new Builder(field);
    builder.label("the input");
    const x = builder.input(range(0, 9));
    builder.label("an empty node");
    builder.label("the check");
    builder.assertWithin(x, range(0, 5));
    const circuit = builder.finish();
    expect(() => solve(circuit, [10n])).to.throw(UnsatisfiedError, "in the input");
    expect(() => solve(circuit, [6n])).to.throw(UnsatisfiedError, "in the check");
    expect(() => solve(circuit, [])).to.throw(RangeError, "takes 1 inputs, not 0");
  });

  it("cannot change a finished circuit", () => {
    const builder = new Builder(field);
    builder.finish();
    expect(() => builder.finish()).to.throw("already finished");
    expect(() => builder.input(range(0, 1))).to.throw("already finished");
  });

  it("costs what the manual says, on signed 16-bit operands", () => {
    const costs: [number, (b: Builder, x: Int, y: Int, bit: Int) => unknown][] = [
      [17, (b) => b.input(range(0, 40000))],
      [1, (b, x, y) => b.multiply(x, y)],
      [2, (b, x) => b.isZero(x)],
      [18, (b, x) => roundShift(b, x, 8, range(-30000, 30000))],
      [18, (b, x) => rectify(b, x)],
      [18, (b, x, y) => atLeast(b, x, y)],
      [1, (b, x, y, bit) => select(b, bit, x, y)],
      [19, (b, x, y) => maximum(b, [x, y])],
      [70, (b, x, y) => divide(b, x, y)],
      [30, (b, x) => squareRoot(b, x)],
      [10, (b, x) => indexStairs(b, x, 10)],
      [35, (b, x) => thresholdStairs(b, x, [-1n, 0n, 1n])],
    ];
    for (const [cost, build] of costs) {
      const builder = new Builder(field);
      const [x, y, bit] = [range(-32768, 32767), range(-32768, 32767), range(0, 1)].map((r) =>
        builder.input(r),
      );
      const before = builder.constraintCount;
      build(builder, x, y, bit);
      expect(builder.constraintCount - before).to.equal(cost, String(build));
    }
  });
});
