// That the audit finds nothing in each gadget is part of `describeGadget`.

import { expect } from "chai";
import { Builder } from "../../src/circuit/builder";
import { Hint } from "../../src/circuit/circuit";
import { constraintCount } from "../../src/circuit/constraint-system";
import { scalarField } from "../../src/circuit/field";
import { divide } from "../../src/circuit/gadgets/arithmetic";
import { argMax } from "../../src/circuit/gadgets/compare";
import { rectify } from "../../src/circuit/gadgets/shift";
import { constant, type Int } from "../../src/circuit/int";
import { rescuingWires, unconstrainedWires } from "./audit";
import { range } from "./helpers/scales";
import { UNSOUND } from "./helpers/unsound";

const field = scalarField("bn254");

/** Publishes what a small network makes of x, so that a lie about x has far to travel. */
function network(b: Builder, x: Int): void {
  let layer = [x, b.scale(x, -1n, 9n), constant(3n)];
  for (let depth = 0; depth < 3; depth++) {
    layer = layer.map((_, i) => rectify(b, b.combine(layer, [5n, BigInt(i - depth), -2n], 40n), 1));
  }
  const quotient = divide(b, layer[0], b.scale(layer[1], 1n, 1n));
  b.publish([argMax(b, layer), quotient], [1n, 4n]);
}

describe("unconstrainedWires", () => {
  it("finds nothing in a sound circuit", () => {
    const b = new Builder(field);
    network(b, b.input(range(-9, 9)));
    b.publishInput();
    const circuit = b.finish();
    for (const x of [-9n, 0n, 4n, 9n]) expect(unconstrainedWires(circuit, [x, 5n])).to.deep.equal([]);
  });

  it("passes over the inverse of zero, and a range check's two spellings", () => {
    const b = new Builder(field);
    b.isZero(b.input(range(-2, 2)));
    const circuit = b.finish();
    for (let x = -2n; x <= 2n; x++) expect(unconstrainedWires(circuit, [x])).to.deep.equal([]);
  });

  for (const [name, { inputs, build, witnessedBy }] of Object.entries(UNSOUND)) {
    it(`finds ${name}, and nothing else`, () => {
      const b = new Builder(field);
      const [free] = build(b, [b.input(inputs[0])]);
      network(b, free);
      // The one public wire moves in front of it.
      expect(unconstrainedWires(b.finish(), [witnessedBy])).to.deep.equal([free.wires[0] + 1]);
    });
  }

  it("finds a bit that is range-checked ambiguously and then read", () => {
    const b = new Builder(field);
    const x = b.input(range(0, 7));
    const [top] = b.adviseStairs(x, [4n]);
    b.split(b.combine([x, top], [1n, -3n]), [2]);
    b.multiply(top, x);
    expect(unconstrainedWires(b.finish(), [3n])).to.deep.equal(top.wires);
  });

  it("notices the loss of any one constraint", () => {
    const b = new Builder(field);
    const x = b.input(range(0, 7));
    b.publish([b.isZero(x), b.multiply(x, x), ...b.split(b.scale(x, 3n), [2, 3])], [1n, 2n, 128n, 512n]);
    const circuit = b.finish();
    for (let lost = 0; lost < constraintCount(circuit); lost++) {
      const weakened = { ...circuit, rows: circuit.rows.filter((_, at) => Math.floor(at / 3) !== lost) };
      const found = [0n, 5n].flatMap((input) => unconstrainedWires(weakened, [input]));
      expect(found, `without constraint ${lost}`).to.not.be.empty;
    }
  });

  it("finds a wide remainder that may pass its divisor, which takes two lies together", () => {
    const b = new Builder(field);
    const x = b.input(range(0, 255));
    const [[quotient], [rest]] = ([Hint.WideQuotient, Hint.WideRemainder] as const).map((hint) =>
      b.elements.adviseWide(hint, [[[x, 0]], [[constant(10n), 0]]], [8]),
    );
    const [q, r] = [quotient, rest].map((part) => b.split(part, [8])[0]);
    b.assertWithin(b.combine([q, r, x], [10n, 1n, -1n]), range(0, 0));
    expect(unconstrainedWires(b.finish(), [57n])).to.deep.equal(quotient.wires);
  });

  it("stops at the limit", () => {
    const b = new Builder(field);
    const x = b.input(range(0, 7));
    for (let i = 0; i < 9; i++) b.adviseStairs(x, [4n]);
    expect(unconstrainedWires(b.finish(), [3n], 4)).to.have.length(4);
  });
});

describe("rescuingWires", () => {
  it("finds a condition that a prover may claim to meet, and nothing where it is pinned", () => {
    for (const isPinned of [false, true]) {
      const b = new Builder(field);
      const x = b.input(range(0, 7));
      const [bit] = isPinned ? b.split(x, [2, 1]).slice(1) : b.adviseStairs(x, [4n]);
      b.assertWithin(bit, range(1, 1));
      const circuit = b.finish();
      expect(rescuingWires(circuit, [2n])).to.deep.equal(isPinned ? [] : bit.wires);
      expect(() => rescuingWires(circuit, [5n])).to.throw("have a witness");
    }
  });
});
