// Arithmetic modulo 2^size, as the EVM has it. Dividing by zero gives zero.

import { Hint } from "../../circuit";
import type { Limb } from "../../elements";
import { bitLength } from "../../field";
import {
  constant,
  contains,
  cornerBounds,
  type Int,
  isConstant,
  magnitude,
  ONE,
  powerOfTwo,
  ZERO,
} from "../../int";
import { divide, dot } from "../arithmetic";
import { choose, equal, lessThan } from "./compare";
import { Word, type Words } from "./word";

/** A longer sum gets a wire of its own, or a running total would make each constraint longer than the last. */
const SHORT_SUM = 8;

/** offset + Σ weights[i] · values[i], for at most a few thousand values. */
export function sumOf(words: Words, values: readonly Word[], weights: readonly bigint[], offset = 0n): Word {
  const { builder, narrowBounds, size, limb } = words;
  const scaled = (word: Word, factor: bigint): readonly Int[] => {
    const value = word.signed;
    if (
      value &&
      contains(
        narrowBounds,
        cornerBounds(value, constant(factor), (x, y) => x * y),
      )
    )
      return [builder.scale(value, factor), ZERO];
    if (magnitude(constant(factor)) >= powerOfTwo(limb)) return multiply(word, words.constant(factor)).halves;
    return word.halves.map((half) => builder.scale(half, factor));
  };
  const terms = [
    scaled(words.constant(offset), 1n),
    ...values.map((word, i) => scaled(word, BigInt.asIntN(size, weights[i]))),
  ];
  const [low, high] = [0, 1].map((half) => {
    const sum = words.join(
      terms.map((term) => term[half]),
      0,
    );
    return sum.wires.length > SHORT_SUM ? builder.toWire(sum) : sum;
  });
  return contains(ZERO, high) ? words.fromInt(low) : words.wrap(low, high);
}

export function negate(word: Word): Word {
  return sumOf(word.words, [word], [-1n]);
}

export function multiply(a: Word, b: Word): Word {
  const { words } = a;
  const [x, y] = [a.signed, b.signed];
  if (
    x &&
    y &&
    contains(
      words.narrowBounds,
      cornerBounds(x, y, (p, q) => p * q),
    )
  )
    return words.fromInt(words.builder.multiply(x, y));
  const columns = columnsOf(words, a.limbs, b.limbs, 4);
  return words.wrap(words.join(columns.slice(0, 2), words.limb), words.join(columns.slice(2), words.limb));
}

/** Both rounded down, and both zero if b is. */
export function divideWords(a: Word, b: Word): { quotient: Word; remainder: Word } {
  const { words } = a;
  const { builder, narrowBounds } = words;
  const isZero = equal(b, words.constant(0n));
  const [x, y] = [a.unsigned, b.unsigned];
  if (x && y && (isConstant(y) || x.max * y.max <= narrowBounds.max)) {
    if (y.max === 0n) return { quotient: b, remainder: b };
    const dividend = builder.multiply(builder.gates.not(isZero), x);
    const divisor = builder.narrow(builder.add(y, isZero), { min: 1n, max: y.max });
    const quotient = divide(builder, dividend, divisor);
    const rest = builder.multiply(quotient, builder.scale(divisor, -1n), dividend, {
      min: 0n,
      max: y.max - 1n,
    });
    return { quotient: words.fromInt(quotient), remainder: words.fromInt(rest) };
  }
  const { quotient, remainder } = longDivision(choose(isZero, b, a).limbs, a.max, b, isZero);
  return { quotient: words.fromBits(quotient), remainder };
}

/** (a · b + c) mod n, with nothing lost on the way. */
export function multiplyAddModulo(a: Word, b: Word, c: Word, n: Word): Word {
  const { words } = a;
  const { builder } = words;
  const most = a.max * b.max + c.max;
  if (most <= words.narrowBounds.max)
    return divideWords(sumOf(words, [multiply(a, b), c], [1n, 1n]), n).remainder;
  const addend = c.limbs;
  const columns = columnsOf(words, a.limbs, b.limbs, 7).map((column, i) =>
    builder.add(column, addend[i] ?? ZERO),
  );
  return longDivision(columns, most, n, equal(n, words.constant(0n))).remainder;
}

export function bitwise(operation: "and" | "or" | "xor", a: Word, b: Word): Word {
  const { gates } = a.words.builder;
  const [x, y] = [a.bits, b.bits];
  // The bits of a sign are all one wire.
  const bits: Int[] = [];
  x.forEach((bit, i) =>
    bits.push(i > 0 && bit === x[i - 1] && y[i] === y[i - 1] ? bits[i - 1] : gates[operation](bit, y[i])),
  );
  return a.words.fromBits(bits);
}

/**
 * `dividend` is in columns of one limb's weight each, which may overflow into the next, and is at most `most`. A
 * divisor of zero is taken for one. The quotient is in bits, and may be wider than a word.
 */
function longDivision(
  dividend: readonly Int[],
  most: bigint,
  given: Word,
  isZero: Int,
): { quotient: Int[]; remainder: Word } {
  const { words } = given;
  const { builder, limb } = words;
  const [first, ...others] = given.limbs;
  const divisor = [
    builder.narrow(builder.add(first, isZero), { min: 0n, max: powerOfTwo(limb) - 1n }),
    ...others,
  ];
  const least = (limbs: readonly Int[]): bigint =>
    limbs.reduceRight((total, each) => (total << BigInt(limb)) + each.min, 0n);
  const listed = (limbs: readonly Int[]): Limb[] => limbs.map((value, i) => [value, i * limb]);
  const advise = (
    hint: Hint.WideQuotient | Hint.WideRemainder,
    bits: number,
  ): ReturnType<Words["checked"]>[] => {
    const widths = Array.from({ length: Math.ceil(bits / limb) }, (_, i) => Math.min(limb, bits - i * limb));
    const parts = builder.elements.adviseWide(hint, [listed(dividend), listed(divisor)], widths);
    return parts.map((part, i) => words.checked(part, widths[i]));
  };
  if ([...dividend, ...divisor].every(isConstant)) {
    const [x, y] = [least(dividend), least(divisor)];
    return { quotient: [...words.constant(x / y).bits], remainder: words.constant(x % y) };
  }
  const quotient = advise(Hint.WideQuotient, bitLength(most / (least(divisor) || 1n)));
  const rest = advise(Hint.WideRemainder, bitLength(given.max));

  const count = Math.max(dividend.length, quotient.length + 3, 4);
  const product = columnsOf(
    words,
    quotient.map(({ value }) => value),
    divisor,
    count,
  );
  assertColumnsCancel(
    words,
    product.map((column, i) =>
      builder.combine([column, rest[i]?.value ?? ZERO, dividend[i] ?? ZERO], [1n, 1n, -1n]),
    ),
  );
  const remainder = words.fromBits(rest.flatMap(({ bits }) => bits));
  const halves = [words.join(divisor.slice(0, 2), limb), words.join(divisor.slice(2), limb)] as const;
  builder.assertWithin(lessThan(remainder, new Word(words, { halves }), false), ONE);
  return { quotient: quotient.flatMap(({ bits }) => bits), remainder };
}

/** The lowest `count` columns of a product, with no carry. */
function columnsOf({ builder }: Words, a: readonly Int[], b: readonly Int[], count: number): Int[] {
  return Array.from({ length: count }, (_, column) =>
    dot(
      builder,
      a,
      a.map((_, i) => b[column - i] ?? ZERO),
    ),
  );
}

/** Unsatisfiable unless Σ columns[i] · 2^(limb · i) is zero. Two columns at a time stay within the field. */
function assertColumnsCancel(words: Words, columns: readonly Int[]): void {
  const { builder, limb, half } = words;
  let carry = ZERO;
  for (let at = 0; at < columns.length; at += 2) {
    const total = builder.add(words.join(columns.slice(at, at + 2), limb), carry);
    const possible = { min: total.min >> BigInt(half), max: total.max >> BigInt(half) };
    const isLast = columns.slice(at + 2).every((column) => contains(ZERO, column));
    carry = isLast
      ? ZERO
      : isConstant(possible)
        ? constant(possible.min)
        : builder.advise(Hint.Quotient, total, constant(powerOfTwo(half)), possible);
    builder.assertWithin(builder.combine([total, carry], [1n, -powerOfTwo(half)]), ZERO);
    if (isLast) return;
  }
}
