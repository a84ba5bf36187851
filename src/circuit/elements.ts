import { Hint } from "./circuit";
import { reduce } from "./field";
import { constant, type Sum, ZERO } from "./int";
import type { Recorder } from "./recorder";

/** A value modulo the field's order. Any `Int` is one, but one has no bounds, so it is never an `Int`. */
export type Element = Sum;

export type Limb = readonly [value: Element, shift: number];

const MINUS_ONE = constant(-1n);

/**
 * The builder's arithmetic modulo the order, for hashes. It wraps around by design. Each wire but an input and a
 * limb of `adviseWide` is the one value that satisfies its constraint.
 */
export class Elements {
  readonly #recorder: Recorder;

  constructor(recorder: Recorder) {
    this.#recorder = recorder;
  }

  /** The next private input, which may be any element. */
  input(): Element {
    const wire = this.#addWire();
    this.#recorder.addStep(Hint.Input, wire, 1);
    return { wires: [wire], coefficients: [1n] };
  }

  /** Σ weights[i] · values[i]. Free. */
  combine(values: readonly Element[], weights: readonly bigint[]): Element {
    const terms = new Map<number, bigint>();
    values.forEach(({ wires, coefficients }, i) => {
      wires.forEach((wire, j) => terms.set(wire, (terms.get(wire) ?? 0n) + weights[i] * coefficients[j]));
    });
    const sum = { wires: [] as number[], coefficients: [] as bigint[] };
    for (const wire of Uint32Array.from(terms.keys()).sort()) {
      const coefficient = reduce(this.#recorder.field, terms.get(wire)!);
      if (coefficient === 0n) continue;
      sum.wires.push(wire);
      sum.coefficients.push(coefficient);
    }
    return sum;
  }

  /** a · b + addend, for at most one constraint. */
  multiply(a: Element, b: Element, addend: Element = ZERO): Element {
    if (isFixed(a)) return this.combine([b, addend], [a.coefficients[0] ?? 0n, 1n]);
    if (isFixed(b)) return this.multiply(b, a, addend);
    return { wires: [this.#define(a, this.combine([b], [-1n]), addend)], coefficients: [1n] };
  }

  /**
   * The limbs of a quotient or remainder that the prover supplies, for numbers too wide for the field. The operands
   * are limbs too, each with its shift, and are read from 0 up. The caller must range-check and pin the result.
   */
  adviseWide(
    hint: Hint.WideQuotient | Hint.WideRemainder,
    operands: readonly [dividend: readonly Limb[], divisor: readonly Limb[]],
    widths: readonly number[],
  ): Element[] {
    const recorder = this.#recorder;
    const listed = operands.map((limbs) => ({
      wires: limbs.map(([value]) => this.#define(ZERO, ZERO, value)),
      coefficients: limbs.map(([, shift]) => BigInt(shift + 1)),
    }));
    const [a, b] = listed.map((sum) => recorder.addSum(sum));
    let shift = 0;
    return widths.map((width) => {
      const wire = this.#addWire();
      const place = { wires: [0, listed[0].wires[0]], coefficients: [shift + 1, width + 1].map(BigInt) };
      recorder.addStep(hint, wire, 1, a, b, recorder.addSum(place));
      shift += width;
      return { wires: [wire], coefficients: [1n] };
    });
  }

  /** Makes x the next public signal. One constraint. */
  publish(x: Element): void {
    this.#recorder.publicWires.push(this.#define(x, MINUS_ONE, ZERO));
  }

  /** Keeps x private, but on the next wire after the public ones, where the prover finds it. One constraint. */
  retain(x: Element): void {
    this.#recorder.retainedWires.push(this.#define(x, MINUS_ONE, ZERO));
  }

  /** A new wire, with the constraint a · b = rest − wire. */
  #define(a: Element, b: Element, rest: Element): number {
    const recorder = this.#recorder;
    const wire = this.#addWire();
    const [left, right] = [recorder.addSum(a), recorder.addSum(b)];
    const result = recorder.addSum(rest, { wires: [wire], coefficients: [-1n] });
    recorder.addStep(Hint.Residue, wire, 1, left, right, result);
    recorder.addConstraint(left, right, result);
    return wire;
  }

  #addWire(): number {
    return this.#recorder.addWires(1, { min: 0n, max: this.#recorder.field.order - 1n });
  }
}

export function isFixed({ wires }: Element): boolean {
  return wires.every((wire) => wire === 0);
}
