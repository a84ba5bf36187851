import { expect } from "chai";
import { Builder } from "../../src/circuit/builder";
import type { Circuit } from "../../src/circuit/circuit";
import { CURVE_NAMES, type Field, scalarField } from "../../src/circuit/field";
import { decodeCircuit, encodeCircuit } from "../../src/circuit/file";
import { divide } from "../../src/circuit/gadgets/arithmetic";
import { divideWords } from "../../src/circuit/gadgets/word/arithmetic";
import { Words } from "../../src/circuit/gadgets/word/word";
import { ZERO } from "../../src/circuit/int";
import { solve, UnsatisfiedError } from "../../src/circuit/witness";
import { encodeR1cs } from "../../src/groth16/formats/r1cs";
import { encodeWtns } from "../../src/groth16/formats/wtns";
import { snarkjs, stopSnarkjs } from "../groth16/helpers/snarkjs";
import { unconstrainedWires } from "./audit";
import { type Case, checkEveryAssignment, checkForged, checkHonest } from "./helpers/gadget";
import { range } from "./helpers/scales";

/** x / y, for x from 0 to 5 and y from 1 to 2, and then its third input. */
function quotient(field: Field): Circuit {
  const b = new Builder(field);
  b.publish([divide(b, b.input(range(0, 5)), b.input(range(1, 2)))], [1n]);
  b.publishInput();
  return b.finish();
}

/** Takes two elements, and shows their quotient and remainder as words, and the xor of those two's lowest bits. */
function wideDivision(field: Field): Circuit {
  const b = new Builder(field);
  const words = new Words(b);
  const [x, y] = [0, 1].map(() => words.fromElement(b.elements.input()));
  const { quotient: q, remainder: r } = divideWords(x, y);
  for (const signal of [q.element, r.element, b.gates.xor(q.bits[0], r.bits[0])]) b.elements.publish(signal);
  return b.finish();
}

describe("inlining", () => {
  after(stopSnarkjs);

  // The outer bounds are the wider, so only the inner circuit's range checks can refuse a value.
  const outer: Case = {
    inputs: [range(-2, 6), range(0, 3)],
    build(b, [x, y]) {
      for (const signal of b.inlining.include(quotient(b.field), [b.scale(x, 1n, 1n), y, y]))
        b.elements.publish(signal);
      return [];
    },
    plain: ([x, y]) => (x >= -1n && x <= 4n && y >= 1n && y <= 2n ? [(x + 1n) / y, y] : undefined),
  };

  it("binds the inputs and keeps the range checks, among all assignments in a tiny field", () => {
    checkEveryAssignment(outer);
  });

  for (const curve of CURVE_NAMES) {
    const field = scalarField(curve);

    it(`agrees with plain arithmetic and withstands a dishonest prover on ${curve}`, () => {
      for (const x of [-2n, -1n, 2n, 4n, 5n]) {
        for (const y of [0n, 1n, 2n, 3n]) {
          checkHonest(field, outer, [x, y], 1);
          checkForged(field, outer, [x, y]);
        }
      }
    });

    it(`copies gates and wide hints on ${curve}, into a circuit that is stored and that snarkjs checks`, async () => {
      const inner = wideDivision(field);
      const b = new Builder(field);
      const [x, y] = [b.elements.input(), b.elements.input()];
      const [, rest] = b.inlining.include(inner, [x, y]);
      for (const signal of b.inlining.include(inner, [y, rest])) b.elements.publish(signal);
      const circuit = decodeCircuit(Buffer.concat(encodeCircuit(b.finish())), "c.bin");

      const inputs = [field.order - 2n, 3n ** 100n];
      const [dividend, divisor] = [inputs[1], inputs[0] % inputs[1]];
      const [q, r] = [dividend / divisor, dividend % divisor];
      const assignment = solve(circuit, inputs);
      expect(assignment.publicSignals()).to.deep.equal([q, r, (q ^ r) & 1n]);
      expect(unconstrainedWires(circuit, inputs)).to.deep.equal([]);

      const r1cs = Buffer.concat([...encodeR1cs(circuit)]);
      const isAccepted = (): Promise<boolean> =>
        snarkjs.wtns.check(r1cs, Buffer.concat([...encodeWtns(field, assignment.toBytes())]), {
          info: () => {},
          warn: () => {},
        });
      expect(await isAccepted()).to.equal(true);
      assignment.set(1, q + 1n);
      expect(await isAccepted()).to.equal(false);
    });
  }

  it("adds no input and no signal, and one constraint for each inner input", () => {
    const field = scalarField("bn254");
    const [b, inner] = [new Builder(field), quotient(field)];
    b.inlining.include(inner, [ZERO, ZERO, ZERO]);
    expect(b.constraintCount).to.equal(inner.rows.length / 3 + 3);
    const circuit = b.finish();
    expect(circuit).to.include({ inputCount: 0, publicCount: 0 });
    expect(() => solve(circuit, [])).to.throw(UnsatisfiedError);
  });

  it("refuses a circuit of another field, or too few inputs", () => {
    const { inlining } = new Builder(scalarField("bn254"));
    expect(() => inlining.include(quotient(scalarField("bls12-381")), [ZERO, ZERO, ZERO])).to.throw(
      RangeError,
    );
    expect(() => inlining.include(quotient(scalarField("bn254")), [ZERO, ZERO])).to.throw(RangeError);
  });
});
