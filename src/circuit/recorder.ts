import { LemmaError } from "../support/errors";
import { type Circuit, Hint, type Label, STEP_WORDS } from "./circuit";
import type { ConstraintSystem } from "./constraint-system";
import type { Field } from "./field";
import type { Bounds, Sum } from "./int";
import { Uint32List } from "./uint32-list";

/** The stored sum with no terms. */
export const EMPTY_SUM = 0;

/** Keeps every index within 32 bits, and the arrays within a few gigabytes. */
export const MAX_TERMS = 2 ** 29;

/** A Map holds at most 2^24 entries. Starting afresh only means that some numbers are stored twice. */
const MAX_REMEMBERED = 2 ** 22;

/** Writes wires, sums, constraints and steps into typed arrays. It knows nothing of what they mean. */
export class Recorder {
  readonly publicWires: number[] = [];
  /** Private wires that the prover reads back. */
  readonly retainedWires: number[] = [];
  readonly #numbers: bigint[] = [];
  readonly #numberIds = new Map<string | number, number>();
  readonly #wireBounds = new Uint32List();
  readonly #sumStarts = new Uint32List();
  readonly #termWires = new Uint32List();
  readonly #termCoefficients = new Uint32List();
  readonly #rows = new Uint32List();
  readonly #steps = new Uint32List();
  readonly #labels: Label[] = [];
  #front: Uint32Array | undefined;
  #inputCount = 0;
  #finished = false;

  constructor(readonly field: Field) {
    this.addWires(1, { min: 1n, max: 1n });
    this.#sumStarts.push(0);
    this.#sumStarts.push(0);
  }

  get wireCount(): number {
    return this.#wireBounds.length / 2;
  }

  get constraintCount(): number {
    return this.#rows.length / 3;
  }

  /** Returns the first of the new wires. */
  addWires(count: number, bounds: Bounds): number {
    const first = this.wireCount;
    const min = this.#intern(bounds.min);
    const max = this.#intern(bounds.max);
    for (let i = 0; i < count; i++) {
      this.#wireBounds.push(min);
      this.#wireBounds.push(max);
    }
    return first;
  }

  wireMin(wire: number): bigint {
    return this.#numbers[this.#wireBounds.at(2 * wire)];
  }

  wireMax(wire: number): bigint {
    return this.#numbers[this.#wireBounds.at(2 * wire + 1)];
  }

  /** Stores the terms of all the parts as one sum. Each part's wires must come after those before it. */
  addSum(...parts: Sum[]): number {
    this.#assertOpen();
    const start = this.#termWires.length;
    for (const { wires, coefficients } of parts) {
      for (let i = 0; i < wires.length; i++) {
        this.#termWires.push(wires[i]);
        this.#termCoefficients.push(this.#intern(coefficients[i]));
      }
    }
    return this.#endSum(start);
  }

  /** The constraint b · b = b for each of these wires. Most constraints are these, so it takes a short cut. */
  addBitConstraints(first: number, count: number): void {
    const one = this.#intern(1n);
    for (let wire = first; wire < first + count; wire++) {
      this.#termWires.push(wire);
      this.#termCoefficients.push(one);
      const bit = this.#endSum(this.#termWires.length - 1);
      this.addConstraint(bit, bit, bit);
    }
  }

  /** A function that stores a sum of another system here. `wireOf` must keep the wires in their order. */
  copier(source: ConstraintSystem, wireOf: (wire: number) => number): (sum: number) => number {
    const { sumStarts, termWires, termCoefficients, coefficients } = source;
    const ids = new Int32Array(coefficients.length).fill(-1);
    return (sum) => {
      const start = this.#termWires.length;
      for (let term = sumStarts[sum]; term < sumStarts[sum + 1]; term++) {
        const coefficient = termCoefficients[term];
        if (ids[coefficient] < 0) ids[coefficient] = this.#intern(coefficients[coefficient]);
        this.#termWires.push(wireOf(termWires[term]));
        this.#termCoefficients.push(ids[coefficient]);
      }
      return this.#endSum(start);
    };
  }

  /** The bounds of a wire of the finished circuit that is neither public nor retained. */
  finishedBounds(wire: number): Bounds {
    const front = (this.#front ??= Uint32Array.from([...this.publicWires, ...this.retainedWires]).sort());
    let recorded = wire - front.length;
    for (let i = 0; i < front.length && front[i] <= recorded; i++) recorded++;
    return { min: this.wireMin(recorded), max: this.wireMax(recorded) };
  }

  addConstraint(a: number, b: number, c: number): void {
    this.#rows.push(a);
    this.#rows.push(b);
    this.#rows.push(c);
  }

  addStep(hint: Hint, firstWire: number, count: number, a = EMPTY_SUM, b = EMPTY_SUM, c = EMPTY_SUM): void {
    if (hint === Hint.Input) this.#inputCount++;
    for (const word of [hint, firstWire, count, a, b, c]) this.#steps.push(word);
  }

  addLabel(text: string): void {
    const firstStep = this.#steps.length / STEP_WORDS;
    if (this.#labels.at(-1)?.firstStep === firstStep) this.#labels.pop();
    if (this.#labels.at(-1)?.text !== text) this.#labels.push({ firstStep, text });
  }

  /**
   * Ends the recording, and moves the public wires to the front, where Groth16 wants them, and the
   * retained ones after them. Each must stand alone in any sum that has it, or that sum's wires would no longer rise.
   */
  finish(): Circuit {
    this.#assertOpen();
    this.#finished = true;
    const moved = new Uint32Array(this.wireCount);
    let next = 1;
    for (const wire of [...this.publicWires, ...this.retainedWires]) moved[wire] = next++;
    for (let wire = 1; wire < moved.length; wire++) moved[wire] ||= next++;

    const steps = this.#steps.view();
    for (let at = 1; at < steps.length; at += STEP_WORDS) steps[at] = moved[steps[at]];
    const termWires = this.#termWires.view();
    for (let term = 0; term < termWires.length; term++) termWires[term] = moved[termWires[term]];

    // The table also holds the wires' bounds, which a finished circuit does not need.
    const coefficients: bigint[] = [];
    const keptAt = new Uint32Array(this.#numbers.length);
    const termCoefficients = this.#termCoefficients.view();
    for (let term = 0; term < termCoefficients.length; term++) {
      const id = termCoefficients[term];
      // Terms that cancel can have coefficients beyond the order, though their sum is small.
      keptAt[id] ||= coefficients.push(this.#numbers[id] % this.field.order);
      termCoefficients[term] = keptAt[id] - 1;
    }

    return {
      field: this.field,
      wireCount: moved.length,
      publicCount: this.publicWires.length,
      inputCount: this.#inputCount,
      coefficients,
      sumStarts: this.#sumStarts.view(),
      termWires,
      termCoefficients,
      rows: this.#rows.view(),
      steps,
      labels: this.#labels,
    };
  }

  /** Finishing renumbers the arrays in place, and the circuit shares them. */
  #assertOpen(): void {
    if (this.#finished) throw new Error("The circuit is already finished");
  }

  #endSum(start: number): number {
    const end = this.#termWires.length;
    if (end === start) return EMPTY_SUM;
    if (end > MAX_TERMS) {
      throw new LemmaError(`The circuit has over ${MAX_TERMS} terms, the limit.`, "Use a smaller program.");
    }
    this.#sumStarts.push(end);
    return this.#sumStarts.length - 2;
  }

  #intern(value: bigint): number {
    // V8 hashes a BigInt by its lowest 64 bits, in which multiples of a large power of two all collide.
    const small = Number(value);
    const key = Number.isSafeInteger(small) ? small : value.toString(32);
    let id = this.#numberIds.get(key);
    if (id === undefined) {
      if (this.#numberIds.size === MAX_REMEMBERED) this.#numberIds.clear();
      id = this.#numbers.push(value) - 1;
      this.#numberIds.set(key, id);
    }
    return id;
  }
}
