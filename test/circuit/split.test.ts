import { expect } from "chai";
import fc from "fast-check";
import type { Assignment } from "../../src/circuit/assignment";
import { Builder } from "../../src/circuit/builder";
import { Hint } from "../../src/circuit/circuit";
import { constraintCount } from "../../src/circuit/constraint-system";
import { type CurveName, reduce, scalarField } from "../../src/circuit/field";
import { divide, squareRoot } from "../../src/circuit/gadgets/arithmetic";
import { maximum } from "../../src/circuit/gadgets/compare";
import { rectify } from "../../src/circuit/gadgets/shift";
import type { Int } from "../../src/circuit/int";
import { Recorder } from "../../src/circuit/recorder";
import { type Part, splitCircuit } from "../../src/circuit/split";
import { Outline } from "../../src/circuit/split/outline";
import { buildPart } from "../../src/circuit/split/part";
import { Relay } from "../../src/circuit/split/relay";
import { solve, type Step } from "../../src/circuit/witness";
import { forgeriesOf } from "./helpers/forgeries";
import { SEED } from "./helpers/gadget";

const MAX = 4096;
const INPUTS = 12;
const VALUE = { min: -1000n, max: 1000n };
const CONTEXT = 9n;

type Operation = [kind: number, a: number, b: number];
const operations = (length: number) =>
  fc.array(fc.tuple(fc.nat(5), fc.nat(), fc.nat()), { minLength: length, maxLength: length });
const values = fc.array(fc.bigInt(VALUE), { minLength: INPUTS, maxLength: INPUTS });

/** Each operation reads one recent value and one of any age, so that wires cross several cuts. */
function circuitOf(chosen: Operation[], curve: CurveName = "bn254") {
  const field = scalarField(curve);
  const recorder = new Recorder(field);
  const builder = new Builder(field, { recorder, longestSum: 16 });
  const { elements } = builder;
  const known: Int[] = Array.from({ length: INPUTS }, () => builder.input(VALUE));
  let wide = elements.combine([known[0]], [1n]);
  for (const [kind, i, j] of chosen) {
    const a = builder.add(known[known.length - 1 - (i % 8)], known[i % INPUTS]);
    const b = known[j % known.length];
    const square = builder.multiply(b, b);
    const result = [
      () => rectify(builder, builder.multiply(a, b), 14),
      () => divide(builder, a, builder.scale(square, 1n, 1n)),
      () => builder.scale(squareRoot(builder, square), -1n),
      () => maximum(builder, [a, b]),
      () => builder.isZero(builder.subtract(a, b)),
      () => ((wide = elements.multiply(wide, wide, a)), a),
    ][kind]();
    known.push(builder.toWire(result));
    if (known.length % 40 === 0) builder.publish([builder.scale(a, 1n, -a.min)], [1n]);
  }
  const total = builder.combine(
    known,
    known.map((_, i) => BigInt(i + 1)),
  );
  elements.publish(total);
  elements.retain(wide);
  builder.publishInput();
  return { circuit: builder.finish(), recorder };
}

function partsOf({ circuit, recorder }: ReturnType<typeof circuitOf>) {
  const split = splitCircuit(circuit, recorder, MAX);
  const parts = Array.from({ length: split.partCount }, (_, i) => split.part(i));
  return { parts, salts: Array.from({ length: split.linkCount }, (_, i) => BigInt(i + 100)) };
}

/** The signals and links, if a verifier would accept this prover. */
function accepted(
  parts: Part[],
  slots: bigint[],
  cheat: (part: number, step: Step, assignment: Assignment) => void = () => {},
): bigint[] | undefined {
  const all: bigint[] = [];
  for (const [index, { circuit, reads, writes, signals }] of parts.entries()) {
    const inputs = reads.map((slot) => slots[slot]);
    const assignment = solve(circuit, inputs, (step, so) => cheat(index, step, so));
    if (assignment.firstViolation() !== undefined) return undefined;
    if (assignment.publicSignals().some((signal, i) => (all[signals[i]] ??= signal) !== signal))
      return undefined;
    writes.forEach(
      (slot, i) => (slots[slot] = reduce(circuit.field, assignment.get(signals.length + 1 + i))),
    );
  }
  return all;
}

describe("a split circuit", () => {
  it("has parts that fit, and gives the signals and retained wires of the whole", () => {
    const curves = fc.constantFrom<CurveName>("bn254", "bls12-381");
    const property = fc.property(operations(220), values, curves, (chosen, inputs, curve) => {
      const whole = circuitOf(chosen, curve);
      const { parts, salts } = partsOf(whole);
      expect(parts.length).to.be.above(1);
      const relay = new Relay([...inputs, CONTEXT], salts);
      for (const part of parts) {
        expect(constraintCount(part.circuit) + part.signals.length + 1).to.be.at.most(MAX);
        const assignment = relay.solve(part);
        expect(assignment.firstViolation()).to.equal(undefined);
        expect(assignment.publicSignals().at(-1)).to.equal(CONTEXT);
      }
      const [{ front }, wanted] = [relay.finish(), solve(whole.circuit, [...inputs, CONTEXT])];
      expect(front.publicSignals()).to.deep.equal(wanted.publicSignals());
      const retained = whole.circuit.publicCount + 1;
      expect(front.get(retained)).to.equal(reduce(whole.circuit.field, wanted.get(retained)));
    });
    fc.assert(property, { seed: SEED, numRuns: 4, endOnFailure: true, unbiased: true });
  });

  describe("with a dishonest prover", () => {
    const chosen = Array.from({ length: 160 }, (_, i): Operation => [i % 6, 7 * i, 13 * i + 5]);
    const [inputs] = fc.sample(values, { seed: SEED, numRuns: 1, unbiased: true });
    let whole: ReturnType<typeof circuitOf>;
    let parts: Part[], salts: bigint[], honest: bigint[];
    const slots = () => [...inputs, CONTEXT, ...salts];
    before(() => {
      ({ parts, salts } = partsOf((whole = circuitOf(chosen))));
      expect(parts.length).to.be.within(2, 4);
      honest = accepted(parts, slots())!;
    });

    it("gives no other signals, whichever step is forged and followed through the later parts", () => {
      const { publicCount } = whole.circuit;
      const lies: [part: number, step: number, forgery: ReturnType<typeof forgeriesOf>[number]][] = [];
      accepted(parts, slots(), (part, step, assignment) => {
        for (const forgery of forgeriesOf(parts[part].circuit, step, assignment))
          lies.push([part, step.index, forgery]);
      });
      for (const choice of fc.sample(fc.nat(lies.length - 1), { seed: SEED, numRuns: 100, unbiased: true })) {
        const [part, index, forgery] = lies[choice];
        const signals = accepted(parts, slots(), (at, step, assignment) => {
          if (at === part && step.index === index)
            for (const [wire, value] of forgery) assignment.set(wire, value);
        });
        expect((signals ?? honest).slice(0, publicCount)).to.deep.equal(honest.slice(0, publicCount));
      }
    });

    it("is refused if a later part takes in any other word, salt or context", () => {
      const { circuit, reads } = parts.at(-1)!;
      const inputSteps: number[] = [];
      solve(
        circuit,
        reads.map(() => 0n),
        (step) => void (step.hint === Hint.Input && inputSteps.push(step.index)),
      );
      expect(inputSteps.length).to.be.above(2);
      for (const index of inputSteps) {
        const signals = accepted(parts, slots(), (at, { index: step, firstWire }, assignment) => {
          if (at === parts.length - 1 && step === index)
            assignment.set(firstWire, assignment.get(firstWire) ^ 1n);
        });
        expect(signals).to.equal(undefined);
      }
    });

    it("has other links under other salts, and the same signals", () => {
      const other = accepted(parts, [...inputs, CONTEXT, ...salts.map((salt) => salt + 1n)])!;
      const isSame = other.map((value, i) => value === honest[i]);
      expect(isSame).to.deep.equal(honest.map((_, i) => i < whole.circuit.publicCount));
    });

    it("cannot carry one packed wire into the next, even where its own range check lies beyond the cut", () => {
      const recorder = new Recorder(scalarField("bn254"));
      const builder = new Builder(recorder.field, { recorder });
      const [a, b] = [builder.elements.input(), builder.elements.input()];
      builder.elements.publish(builder.elements.multiply(a, b));
      builder.publishInput();
      const outline = new Outline(builder.finish(), recorder);
      const word = [0, 1].map((i) => ({ wire: outline.firstInner + i, min: 0n, width: 4 }));
      const plan = {
        parts: [
          { firstStep: 0, endStep: 2 },
          { firstStep: 2, endStep: outline.stepCount },
        ],
        links: [{ maker: 0, words: [word], firstWord: 0 }],
        places: new Map(word.map(({ wire }) => [wire, [0, 0] as const])),
      };
      const both = [0, 1].map((index) => buildPart(outline, plan, index));
      expect(accepted(both, [3n, 5n, CONTEXT, 1n])![0]).to.equal(15n);
      expect(accepted(both, [3n + 16n, 5n - 1n, CONTEXT, 1n])).to.equal(undefined);
    });
  });

  it("says what to change when one step reads more than a part can take in", () => {
    const recorder = new Recorder(scalarField("bn254"));
    const builder = new Builder(recorder.field, { recorder });
    const inputs = Array.from({ length: 600 }, () => builder.input(VALUE));
    builder.elements.publish(
      builder.combine(
        inputs,
        inputs.map(() => 1n),
      ),
    );
    builder.publishInput();
    expect(() => splitCircuit(builder.finish(), recorder, MAX)).to.throw(
      /one step reads more.*maxConstraints/,
    );
  });
});
