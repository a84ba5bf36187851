import assert from "node:assert/strict";
import { expect } from "chai";
import fc from "fast-check";
import { Builder } from "../../../src/circuit/builder";
import { Hint, STEP_WORDS } from "../../../src/circuit/circuit";
import { CURVE_NAMES, scalarField } from "../../../src/circuit/field";
import {
  bitwise,
  divideWords,
  multiply,
  multiplyAddModulo,
  negate,
  sumOf,
} from "../../../src/circuit/gadgets/word/arithmetic";
import {
  assertWordWithin,
  choose,
  equal,
  lessThan,
  magnitudeOf,
} from "../../../src/circuit/gadgets/word/compare";
import { Words } from "../../../src/circuit/gadgets/word/word";
import { type Bounds, powerOfTwo, ZERO } from "../../../src/circuit/int";
import { solve } from "../../../src/circuit/witness";
import { unconstrainedWires } from "../audit";
import { checkAudited, checkEveryAssignment, checkForged, checkHonest, SEED } from "../helpers/gadget";
import { range, within } from "../helpers/scales";
import { forEachSolution } from "../helpers/search";
import {
  caseOf,
  type Form,
  FORMS,
  type Operand,
  operandsOf,
  widest,
  type WordGadget,
} from "../helpers/words";

const EFFORT = Number(process.env.LEMMA_FUZZ ?? 1);
/** A word with small limbs has no room for an element. */
const SMALL_FORMS = FORMS.filter((form) => form !== "element");

const weightsFor = (size: number): bigint[] => [3n, -1n, powerOfTwo(size / 2) + 1n];

function held(signed: boolean, boundsFor: (size: number) => Bounds): WordGadget {
  return {
    operands: 1,
    build: ([a], { size }) => [assertWordWithin(a, boundsFor(size), signed)],
    plain: ([a], size) => (within(signed ? BigInt.asIntN(size, a) : a, boundsFor(size)) ? [a] : undefined),
  };
}

const GADGETS: Record<string, WordGadget> = {
  "a change of form": {
    operands: 1,
    build: ([a], words) => {
      const [l0, l1, l2, l3] = a.limbs;
      const joined = words.wrap(words.join([l0, l1], words.limb), words.join([l2, l3], words.limb));
      const rebuilt = words.fromBits(a.bits);
      return [joined, rebuilt.signed ?? rebuilt, a.signed ?? a, lessThan(words.constant(a.max), a, false)];
    },
    plain: ([a]) => [a, a, a, 0n],
  },
  negate: { operands: 1, build: ([a]) => [negate(a)], plain: ([a]) => [-a] },
  magnitudeOf: {
    operands: 1,
    build: ([a]) => [magnitudeOf(a, negate)],
    plain: ([a], size) => [BigInt.asIntN(size, a) < 0n ? -a : a],
  },
  "assertWordWithin narrow bounds": held(false, (size) => range(1, powerOfTwo(size / 2) + 1n)),
  "assertWordWithin narrow signed bounds": held(true, (size) => range(-powerOfTwo(size / 2) - 1n, 1)),
  "assertWordWithin wide bounds": held(false, (size) => range(2, powerOfTwo(size) - 2n)),
  "assertWordWithin wide signed bounds": held(true, (size) => range(-powerOfTwo(size - 1), -2)),
  "assertWordWithin bounds that start below every word": held(false, () => range(-2, 2)),
  "assertWordWithin bounds above every word": held(false, (size) =>
    range(powerOfTwo(size) + 1n, powerOfTwo(size + 1)),
  ),
  sumOf: {
    operands: 2,
    build: ([a, b], words) => [sumOf(words, [a, b, a], weightsFor(words.size), -2n)],
    plain: ([a, b], size) => [[a, b, a].reduce((total, x, i) => total + x * weightsFor(size)[i], -2n)],
  },
  multiply: { operands: 2, build: ([a, b]) => [multiply(a, b)], plain: ([a, b]) => [a * b] },
  "a square": { operands: 1, build: ([a]) => [multiply(a, a)], plain: ([a]) => [a * a] },
  divideWords: {
    operands: 2,
    build: ([a, b]) => Object.values(divideWords(a, b)),
    plain: ([a, b]) => (b === 0n ? [0n, 0n] : [a / b, a % b]),
  },
  multiplyAddModulo: {
    operands: 4,
    build: ([a, b, c, n]) => [multiplyAddModulo(a, b, c, n)],
    plain: ([a, b, c, n]) => [n === 0n ? 0n : (a * b + c) % n],
  },
  bitwise: {
    operands: 2,
    build: ([a, b]) => (["and", "or", "xor"] as const).map((operation) => bitwise(operation, a, b)),
    plain: ([a, b]) => [a & b, a | b, a ^ b],
  },
  lessThan: {
    operands: 2,
    build: ([a, b]) => [lessThan(a, b, false), lessThan(a, b, true)],
    plain: ([a, b], size) => [a < b, BigInt.asIntN(size, a) < BigInt.asIntN(size, b)].map(BigInt),
  },
  equal: {
    operands: 2,
    build: ([a, b], words) => [equal(a, b), equal(a, words.fromBits(a.bits))],
    plain: ([a, b]) => [BigInt(a === b), 1n],
  },
  choose: {
    operands: 2,
    build: ([a, b], words) => [choose(equal(a, words.constant(1n)), a, b)],
    plain: ([a, b]) => [a === 1n ? a : b],
  },
};

/** The first operand takes each form in turn, and the others any. */
function samples(gadget: WordGadget, limb: number, forms: readonly Form[], numRuns: number, seed: number) {
  const any = fc.constantFrom(...forms).chain((form) => operandsOf(form, limb));
  return forms.flatMap((form, i) => {
    const operands = fc.tuple(operandsOf(form, limb), ...Array<typeof any>(gadget.operands - 1).fill(any));
    return fc
      .sample(fc.noBias(fc.tuple(operands, fc.nat(255))), { seed: seed + 10 * i, numRuns: numRuns * EFFORT })
      .map(([given, mix]) => ({
        c: caseOf(
          gadget,
          limb,
          given.map(({ operand }) => operand),
        ),
        values: given.flatMap(({ values }) => values),
        mix,
      }));
  });
}

/** Operands for the search, which tries each of their values, and each quotient and remainder. */
function searched({ operands }: WordGadget): [limb: number, operands: Operand[]][] {
  const [narrow, signed, halves, bits] = SMALL_FORMS.map((form) => widest(form, 1));
  const few = (min: number, max: number): Operand => ({ form: "signed", inputs: [range(min, max)] });
  if (operands === 1)
    return [
      ...SMALL_FORMS.map((form): [number, Operand[]] => [1, [widest(form, 1)]]),
      [2, [widest("halves", 2)]],
    ];
  if (operands === 4) return [[1, [few(-2, -1), few(-1, -1), few(3, 3), few(0, 3)]]];
  return [
    [1, [halves, bits]],
    [1, [signed, narrow]],
    [1, [few(0, 3), few(0, 2)]],
  ];
}

describe("words", () => {
  Object.entries(GADGETS).forEach(([name, gadget], index) => {
    describe(name, () => {
      CURVE_NAMES.forEach((curve, i) => {
        const [field, seed] = [scalarField(curve), SEED + 100 * index + i];
        it(`agrees with plain arithmetic on ${curve}, in every form`, () => {
          const runs = gadget.operands === 1 ? 2 : 4;
          for (const { c, values, mix } of samples(gadget, 64, FORMS, runs, seed))
            checkHonest(field, c, values, mix);
        });
        it(`withstands a dishonest prover on ${curve}`, () => {
          // The curves share the forms out between them.
          const share = (_: unknown, at: number): boolean => (at + i + index) % 2 === 0;
          for (const { c, values } of samples(gadget, 64, FORMS, 1, seed).filter(share))
            checkAudited(field, c, values);
          for (const { c, values } of samples(gadget, 2, SMALL_FORMS, 1, seed).filter(share))
            checkForged(field, c, values);
        });
      });
      it("admits the right output and no other, among all assignments in a tiny field", () => {
        for (const [limb, operands] of searched(gadget)) checkEveryAssignment(caseOf(gadget, limb, operands));
      });
    });
  });

  describe("fromElement", () => {
    function spelling(order: bigint, limb: number) {
      const builder = new Builder({ order });
      const { halves } = new Words(builder, limb).fromElement(builder.elements.input());
      return { circuit: builder.finish(), halves: halves.map(({ wires }) => wires[0]) };
    }

    it("gives each element one spelling, among all assignments in a tiny field", () => {
      for (const order of [67, 131, 193, 251]) {
        const { circuit, halves } = spelling(BigInt(order), 2);
        const spelt = new Set<number>();
        forEachSolution(circuit, new Map(), (values) => {
          assert.equal(values[halves[0]] + 16 * values[halves[1]], values[1]);
          spelt.add(values[1]);
        });
        expect(spelt.size).to.equal(order);
      }
    });

    for (const curve of CURVE_NAMES) {
      const { order } = scalarField(curve);
      it(`refuses an element plus the order on ${curve}`, () => {
        const { circuit, halves } = spelling(order, 64);
        for (const x of [0n, 1n, 2n ** 128n, order - 2n ** 128n, order - 1n]) {
          const [low, high] = halves.map((wire) => solve(circuit, [x]).get(wire));
          expect(low + (high << 128n)).to.equal(x);
          expect(unconstrainedWires(circuit, [x])).to.deep.equal([]);
        }
        // Without the last range check, which is the one against the order, the audit finds that spelling.
        const { rows, steps } = circuit;
        const stepsWith = (hint: Hint): number[] =>
          [...steps.keys()].filter((at) => at % STEP_WORDS === 0 && steps[at] === hint);
        const check = rows.indexOf(steps[stepsWith(Hint.Bits).at(-1)! + 5]) - 2;
        const weakened = { ...circuit, rows: rows.slice(0, check) };
        const limb = steps[stepsWith(Hint.WideQuotient)[0] + 1];
        expect(unconstrainedWires(weakened, [0n])).to.include(limb);
      });
    }

    it("refuses words that have no room for an element", () => {
      const words = new Words(new Builder(scalarField("bn254")), 32);
      expect(() => words.fromElement(ZERO)).to.throw(RangeError, "no room");
    });
  });
});
