import { expect } from "chai";
import fc from "fast-check";
import { crc32 } from "node:zlib";
import { Builder } from "../../src/circuit/builder";
import { type Circuit, Hint, STEP_WORDS } from "../../src/circuit/circuit";
import { CURVE_NAMES, type CurveName, scalarField } from "../../src/circuit/field";
import { decodeCircuit, encodeCircuit } from "../../src/circuit/file";
import { divide, squareRoot } from "../../src/circuit/gadgets/arithmetic";
import { divideWords } from "../../src/circuit/gadgets/word/arithmetic";
import { Words } from "../../src/circuit/gadgets/word/word";
import type { Int } from "../../src/circuit/int";
import { solve } from "../../src/circuit/witness";
import { LemmaError } from "../../src/support/errors";
import { SEED } from "./helpers/gadget";
import { range } from "./helpers/scales";

const INPUTS = [9n, 2n, 77n];

/** Has every kind of step. The later ones are on wires that no signal shows. */
function sample(curve: CurveName = "bn254"): Circuit {
  const b = new Builder(scalarField(curve));
  b.label("größe");
  const [x, y] = [b.input(range(0, 10)), b.input(range(1, 3))];
  b.publish([divide(b, x, y), squareRoot(b, x), b.isZero(x)], [1n, 16n, 2n ** 200n]);
  b.publishInput();
  b.gates.xor(...(b.split(y, [1, 1]) as [Int, Int]));
  const words = new Words(b, 1);
  divideWords(words.fromInt(x), words.fromInt(y));
  return b.finish();
}

const bytesOf = (circuit: Circuit): Buffer => Buffer.concat(encodeCircuit(circuit));
const decode = (bytes: Uint8Array): Circuit => decodeCircuit(bytes, "c.bin");

describe("circuit files", () => {
  const good = bytesOf(sample());

  for (const curve of CURVE_NAMES) {
    it(`round-trips on ${curve}, at any alignment`, () => {
      const circuit = sample(curve);
      const bytes = bytesOf(circuit);
      expect(decode(bytes)).to.deep.equal(circuit);
      const shifted = decode(Buffer.concat([Buffer.alloc(1), bytes]).subarray(1));
      expect(solve(shifted, INPUTS).publicSignals()).to.deep.equal([4n + 16n * 3n, 77n]);
      expect(bytesOf(shifted).equals(bytesOf(sample(curve)))).to.equal(true);
    });
  }

  it("are tested on every kind of step", () => {
    const hints = new Set(sample().steps.filter((_, at) => at % STEP_WORDS === 0));
    expect([...hints]).to.have.members(Object.values(Hint).filter((hint) => typeof hint === "number"));
  });

  it("round-trips an empty circuit", () => {
    const empty = new Builder(scalarField("bn254")).finish();
    expect(decode(bytesOf(empty))).to.deep.equal(empty);
  });

  it("refuses every truncation, every changed byte, and an extra byte", () => {
    for (let at = 0; at < good.length; at++) {
      const changed = Buffer.from(good);
      changed[at] ^= 1 << (at % 8);
      for (const bytes of [good.subarray(0, at), changed])
        expect(() => decode(bytes)).to.throw(LemmaError, '"c.bin"');
    }
    expect(() => decode(Buffer.concat([good, Buffer.alloc(1)]))).to.throw(LemmaError, "cut short or altered");
  });

  it("names both versions when the format is newer", () => {
    const newer = Buffer.from(good);
    newer.writeUInt32LE(2, 4);
    expect(() => decode(newer)).to.throw(LemmaError, "format version 2, and this Lemma reads version 1");
  });

  it("refuses or runs a changed file whose checksum is right, and never crashes", () => {
    const edits = fc.array(fc.tuple(fc.noBias(fc.nat(good.length - 5)), fc.nat(255)), {
      minLength: 1,
      maxLength: 2,
    });
    const property = fc.property(edits, (changes) => {
      const bytes = Buffer.from(good);
      for (const [at, byte] of changes) bytes[at] = byte;
      bytes.writeUInt32LE(crc32(bytes.subarray(0, -4)), bytes.length - 4);
      try {
        const assignment = solve(decode(bytes), INPUTS);
        assignment.firstViolation();
        assignment.toBytes();
      } catch (error) {
        if (!(error instanceof LemmaError)) throw error;
      }
    });
    fc.assert(property, { seed: SEED, numRuns: 2000 });
  });

  const circuit = sample();
  const stepWith = (hint: Hint): number =>
    circuit.steps.findIndex((word, at) => at % STEP_WORDS === 0 && word === hint);

  // Shifting by such a number would take all the memory there is.
  it("makes no huge number for a limb whose shift or width is huge, negative or missing", () => {
    const at = stepWith(Hint.WideQuotient);
    const { steps, sumStarts, termCoefficients } = circuit;
    const places = [at + 3, at + 4, at + 5].flatMap((i) => [sumStarts[steps[i]], sumStarts[steps[i]] + 1]);
    const changed = [2n ** 30n, 2n ** 250n, -5n, 0n].flatMap((coefficient) =>
      places.map((term) => ({
        coefficients: [...circuit.coefficients, coefficient],
        termCoefficients: termCoefficients.with(term, circuit.coefficients.length),
      })),
    );
    for (const fault of [...changed, { steps: steps.with(at + 5, 0) }]) {
      const assignment = solve(decode(bytesOf({ ...circuit, ...fault })), INPUTS, () => {});
      expect(assignment.publicSignals()).to.deep.equal([4n + 16n * 3n, 77n]);
    }
  });

  const faults: Record<string, Partial<Circuit>> = {
    "billions of wires in one step": {
      wireCount: circuit.wireCount + 2 ** 31,
      steps: Uint32Array.of(...circuit.steps, Hint.Bits, circuit.wireCount, 2 ** 31, 0, 0, 0),
    },
    "a coefficient as large as the order": {
      coefficients: circuit.coefficients.with(0, circuit.field.order),
    },
    "a wire twice in a sum": { termWires: circuit.termWires.map(() => 1) },
    "a wire that does not exist": { termWires: circuit.termWires.with(-1, circuit.wireCount) },
    "a sum that does not exist": { rows: circuit.rows.with(0, circuit.sumStarts.length - 1) },
    "an unknown hint": { steps: circuit.steps.with(6, 99) },
    "the hint after the last": { steps: circuit.steps.with(6, Hint.WideRemainder + 1) },
    "a limb of a quotient from a sum that does not exist": {
      steps: circuit.steps.with(stepWith(Hint.WideQuotient) + 5, circuit.sumStarts.length - 1),
    },
    "a limb of a remainder on no wire": { steps: circuit.steps.with(stepWith(Hint.WideRemainder) + 2, 0) },
    "a gate on wire zero": { steps: circuit.steps.with(stepWith(Hint.Factor) + 1, 0) },
    "more signals than wires": { publicCount: circuit.wireCount },
    "a wrong count of inputs": { inputCount: 2 },
  };
  for (const [name, fault] of Object.entries(faults)) {
    it(`refuses ${name}`, () => {
      expect(() => decode(bytesOf({ ...circuit, ...fault }))).to.throw(LemmaError, "is damaged");
    });
  }
});
