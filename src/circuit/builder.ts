import { LemmaError } from "../support/errors";
import { type Circuit, Hint } from "./circuit";
import { type Element, Elements } from "./elements";
import { bitLength, capacity, type Field } from "./field";
import { Gates } from "./gates";
import { Inlining } from "./inlining";
import {
  type Bounds,
  constant,
  contains,
  cornerBounds,
  type Int,
  intersection,
  isConstant,
  larger,
  magnitude,
  ONE,
  powerOfTwo,
  smaller,
  type Sum,
  ZERO,
} from "./int";
import { EMPTY_SUM, Recorder } from "./recorder";
import { UnsatisfiedError } from "./witness";

/** Coefficients by wire. */
type Terms = Map<number, bigint>;

const BIT: Bounds = { min: 0n, max: 1n };
const LONG_SUM = 16;

export class OverflowError extends LemmaError {
  override readonly name = "OverflowError";

  constructor(place: string, bits: number, field: Field) {
    super(
      `A value in ${place} could need ${bits} bits, and would wrap around the ${capacity(field)}-bit field.`,
      "Give the inputs a narrower range.",
    );
  }
}

/**
 * Builds a circuit over integers. These methods and those of `elements`, `gates` and `inlining` alone emit constraints.
 *
 * The invariant: every `Int` handed out lies within its bounds in any satisfying assignment, and those
 * bounds lie within ±order/2. So arithmetic in the field is arithmetic on integers. An operation on
 * constants gives a constant, and costs nothing.
 *
 * Parameters called `proven` take bounds on trust. They are for the gadgets of this folder, whose tests
 * try every assignment; a front end narrows bounds with `assertWithin`, which enforces them.
 */
export class Builder {
  readonly elements: Elements;
  readonly gates: Gates;
  readonly inlining: Inlining;
  readonly #recorder: Recorder;
  readonly #representable: Bounds;
  readonly #longestSum: number;
  #place = "the circuit";

  /** `combine` puts the pieces of a sum over `longestSum` terms on wires, so that it can be cut between them. */
  constructor(
    readonly field: Field,
    { recorder = new Recorder(field), longestSum = Infinity } = {},
  ) {
    this.#recorder = recorder;
    this.#longestSum = longestSum;
    this.elements = new Elements(this.#recorder);
    this.gates = new Gates(this.#recorder, this);
    this.inlining = new Inlining(this.#recorder);
    this.#representable = { min: -(field.order / 2n), max: field.order / 2n };
  }

  get constraintCount(): number {
    return this.#recorder.constraintCount;
  }

  /** Names what is built from here on, for error messages. */
  label(place: string): void {
    this.#place = place;
    this.#recorder.addLabel(place);
  }

  /** Gives up on a value that no input can bring into range. */
  refuse(): never {
    throw new UnsatisfiedError(this.#place);
  }

  /** The next private input, held to exactly these bounds. */
  input(bounds: Bounds): Int {
    return this.#checkedHint(Hint.Input, ZERO, ZERO, bounds);
  }

  /** A value within `bounds` that the prover supplies. The caller must pin it with further constraints. */
  advise(hint: Hint.Quotient | Hint.Root, a: Int, b: Int, bounds: Bounds): Int {
    return this.#checkedHint(hint, a, b, bounds);
  }

  /**
   * One bit for each of the rising thresholds, which an honest prover sets where x reaches it. The
   * constraints, one for each bit, say only that no 1 follows a 0. The caller must pin the rest.
   */
  adviseStairs(x: Sum, thresholds: readonly bigint[]): Int[] {
    const recorder = this.#recorder;
    const value = recorder.addSum(x);
    let previous: number | undefined;
    return thresholds.map((threshold) => {
      const wire = recorder.addWires(1, BIT);
      const bit = recorder.addSum(single(wire));
      recorder.addStep(Hint.AtLeast, wire, 1, value, recorder.addSum(constant(threshold)));
      // bit · (bit − previous) = 0 leaves it two choices: 0, or the bit before it.
      const rise = recorder.addSum(single(previous ?? 0, -1n), single(wire));
      recorder.addConstraint(bit, rise, EMPTY_SUM);
      previous = wire;
      return { ...single(wire), ...BIT };
    });
  }

  /** 1 if x is zero, else 0. Two constraints. */
  isZero(x: Int): Int {
    if (!contains(x, ZERO)) return ZERO;
    return isConstant(x) ? ONE : this.isZeroElement(x);
  }

  /** The same for a value that may be anywhere in the field. */
  isZeroElement(x: Element): Int {
    const recorder = this.#recorder;
    const value = recorder.addSum(x);
    const inverse = recorder.addWires(1, { min: 0n, max: this.field.order - 1n });
    const result = recorder.addWires(1, BIT);
    recorder.addStep(Hint.Inverse, inverse, 1, value);
    this.#solveFor(result, value, recorder.addSum(single(inverse)), ONE);
    recorder.addConstraint(value, recorder.addSum(single(result)), EMPTY_SUM);
    return { ...single(result), ...BIT };
  }

  /** A field element as an integer. Unsatisfiable unless it is within the bounds. */
  toInt(x: Element, bounds: Bounds): Int {
    const { min, max } = this.#checked(bounds);
    // It gets a wire of its own, since its terms add up to it only modulo the order.
    const wire = this.#recorder.addWires(1, bounds);
    this.#solveFor(wire, EMPTY_SUM, EMPTY_SUM, x);
    this.#enforce(single(wire), bounds);
    return this.narrow({ ...single(wire), min, max });
  }

  /** offset + Σ weights[i] · values[i]. Free. */
  combine(values: readonly Int[], weights: readonly bigint[], offset = 0n): Int {
    // A bias on a long sum is common, and cancels nothing.
    if (values.length === 2 && isConstant(values[1]) && values[0].wires.length > LONG_SUM)
      return this.scale(values[0], weights[0], weights[1] * values[1].min + offset);
    const terms: Terms = new Map();
    const bounds = accumulate(terms, values, weights, offset);
    if (isConstant(bounds)) return this.#checked(constant(bounds.min));
    // Where operands share wires, terms cancel, and the wires' own bounds say more than the operands'.
    return this.narrow(this.#shortened(this.#collect(terms)), bounds);
  }

  add(a: Int, b: Int): Int {
    return this.combine([a, b], [1n, 1n]);
  }

  subtract(a: Int, b: Int): Int {
    return this.combine([a, b], [1n, -1n]);
  }

  /** x · factor + offset. Free. */
  scale(x: Int, factor: bigint, offset = 0n): Int {
    const [low, high] = [x.min * factor + offset, x.max * factor + offset];
    if (low === high) return this.#checked(constant(low));
    // No terms can cancel, so this skips the sorting and bounding that make `combine` slow on long sums.
    const { wires, coefficients } = affine(x, factor, offset);
    return this.#checked({ wires, coefficients, min: smaller(low, high), max: larger(low, high) });
  }

  /** a · b + addend, for at most one constraint. */
  multiply(a: Int, b: Int, addend: Int = ZERO, proven?: Bounds): Int {
    if (isConstant(a)) return this.narrow(this.combine([b, addend], [a.min, 1n]), proven);
    if (isConstant(b)) return this.multiply(b, a, addend, proven);
    const product = cornerBounds(a, b, (x, y) => x * y);
    const least = a === b && product.min < 0n ? 0n : product.min;
    const bounds = this.#checked({ min: least + addend.min, max: product.max + addend.max });
    return this.#define(a, b, addend, proven ? intersection(bounds, proven) : bounds);
  }

  /** The same value on a wire of its own, which keeps the sums that use it short. At most one constraint. */
  toWire(x: Int): Int {
    const wires = x.wires.length - (x.wires[0] === 0 ? 1 : 0);
    return wires <= 1 ? x : this.#define(ZERO, ZERO, x, x);
  }

  /**
   * Cuts x into unsigned limbs of the given widths, lowest first. Unsatisfiable unless x fits in them.
   * Every range check goes through here. It costs one constraint for each bit, and one more.
   */
  split(x: Int | Element, widths: readonly number[]): Int[] {
    const width = widths.reduce((total, limb) => total + limb, 0);
    const all = this.#checked({ min: 0n, max: powerOfTwo(width) - 1n });
    const fixed = "min" in x && isConstant(x) ? x.min : undefined;
    if (fixed !== undefined && !contains(all, constant(fixed))) this.refuse();
    const first = fixed === undefined ? this.#decompose(x, width) : 0;

    let start = 0;
    return widths.map((count) => {
      const shift = start;
      start += count;
      if (fixed !== undefined) return constant(BigInt.asUintN(count, fixed >> BigInt(shift)));
      return { ...binary(first + shift, count, 1n), min: 0n, max: powerOfTwo(count) - 1n };
    });
  }

  /** x with narrower bounds. Unsatisfiable unless x is within them. Free if that is already known. */
  assertWithin(x: Int, bounds: Bounds): Int {
    if (contains(bounds, x)) return x;
    const allowed = intersection(x, bounds);
    if (allowed.min > allowed.max) this.refuse();
    this.#enforce(x, allowed);
    return this.narrow(x, allowed);
  }

  /** Records bounds that the constraints so far imply. */
  narrow(x: Int, proven?: Bounds): Int {
    const { min, max } = this.#checked(proven ? intersection(x, proven) : x);
    if (min > max) this.refuse();
    return min === max ? constant(min) : { wires: x.wires, coefficients: x.coefficients, min, max };
  }

  /** Makes Σ weights[i] · parts[i] the next public signal. Unlike an Int, it may fill the whole field. */
  publish(parts: readonly Int[], weights: readonly bigint[]): void {
    const terms: Terms = new Map();
    const { min, max } = accumulate(terms, parts, weights, 0n);
    if (min < 0n || max >= this.field.order)
      throw new OverflowError(this.#place, bitLength(max - min), this.field);
    const recorder = this.#recorder;
    const [sum, minusOne] = [recorder.addSum(this.#collect(terms)), recorder.addSum(constant(-1n))];
    const wire = recorder.addWires(1, { min, max });
    this.#solveFor(wire, sum, minusOne, ZERO);
    recorder.publicWires.push(wire);
  }

  /** Makes the next input, which may be any field element, the next public signal. */
  publishInput(): void {
    const recorder = this.#recorder;
    const wire = recorder.addWires(2, { min: 0n, max: this.field.order - 1n });
    recorder.addStep(Hint.Input, wire, 1);
    // A signal in no constraint is not bound by every tool's setup. Its square puts it in one.
    this.#solveFor(wire + 1, recorder.addSum(single(wire)), recorder.addSum(single(wire, -1n)), ZERO);
    recorder.publicWires.push(wire);
  }

  /** Ends the building. */
  finish(): Circuit {
    return this.#recorder.finish();
  }

  /** a · b + addend on a new wire. */
  #define(a: Int, b: Int, addend: Int, { min, max }: Bounds): Int {
    const recorder = this.#recorder;
    const wire = recorder.addWires(1, { min, max });
    this.#solveFor(wire, recorder.addSum(a), recorder.addSum(this.scale(b, -1n)), addend);
    return this.narrow({ ...single(wire), min, max });
  }

  /** Adds the constraint A · B = rest − wire. Long sums belong in C, which a proving key does not store. */
  #solveFor(wire: number, a: number, b: number, rest: Sum): void {
    const c = this.#recorder.addSum(rest, single(wire, -1n));
    this.#recorder.addStep(Hint.Residue, wire, 1, a, b, c);
    this.#recorder.addConstraint(a, b, c);
  }

  #checkedHint(hint: Hint, a: Int, b: Int, bounds: Bounds): Int {
    const recorder = this.#recorder;
    const { min, max } = this.#checked(bounds);
    if (min > max) this.refuse();
    const wire = recorder.addWires(1, bounds);
    recorder.addStep(hint, wire, 1, recorder.addSum(a), recorder.addSum(b));
    const value = { ...single(wire), min, max };
    this.#enforce(value, bounds);
    return this.narrow(value);
  }

  /** Constrains x to `bounds` without relying on any bounds that x claims. */
  #enforce(x: Sum, { min, max }: Bounds): void {
    // The witness program reads x − min as a signed value, so that too must stay within order/2.
    const span = this.#checked({ min: 0n, max: max - min }).max;
    const width = bitLength(span);
    const raised = affine(x, 1n, -min);
    if (span === powerOfTwo(width) - 1n) {
      this.#decompose(raised, width);
      return;
    }
    // With a top bit that weighs less than its power of two, the bits add up to at most the span.
    const half = powerOfTwo(width - 1);
    const [top] = this.adviseStairs(raised, [half]);
    const rest = {
      wires: [...raised.wires, ...top.wires],
      coefficients: [...raised.coefficients, half - 1n - span],
    };
    this.#decompose(rest, width - 1);
  }

  /** Returns the first of `width` new wires that are the bits of x. */
  #decompose(x: Sum, width: number): number {
    const recorder = this.#recorder;
    const first = recorder.addWires(width, BIT);
    const difference = recorder.addSum(x, binary(first, width, -1n));
    recorder.addStep(Hint.Bits, first, width, EMPTY_SUM, EMPTY_SUM, difference);
    recorder.addConstraint(EMPTY_SUM, EMPTY_SUM, difference);
    recorder.addBitConstraints(first, width);
    return first;
  }

  #shortened(x: Int): Int {
    const { wires, coefficients } = x;
    const step = this.#longestSum;
    if (wires.length <= step) return x;
    const pieces: Int[] = [];
    for (let at = 0; at < wires.length; at += step) {
      const piece = this.#collect(
        new Map(wires.slice(at, at + step).map((wire, i) => [wire, coefficients[at + i]])),
      );
      // Terms that cancel may be too large to stand alone.
      if (!contains(this.#representable, piece)) return x;
      pieces.push(piece);
    }
    return this.combine(
      pieces.map((piece) => this.toWire(piece)),
      pieces.map(() => 1n),
    );
  }

  /** The sum of these terms, bounded by its wires' bounds. */
  #collect(terms: Terms): Int {
    const wires: number[] = [];
    const coefficients: bigint[] = [];
    let [min, max] = [0n, 0n];
    for (const wire of Uint32Array.from(terms.keys()).sort()) {
      const coefficient = terms.get(wire)!;
      if (coefficient === 0n) continue;
      wires.push(wire);
      coefficients.push(coefficient);
      const [low, high] = [this.#recorder.wireMin(wire), this.#recorder.wireMax(wire)];
      min += coefficient * (coefficient > 0n ? low : high);
      max += coefficient * (coefficient > 0n ? high : low);
    }
    return { wires, coefficients, min, max };
  }

  #checked<T extends Bounds>(bounds: T): T {
    if (contains(this.#representable, bounds)) return bounds;
    throw new OverflowError(this.#place, bitLength(magnitude(bounds)) + 1, this.field);
  }
}

/** Puts offset + Σ weights[i] · values[i] into `terms`, and returns its bounds. */
function accumulate(
  terms: Terms,
  values: readonly Int[],
  weights: readonly bigint[],
  offset: bigint,
): Bounds {
  let [min, max] = [0n, 0n];
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    const weight = weights[i];
    if (weight === 0n) continue;
    if (isConstant(value)) {
      offset += weight * value.min;
      continue;
    }
    min += weight * (weight > 0n ? value.min : value.max);
    max += weight * (weight > 0n ? value.max : value.min);
    for (let j = 0; j < value.wires.length; j++) {
      const wire = value.wires[j];
      terms.set(wire, (terms.get(wire) ?? 0n) + weight * value.coefficients[j]);
    }
  }
  terms.set(0, (terms.get(0) ?? 0n) + offset);
  return { min: min + offset, max: max + offset };
}

/** x · factor + offset, for a factor other than zero. */
function affine(x: Sum, factor: bigint, offset: bigint): Sum {
  const start = x.wires[0] === 0 ? 1 : 0;
  const first = start === 1 ? x.coefficients[0] * factor + offset : offset;
  const wires = x.wires.slice(start);
  const rest = x.coefficients.slice(start);
  const coefficients = factor === 1n ? rest : rest.map((coefficient) => coefficient * factor);
  return first === 0n
    ? { wires, coefficients }
    : { wires: [0, ...wires], coefficients: [first, ...coefficients] };
}

function single(wire: number, coefficient = 1n): Sum {
  return { wires: [wire], coefficients: [coefficient] };
}

/** unit · Σ 2^i · wire[first + i] */
function binary(first: number, count: number, unit: bigint): Sum {
  const wires: number[] = [];
  const coefficients: bigint[] = [];
  for (let i = 0; i < count; i++, unit *= 2n) {
    wires.push(first + i);
    coefficients.push(unit);
  }
  return { wires, coefficients };
}
