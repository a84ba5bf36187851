// The values that a hand-written circuit computes with. They wrap the builder's, and offer only operations
// that constrain their results in full: a user has no way to make a hint, or to claim a bound.

import type { Element } from "../../circuit/elements";
import { bitLength } from "../../circuit/field";
import { divide } from "../../circuit/gadgets/arithmetic";
import { atLeast, maximum, not, select } from "../../circuit/gadgets/compare";
import { constant, type Int, ONE, powerOfTwo } from "../../circuit/int";
import { LemmaError } from "../../support/errors";
import type { Sheet } from "./sheet";

export type Constant = number | bigint;

/** An element of the curve's scalar field. Its arithmetic wraps around, as that of a hash should. */
export class FieldValue {
  /** @internal */ readonly sheet: Sheet;
  /** @internal */ readonly element: Element;
  /** @internal */ readonly id: number;

  /** @internal */
  constructor(sheet: Sheet, element: Element) {
    [this.sheet, this.element, this.id] = [sheet, element, sheet.nextId()];
  }

  add(other: FieldValue | Constant): FieldValue {
    return this.#combine("add", other, 1n);
  }

  sub(other: FieldValue | Constant): FieldValue {
    return this.#combine("sub", other, -1n);
  }

  mul(other: FieldValue | Constant): FieldValue {
    const [{ elements }, b] = [this.sheet.builder, operand(this.sheet, "mul", this, other)];
    return new FieldValue(this.sheet, elements.multiply(this.element, b.element));
  }

  equals(other: FieldValue | Constant): Bool {
    const difference = this.#combine("equals", other, -1n).element;
    return new Bool(this.sheet, this.sheet.builder.isZeroElement(difference));
  }

  /** The same value as an integer. No proof exists unless it fits in this many bits. */
  toUint(bits: number): Integer {
    this.sheet.record("toUint", this, wholeNumber(bits, 0, 250, "bits"));
    this.sheet.expect(`the value fits in ${bits} bits`);
    return new Integer(
      this.sheet,
      this.sheet.builder.toInt(this.element, { min: 0n, max: powerOfTwo(bits) - 1n }),
    );
  }

  /** Without this, `a + b` and `a < b` would give nonsense in silence. */
  [Symbol.toPrimitive](): never {
    throw new LemmaError(
      "A circuit's value is not a JavaScript number: it is not known until a proof is made.",
      "Use its methods, as in a.add(b) and a.lessThan(b).select(x, y).",
    );
  }

  #combine(name: string, other: FieldValue | Constant, weight: bigint): FieldValue {
    const b = operand(this.sheet, name, this, other);
    return new FieldValue(
      this.sheet,
      this.sheet.builder.elements.combine([this.element, b.element], [1n, weight]),
    );
  }
}

/** An exact integer. It never overflows: a circuit whose values could fill the field does not compile. */
export class Integer extends FieldValue {
  /** @internal */ declare readonly element: Int;

  override add(other: Integer | Constant): Integer;
  override add(other: FieldValue | Constant): FieldValue;
  override add(other: FieldValue | Constant): FieldValue {
    return isField(other)
      ? super.add(other)
      : this.#with("add", other, (a, b) => this.sheet.builder.add(a, b));
  }

  override sub(other: Integer | Constant): Integer;
  override sub(other: FieldValue | Constant): FieldValue;
  override sub(other: FieldValue | Constant): FieldValue {
    return isField(other)
      ? super.sub(other)
      : this.#with("sub", other, (a, b) => this.sheet.builder.subtract(a, b));
  }

  override mul(other: Integer | Constant): Integer;
  override mul(other: FieldValue | Constant): FieldValue;
  override mul(other: FieldValue | Constant): FieldValue {
    return isField(other)
      ? super.mul(other)
      : this.#with("mul", other, (a, b) => this.sheet.builder.multiply(a, b));
  }

  /** Rounds down. No proof exists if the divisor is 0. */
  div(other: Integer | Constant): Integer {
    this.sheet.expect("the divisor is not 0");
    return this.#with("div", other, (a, b) => divide(this.sheet.builder, a, b));
  }

  /** What `div` leaves, with the divisor's sign. */
  mod(other: Integer | Constant): Integer {
    return this.sub(this.div(other).mul(other));
  }

  max(other: Integer | Constant): Integer {
    return this.#with("max", other, (a, b) => maximum(this.sheet.builder, [a, b]));
  }

  min(other: Integer | Constant): Integer {
    return this.mul(-1).max(integerOf(this.sheet, other).mul(-1)).mul(-1);
  }

  atLeast(other: Integer | Constant): Bool {
    return new Bool(
      this.sheet,
      this.#with("atLeast", other, (a, b) => atLeast(this.sheet.builder, a, b)).element,
    );
  }

  atMost(other: Integer | Constant): Bool {
    return integerOf(this.sheet, other).atLeast(this);
  }

  lessThan(other: Integer | Constant): Bool {
    return this.atLeast(other).not();
  }

  greaterThan(other: Integer | Constant): Bool {
    return this.atMost(other).not();
  }

  /** Lowest first. No proof exists unless the value is from 0 to 2^count − 1. */
  toBits(count = bitLength(this.element.max)): Bool[] {
    this.sheet.record("toBits", this, wholeNumber(count, 0, 250, "bits"));
    this.sheet.expect(`the value fits in ${count} bits`);
    return this.sheet.builder
      .split(this.element, new Array<number>(count).fill(1))
      .map((bit) => new Bool(this.sheet, bit));
  }

  #with(name: string, other: FieldValue | Constant, compute: (a: Int, b: Int) => Int): Integer {
    const b = integerOf(this.sheet, other);
    this.sheet.record(`integer ${name}`, this, b);
    return new Integer(this.sheet, compute(this.element, b.element));
  }
}

/** 0 or 1. It has no bearing on a proof until it is asserted, returned or used to select. */
export class Bool extends Integer {
  not(): Bool {
    this.sheet.record("not", this);
    return new Bool(this.sheet, not(this.sheet.builder, this.element));
  }

  and(other: Bool): Bool {
    return new Bool(this.sheet, this.select(boolOf(other), 0).element);
  }

  or(other: Bool): Bool {
    return new Bool(this.sheet, this.select(1, boolOf(other)).element);
  }

  /** `yes` if this is 1, and otherwise `no`. Both are computed, so both must be provable. */
  select(yes: Integer | Constant, no: Integer | Constant): Integer;
  select(yes: FieldValue | Constant, no: FieldValue | Constant): FieldValue;
  select(yes: FieldValue | Constant, no: FieldValue | Constant): FieldValue {
    if (isField(yes) || isField(no)) {
      const [a, b] = [yes, no].map(
        (value) => new FieldValue(this.sheet, operand(this.sheet, "select", this, value).element),
      );
      return a.sub(b).mul(this).add(b);
    }
    const [a, b] = [yes, no].map((value) => integerOf(this.sheet, value));
    this.sheet.record("integer select", this, a, b);
    return new Integer(this.sheet, select(this.sheet.builder, this.element, a.element, b.element));
  }

  /** No proof exists unless this is 1. `claim` is what the error then says was false. */
  assert(claim: string): void {
    this.sheet.record("assert", this);
    this.sheet.expect(String(claim));
    this.sheet.builder.assertWithin(this.element, ONE);
  }
}

/** A constant may be any field element, and is an integer if it is far enough from the field's order. */
export function valueOf(sheet: Sheet, value: FieldValue | Constant): FieldValue {
  if (value instanceof FieldValue) return value;
  if (typeof value !== "bigint" && !Number.isSafeInteger(value)) {
    throw new LemmaError(
      `A circuit cannot compute with ${String(value)}.`,
      "Use a whole number, a bigint or a circuit's value.",
    );
  }
  const [number, { order }] = [BigInt(value), sheet.builder.field];
  if (number >= order || -number >= order)
    throw new LemmaError(`The constant ${number} is outside the field.`, "Reduce it.");
  sheet.record("constant", number);
  const isSmall = number <= order / 2n && -number <= order / 2n;
  return isSmall ? new Integer(sheet, constant(number)) : new FieldValue(sheet, constant(number));
}

function integerOf(sheet: Sheet, value: FieldValue | Constant): Integer {
  const checked = valueOf(sheet, value);
  if (checked instanceof Integer) return checked;
  throw new LemmaError(
    "A field element has no size to compare or divide by.",
    "Make it an integer with toUint(bits).",
  );
}

function boolOf(value: Bool): Bool {
  if (value instanceof Bool) return value;
  throw new LemmaError("`and` and `or` take a Bool.", "Compare the value first.");
}

function isField(value: FieldValue | Constant): boolean {
  return value instanceof FieldValue && !(value instanceof Integer);
}

function operand(sheet: Sheet, name: string, first: FieldValue, other: FieldValue | Constant): FieldValue {
  const value = valueOf(sheet, other);
  sheet.record(name, first, value);
  return value;
}

export function wholeNumber(value: number, least: number, most: number, what: string): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new LemmaError(
    `A circuit cannot take ${String(value)} ${what}.`,
    `Give a whole number from ${least} to ${most}.`,
  );
}
