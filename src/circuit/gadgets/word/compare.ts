import { bitLength } from "../../field";
import {
  type Bounds,
  contains,
  type Int,
  intersection,
  isConstant,
  larger,
  ONE,
  powerOfTwo,
  ZERO,
} from "../../int";
import { atLeast, select } from "../compare";
import { Word } from "./word";

/** 1 if a < b, else 0. */
export function lessThan(a: Word, b: Word, signed: boolean): Int {
  const { builder } = a.words;
  const [x, y] = signed ? [a.signed, b.signed] : [a.unsigned, b.unsigned];
  if (x !== undefined && y !== undefined) return builder.gates.not(atLeast(builder, x, y));
  const [[aLow, aHigh], [bLow, bHigh]] = [a, b].map((word) => (signed ? biased(word) : word.halves));
  const borrowless = atLeast(builder, aLow, bLow);
  return builder.gates.not(atLeast(builder, builder.combine([aHigh, borrowless], [1n, 1n], -1n), bHigh));
}

export function equal(a: Word, b: Word): Int {
  const { builder } = a.words;
  const [x, y] = [a.signed, b.signed];
  if (x !== undefined && y !== undefined) return isZero(a, builder.subtract(x, y));
  const [low, high] = [0, 1].map((i) => isZero(a, builder.subtract(a.halves[i], b.halves[i])));
  return builder.gates.and(low, high);
}

/** `yes` if the bit is 1, and `no` if it is 0. */
export function choose(bit: Int, yes: Word, no: Word): Word {
  const { words } = yes;
  if (isConstant(bit)) return bit.min === 1n ? yes : no;
  const pick = (a: Int, b: Int): Int => select(words.builder, bit, a, b);
  const [x, y] = [yes.signed, no.signed];
  if (x !== undefined && y !== undefined) return words.fromInt(pick(x, y));
  return new Word(words, { halves: [pick(yes.halves[0], no.halves[0]), pick(yes.halves[1], no.halves[1])] });
}

/** The same word, known to be within the bounds when read as signed or unsigned. Unsatisfiable unless it is. */
export function assertWordWithin(word: Word, wanted: Bounds, signed: boolean): Word {
  const { words } = word;
  const { builder, narrowBounds, half, size } = words;
  const least = signed ? -powerOfTwo(size - 1) : 0n;
  // A bound that no word can reach would wrap around, and stand for another.
  const bounds = intersection(wanted, { min: least, max: least + powerOfTwo(size) - 1n });
  if (bounds.min > bounds.max) builder.refuse();
  const value = word.signed;
  // A negative narrow word, read as unsigned, is above anything below the top bit.
  if (value !== undefined && (signed || value.min >= 0n || bounds.max < powerOfTwo(size - 1))) {
    const held = builder.assertWithin(value, bounds);
    return held === value ? word : word.withValue(held);
  }
  if (contains(narrowBounds, bounds)) {
    // The sign says what the high half must be, and then the halves make one integer.
    const [low, high] = word.halves;
    const top =
      bounds.min >= 0n ? high : builder.combine([high, word.bits[size - 1]], [1n, -powerOfTwo(half)]);
    const shift = BigInt(half);
    const held = builder.assertWithin(top, { min: bounds.min >> shift, max: bounds.max >> shift });
    return word.withValue(builder.assertWithin(words.join([low, held], half), bounds));
  }
  const most = signed ? -least - 1n : word.max;
  if (bounds.min > least) builder.assertWithin(lessThan(word, words.constant(bounds.min), signed), ZERO);
  if (bounds.max < most) builder.assertWithin(lessThan(words.constant(bounds.max), word, signed), ZERO);
  return word;
}

/** The size of a signed word. That of the least one is itself. */
export function magnitudeOf(word: Word, negate: (word: Word) => Word): Word {
  const { builder, size } = word.words;
  const value = word.signed;
  if (value === undefined) return choose(word.bits[size - 1], negate(word), word);
  const sign = builder.scale(atLeast(builder, value, ZERO), 2n, -1n);
  return word.words.fromInt(
    builder.multiply(sign, value, ZERO, { min: 0n, max: larger(value.max, -value.min) }),
  );
}

/** The halves with the top bit turned over, which puts signed words in the order of unsigned ones. */
function biased(word: Word): readonly [Int, Int] {
  const { builder, half, size } = word.words;
  const sign = bitLength(word.max) < size ? ZERO : word.bits[size - 1];
  const [low, high] = word.halves;
  const turned = builder.combine([high, sign], [1n, -powerOfTwo(half)], powerOfTwo(half - 1));
  return [low, builder.narrow(turned, { min: 0n, max: powerOfTwo(half) - 1n })];
}

function isZero({ words: { builder } }: Word, x: Int): Int {
  if (x.min === 0n && x.max === 1n) return builder.gates.not(x);
  return x.min === -1n && x.max === 0n ? builder.add(x, ONE) : builder.isZero(x);
}
