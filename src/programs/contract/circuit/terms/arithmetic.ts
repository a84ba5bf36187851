// The EVM's arithmetic and bit operations on terms.

import { bitLength } from "../../../../circuit/field";
import { larger, powerOfTwo } from "../../../../circuit/int";
import { add, combine, exactAffine, linearOf, scale } from "./linear";
import { any, both, equal, inOrder, isZero, less, not, select } from "./logic";
import { interleaved, masked, possibleBits, shiftLeft, slice } from "./pack";
import { isNarrow, make, rangeOf, signed, sumBounds, unsigned } from "./range";
import { fixedValue, isBit, SIGN, type Term, WORD } from "./term";

export function multiply(a: Term, b: Term): Term {
  for (const [x, y] of [
    [a, b],
    [b, a],
  ]) {
    const factor = fixedValue(x);
    if (factor !== undefined)
      return isPowerOfTwo(factor) ? doubled(y, bitLength(factor) - 1) : scale(y, factor);
  }
  for (const [x, y] of [
    [a, b],
    [b, a],
  ])
    if (isBit(x)) return select(x, y, x.graph.constant(0));
  return make(a.graph, "mul", inOrder(a, b));
}

export function divide(a: Term, b: Term): Term {
  const { graph } = a;
  const divisor = fixedValue(b);
  if (divisor !== undefined && isPowerOfTwo(divisor)) return slice(a, bitLength(divisor) - 1);
  const affine = divisor && rangeOf(a).min >= 0n && a.range.max < SIGN ? exactAffine(a) : undefined;
  if (affine !== undefined && affine.offset >= 0n && affine.factor % divisor! === 0n)
    return scale(affine.inner, affine.factor / divisor!, affine.offset / divisor!);
  // Solidity checks a product by dividing it again.
  const other = cofactorOf(a, b);
  if (other !== undefined && mostOf(other) * mostOf(b) < WORD)
    return select(isZero(b), graph.constant(0), other);
  return make(graph, "div", [a, b]);
}

export function modulo(a: Term, b: Term): Term {
  const [dividend, divisor] = [fixedValue(a), fixedValue(b)];
  if (divisor && dividend !== undefined) return a.graph.constant(dividend % divisor);
  if (divisor !== undefined && isPowerOfTwo(divisor)) return slice(a, 0, bitLength(divisor) - 1);
  return mostOf(a) < unsigned(rangeOf(b)).min ? a : make(a.graph, "mod", [a, b]);
}

export function signedDivide(a: Term, b: Term): Term {
  const size = divide(magnitudeOf(a), magnitudeOf(b));
  return select(equal(isNegative(a), isNegative(b)), size, scale(size, -1n));
}

export function signedModulo(a: Term, b: Term): Term {
  const size = modulo(magnitudeOf(a), magnitudeOf(b));
  return select(isNegative(a), scale(size, -1n), size);
}

/** (a · b + c) mod n */
export function multiplyModulo(a: Term, b: Term, c: Term, n: Term): Term {
  const [x, y, z, m] = [a, b, c, n].map(fixedValue);
  if (x !== undefined && y !== undefined && z !== undefined && m) return a.graph.constant((x * y + z) % m);
  if (mostOf(a) * mostOf(b) + mostOf(c) < WORD) return modulo(add(multiply(a, b), c), n);
  return make(a.graph, "mulmod", [a, b, c, n]);
}

export function power(base: Term, exponent: Term): Term {
  const one = base.graph.constant(1);
  const width = bitLength(mostOf(exponent));
  let [result, square] = [one, base];
  for (let i = 0; i < width; i++) {
    if (i > 0) square = multiply(square, square);
    result = multiply(result, select(slice(exponent, i, 1), square, one));
  }
  return result;
}

export function bitwise(op: "and" | "or" | "xor", a: Term, b: Term): Term {
  const { graph } = a;
  for (const [x, y] of [
    [a, b],
    [b, a],
  ]) {
    const [bits, other] = [fixedValue(x), fixedValue(y)];
    if (bits === undefined) continue;
    if (op !== "xor") return op === "and" ? masked(y, bits) : masked(y, WORD - 1n, bits);
    if (other !== undefined) return graph.constant(bits ^ other);
    if (bits === WORD - 1n) return complement(y);
  }
  if (a === b) return op === "xor" ? graph.constant(0) : a;
  if ((possibleBits(a) & possibleBits(b)) === 0n) return op === "and" ? graph.constant(0) : interleaved(a, b);
  if (isBit(a) && isBit(b)) return op === "and" ? both(a, b) : op === "or" ? any(a, b) : not(equal(a, b));
  return make(graph, op, inOrder(a, b));
}

export function complement(term: Term): Term {
  return scale(term, -1n, -1n);
}

export function shifted(direction: "left" | "right" | "signed", term: Term, by: Term): Term {
  const step = (each: Term, count: number): Term =>
    direction === "left"
      ? doubled(each, count)
      : direction === "right"
        ? slice(each, count)
        : signedBits(each, count, 256);
  const fixed = fixedValue(by);
  if (fixed !== undefined) return step(term, Number(fixed < 256n ? fixed : 256n));
  let result = term;
  for (let i = 0; i < 8; i++) result = select(slice(by, i, 1), step(result, 2 ** i), result);
  return select(less(by, by.graph.constant(256)), result, step(term, 256));
}

export function byteOf(index: Term, term: Term): Term {
  return byIndex(index, (i) => slice(term, 8 * (31 - i), 8), term.graph.constant(0));
}

export function signExtend(index: Term, term: Term): Term {
  return byIndex(index, (i) => signedBits(term, 0, 8 * (i + 1)), term);
}

function byIndex(index: Term, at: (index: number) => Term, beyond: Term): Term {
  const { min, max } = unsigned(rangeOf(index));
  let result = beyond;
  for (let i = min; i <= max && i < 32n; i++) {
    const isLastChoice = i === min && max < 32n;
    result = isLastChoice
      ? at(Number(i))
      : select(equal(index, index.graph.constant(i)), at(Number(i)), result);
  }
  return result;
}

/** The bits from `from` up to `end`, of which the last is a sign. Where there are none, the sign alone. */
function signedBits(term: Term, from: number, end: number): Term {
  const { min, max } = signed(rangeOf(term));
  const needed = bitLength(larger(max, -min - 1n));
  if (from === 0 && needed < end) return term;
  const sign = Math.min(needed, end - 1);
  const width = Math.max(sign - from, 0);
  return combine(term.graph, [slice(term, from, width), slice(term, sign, 1)], [1n, -powerOfTwo(width)]);
}

/** A narrow word stays one as a sum, where the bits of a negative one would fill the word. */
function doubled(term: Term, times: number): Term {
  const isSum =
    (rangeOf(term).min < 0n || term.op === "sum") &&
    isNarrow(sumBounds(0n, [powerOfTwo(times)], [term.range]));
  return isSum ? scale(term, powerOfTwo(times)) : shiftLeft(term, times);
}

function isNegative(term: Term): Term {
  return less(term, term.graph.constant(0), true);
}

export function magnitudeOf(term: Term): Term {
  const sign = fixedValue(isNegative(term));
  return sign === undefined ? make(term.graph, "abs", [term]) : scale(term, 1n - 2n * sign);
}

/** What `factor` was multiplied by to give `product`, modulo 2^256. */
function cofactorOf(product: Term, factor: Term): Term | undefined {
  if (product.op === "mul" && product.args.includes(factor))
    return product.args[1 - product.args.indexOf(factor)];
  const [first] = linearOf(factor).weights;
  const ratio = first && (linearOf(product).weights.get(first[0]) ?? 0n) / first[1];
  return ratio > 0n && scale(factor, ratio) === product ? product.graph.constant(ratio) : undefined;
}

function mostOf(term: Term): bigint {
  return unsigned(rangeOf(term)).max;
}

function isPowerOfTwo(value: bigint): boolean {
  return value > 0n && (value & (value - 1n)) === 0n;
}
