// A machine word of four limbs, kept in whichever forms its uses have needed. A narrow one is a single integer, and
// costs what its bounds cost.

import type { Builder } from "../../builder";
import { Hint } from "../../circuit";
import { type Element, isFixed } from "../../elements";
import { bitLength, reduce } from "../../field";
import { type Bounds, constant, contains, type Int, isConstant, larger, powerOfTwo, ZERO } from "../../int";
import { atLeast } from "../compare";
import { splitSigned } from "../shift";

/** Where words live. The EVM's limbs have 64 bits. Tests use fewer, to try every assignment. */
export class Words {
  readonly size: number;
  readonly half: number;
  /** What a narrow word may be, with room to add a few. */
  readonly narrowBounds: Bounds;

  constructor(
    readonly builder: Builder,
    readonly limb = 64,
  ) {
    this.size = 4 * limb;
    this.half = 2 * limb;
    const most = powerOfTwo(Math.floor(3.75 * limb)) - 1n;
    this.narrowBounds = { min: -most, max: most };
  }

  constant(value: bigint): Word {
    const signed = BigInt.asIntN(this.size, value);
    if (contains(this.narrowBounds, constant(signed))) return new Word(this, { value: constant(signed) });
    const [low, high] = [value, value >> BigInt(this.half)].map((part) =>
      constant(BigInt.asUintN(this.half, part)),
    );
    return new Word(this, { halves: [low, high] });
  }

  /** x modulo 2^size. */
  fromInt(x: Int): Word {
    return contains(this.narrowBounds, x) ? new Word(this, { value: x }) : this.wrap(x, ZERO);
  }

  /** Lowest first. Those that are missing are zero. */
  fromBits(given: readonly Int[]): Word {
    const bits = Array.from({ length: this.size }, (_, i) => given[i] ?? ZERO);
    return new Word(this, { bits });
  }

  /** low + high · 2^half, modulo 2^size. Either may be negative or too large. */
  wrap(low: Int, high: Int): Word {
    const first = this.#cut(low);
    const second = this.#cut(this.builder.add(high, first.carry));
    const bits = first.bits && second.bits && [...first.bits, ...second.bits];
    return new Word(this, { halves: [first.value, second.value], bits });
  }

  /** The number from 0 to the field's order that the element is. */
  fromElement(element: Element): Word {
    const { field } = this.builder;
    if (bitLength(field.order) > this.size) throw new RangeError("A word has no room for an element");
    return isFixed(element)
      ? this.constant(reduce(field, element.coefficients[0] ?? 0n))
      : new Word(this, { element });
  }

  /** Unsatisfiable unless x fits in `width` bits. It keeps the bits, which a later use then has for free. */
  checked(x: Element, width: number): { value: Int; bits: Int[] } {
    const bits = this.builder.split(x, Array<number>(width).fill(1));
    return { value: this.builder.toWire(this.join(bits)), bits };
  }

  /** Σ parts[i] · 2^(width · i) */
  join(parts: readonly Int[], width = 1): Int {
    return this.builder.combine(
      parts,
      parts.map((_, i) => powerOfTwo(width * i)),
    );
  }

  #cut(x: Int): { value: Int; bits?: Int[]; carry: Int } {
    const shift = BigInt(this.half);
    const carry = x.min >> shift;
    if (carry === x.max >> shift)
      return { value: this.builder.scale(x, 1n, -(carry << shift)), carry: constant(carry) };
    const { limbs: bits, high } = splitSigned(this.builder, x, Array<number>(this.half).fill(1));
    return { value: this.builder.toWire(this.join(bits)), bits, carry: high };
  }
}

interface Forms {
  /** Equal to the word modulo 2^size, and narrow. */
  value?: Int;
  halves?: readonly [low: Int, high: Int];
  bits?: readonly Int[];
  /** Equal to the word, which is below the field's order. */
  element?: Element;
}

export class Word {
  readonly #forms: Forms;

  constructor(
    readonly words: Words,
    forms: Forms,
  ) {
    this.#forms = forms;
  }

  /** The word as one narrow integer, which is negative where its top bit is set. Undefined if it may be wide. */
  get signed(): Int | undefined {
    const forms = this.#forms;
    if (forms.value !== undefined || (forms.halves ?? forms.bits) === undefined) return forms.value;
    const { builder, half, narrowBounds, size } = this.words;
    if (forms.halves === undefined) {
      // Bits that repeat the top one are a sign.
      const bits = forms.bits!;
      const top = bits[size - 1];
      const width = 1 + bits.findLastIndex((bit) => bit !== top && !(isConstant(top) && contains(top, bit)));
      if (powerOfTwo(width) > narrowBounds.max) return undefined;
      const value = builder.combine([this.words.join(bits.slice(0, width)), top], [1n, -powerOfTwo(width)]);
      return (forms.value = builder.toWire(value));
    }
    const [low, high] = forms.halves;
    if (low.max + (high.max << BigInt(half)) > narrowBounds.max) return undefined;
    return (forms.value = this.words.join([low, high], half));
  }

  /** The same, if it is never negative. */
  get unsigned(): Int | undefined {
    const { signed } = this;
    return signed !== undefined && signed.min >= 0n ? signed : undefined;
  }

  get hasBits(): boolean {
    return this.#forms.bits !== undefined;
  }

  get halves(): readonly [low: Int, high: Int] {
    const forms = this.#forms;
    if (forms.halves !== undefined) return forms.halves;
    const { builder, half } = this.words;
    const { value } = forms;
    if (value !== undefined && value.min >= 0n && value.max < powerOfTwo(half)) return [value, ZERO];
    const { bits } = this;
    const [low, high] = [bits.slice(0, half), bits.slice(half)].map((part) =>
      builder.toWire(this.words.join(part)),
    );
    return (forms.halves = [low, high]);
  }

  /** Lowest first. */
  get bits(): readonly Int[] {
    const forms = this.#forms;
    const { half, size } = this.words;
    return (forms.bits ??= forms.halves
      ? forms.halves.flatMap((part) => this.#bitsOf(part, half))
      : forms.value
        ? this.#bitsOf(forms.value, size)
        : this.#bitsOfElement(forms.element!));
  }

  /** The four limbs, lowest first. */
  get limbs(): Int[] {
    const { limb, builder } = this.words;
    const { unsigned } = this;
    if (unsigned !== undefined && unsigned.max < powerOfTwo(limb)) return [unsigned, ZERO, ZERO, ZERO];
    return [0, 1, 2, 3].map((i) =>
      builder.toWire(this.words.join(this.bits.slice(i * limb, (i + 1) * limb))),
    );
  }

  /** The word modulo the field's order. */
  get element(): Element {
    const { builder, half } = this.words;
    return (
      this.#forms.element ?? this.unsigned ?? builder.elements.combine(this.halves, [1n, powerOfTwo(half)])
    );
  }

  /** The most that it may be, read as unsigned. Free. */
  get max(): bigint {
    const { value, halves, bits } = this.#forms;
    const { half, size, builder } = this.words;
    if (value !== undefined && value.min >= 0n) return value.max;
    if (halves !== undefined) return halves[0].max + (halves[1].max << BigInt(half));
    if (bits !== undefined) return bits.reduceRight((total, bit) => 2n * total + bit.max, 0n);
    return (value === undefined ? builder.field.order : powerOfTwo(size)) - 1n;
  }

  /** Another word whose known form is this narrower value. It keeps the bits. */
  withValue(value: Int): Word {
    return new Word(this.words, { value, bits: this.#forms.bits });
  }

  /** In two's complement. */
  #bitsOf(x: Int, count: number): Int[] {
    const { builder } = this.words;
    const width = bitLength(larger(x.max, -x.min - 1n));
    const ones = Array<number>(width).fill(1);
    let bits: Int[], sign: Int;
    if (x.min >= 0n) [bits, sign] = [width === 1 ? [x] : builder.split(x, ones), ZERO];
    else {
      bits = builder.split(builder.scale(x, 1n, powerOfTwo(width)), [...ones, 1]);
      sign = builder.gates.not(bits.pop()!);
    }
    return Array.from({ length: count }, (_, i) => bits[i] ?? sign);
  }

  /** Bits can spell an element in two ways, so they are held below the order. */
  #bitsOfElement(x: Element): Int[] {
    const { builder, half, size } = this.words;
    const { elements, field } = builder;
    const top = field.order - 1n;
    const widths = [half, bitLength(top) - half];
    const parts = elements.adviseWide(Hint.WideQuotient, [[[x, 0]], [[constant(1n), 0]]], widths);
    const [low, high] = parts.map((part, i) => this.words.checked(part, widths[i]));
    builder.split(elements.combine([x, low.value, high.value], [1n, -1n, -powerOfTwo(half)]), []);
    const fits = atLeast(builder, constant(BigInt.asUintN(half, top)), low.value);
    builder.split(builder.combine([high.value, fits], [-1n, 1n], (top >> BigInt(half)) - 1n), [widths[1]]);
    const bits = [...low.bits, ...high.bits];
    return Array.from({ length: size }, (_, i) => bits[i] ?? ZERO);
  }
}
