// Comparisons, and arithmetic on felts as integers. A wide number comes in limbs of 128 bits, the lowest first.

import { invert } from "@noble/curves/abstract/modular.js";
import type { NamedHint } from "../../hints";
import type { Memory } from "../../vm/memory";
import { Fault, felt, type Felt, type Pointer, segmentOf, shown } from "../../vm/values";
import { bit, hint } from "./hint";

const LIMB = 128n;

function joined(...limbs: Felt[]): bigint {
  return limbs.reduceRight((high, limb) => (high << LIMB) + limb);
}

/** The last cell takes all that is left. */
function split(memory: Memory, value: bigint, cells: Pointer[], bits = LIMB): void {
  cells.forEach((cell, i) => {
    const rest = value >> (bits * BigInt(i));
    memory.set(cell, i < cells.length - 1 ? BigInt.asUintN(Number(bits), rest) : felt(rest));
  });
}

function quotientOf(dividend: bigint, divisor: bigint): bigint {
  if (divisor === 0n) throw new Fault("a hint divides by zero");
  return dividend / divisor;
}

function divide(memory: Memory, a: bigint, b: bigint, quotient: Pointer[], remainder: Pointer[]): void {
  split(memory, quotientOf(a, b), quotient);
  split(memory, a % b, remainder);
}

/** Rounded down. Newton's steps fall from a start above the root, and stop at it. */
function rootOf(square: bigint): bigint {
  let root = 1n << BigInt(2 * square.toString(16).length);
  while (root * root > square) root = (root + square / root) >> 1n;
  return root;
}

const atMost = (name: string): NamedHint =>
  hint(name, { lhs: "value", rhs: "value", dst: "cell" }, ({ lhs, rhs, dst }, { memory }) => {
    const [left, right] = [lhs, rhs].map((side) => (typeof side === "number" ? segmentOf(side) : -1));
    if (left !== right) throw new Fault(`${shown(lhs)} and ${shown(rhs)} have no order`);
    memory.set(dst, bit(lhs <= rhs));
  });

const UINT256_DIVISION = {
  dividend0: "felt",
  dividend1: "felt",
  divisor0: "felt",
  divisor1: "felt",
  quotient0: "cell",
  quotient1: "cell",
  remainder0: "cell",
  remainder1: "cell",
} as const;

/** Up to Cairo 2.0 it had other fields, for limbs of 64 bits. The top two are those of whichever side can be long. */
export const OLD_UINT256_DIV_MOD = hint(
  "Uint256DivMod",
  {
    dividend_low: "felt",
    dividend_high: "felt",
    divisor_low: "felt",
    divisor_high: "felt",
    quotient0: "cell",
    quotient1: "cell",
    divisor0: "cell",
    divisor1: "cell",
    extra0: "cell",
    extra1: "cell",
    remainder_low: "cell",
    remainder_high: "cell",
  },
  (o, { memory }) => {
    const [dividend, divisor] = [
      joined(o.dividend_low, o.dividend_high),
      joined(o.divisor_low, o.divisor_high),
    ];
    const quotient = quotientOf(dividend, divisor);
    split(memory, BigInt.asUintN(128, quotient), [o.quotient0, o.quotient1], 64n);
    split(memory, BigInt.asUintN(128, divisor), [o.divisor0, o.divisor1], 64n);
    split(memory, (o.divisor_high === 0n ? quotient : divisor) >> LIMB, [o.extra0, o.extra1], 64n);
    split(memory, dividend % divisor, [o.remainder_low, o.remainder_high]);
  },
);

export const INTEGER_HINTS = [
  hint("TestLessThan", { lhs: "felt", rhs: "felt", dst: "cell" }, ({ lhs, rhs, dst }, { memory }) =>
    memory.set(dst, bit(lhs < rhs)),
  ),
  atMost("TestLessThanOrEqual"),
  atMost("TestLessThanOrEqualAddress"),
  hint("WideMul128", { lhs: "felt", rhs: "felt", high: "cell", low: "cell" }, (o, { memory }) =>
    split(memory, o.lhs * o.rhs, [o.low, o.high]),
  ),
  hint("DivMod", { lhs: "felt", rhs: "felt", quotient: "cell", remainder: "cell" }, (o, { memory }) => {
    memory.set(o.quotient, quotientOf(o.lhs, o.rhs));
    memory.set(o.remainder, o.lhs % o.rhs);
  }),
  hint("Uint256DivMod", UINT256_DIVISION, (o, { memory }) =>
    divide(
      memory,
      joined(o.dividend0, o.dividend1),
      joined(o.divisor0, o.divisor1),
      [o.quotient0, o.quotient1],
      [o.remainder0, o.remainder1],
    ),
  ),
  hint(
    "Uint512DivModByUint256",
    { ...UINT256_DIVISION, dividend2: "felt", dividend3: "felt", quotient2: "cell", quotient3: "cell" },
    (o, { memory }) =>
      divide(
        memory,
        joined(o.dividend0, o.dividend1, o.dividend2, o.dividend3),
        joined(o.divisor0, o.divisor1),
        [o.quotient0, o.quotient1, o.quotient2, o.quotient3],
        [o.remainder0, o.remainder1],
      ),
  ),
  hint("SquareRoot", { value: "felt", dst: "cell" }, ({ value, dst }, { memory }) =>
    memory.set(dst, rootOf(value)),
  ),
  hint(
    "Uint256SquareRoot",
    {
      value_low: "felt",
      value_high: "felt",
      sqrt0: "cell",
      sqrt1: "cell",
      remainder_low: "cell",
      remainder_high: "cell",
      sqrt_mul_2_minus_remainder_ge_u128: "cell",
    },
    (o, { memory }) => {
      const value = joined(o.value_low, o.value_high);
      const root = rootOf(value);
      const remainder = value - root * root;
      split(memory, root, [o.sqrt0, o.sqrt1], 64n);
      split(memory, remainder, [o.remainder_low, o.remainder_high]);
      memory.set(o.sqrt_mul_2_minus_remainder_ge_u128, bit(2n * root - remainder >= 1n << LIMB));
    },
  ),
  // value = x × scalar + y, with x as large as it may be.
  hint(
    "LinearSplit",
    { value: "felt", scalar: "felt", max_x: "felt", x: "cell", y: "cell" },
    ({ value, scalar, max_x, x, y }, { memory }) => {
      const quotient = quotientOf(value, scalar);
      const times = quotient < max_x ? quotient : max_x;
      memory.set(x, times);
      memory.set(y, value - times * scalar);
    },
  ),
  // Either r and k with b × r = n × k + 1, or a common factor g with b = g × s and n = g × t.
  hint(
    "U256InvModN",
    {
      b0: "felt",
      b1: "felt",
      n0: "felt",
      n1: "felt",
      g0_or_no_inv: "cell",
      g1_option: "cell",
      s_or_r0: "cell",
      s_or_r1: "cell",
      t_or_k0: "cell",
      t_or_k1: "cell",
    },
    (o, machine) => {
      machine.spend(30);
      const { memory } = machine;
      const [b, n] = [joined(o.b0, o.b1), joined(o.n0, o.n1)];
      if (n === 0n) throw new Fault("a hint inverts modulo zero");
      let [factor, rest] = [n, b];
      while (rest !== 0n) [factor, rest] = [rest, factor % rest];
      // A low limb of 0 says that there is an inverse, and an even factor might have one.
      if (factor % 2n === 0n) factor = 2n;
      const inverse = factor === 1n && n > 1n ? invert(b, n) : undefined;
      if (inverse === undefined) split(memory, factor, [o.g0_or_no_inv, o.g1_option]);
      else memory.set(o.g0_or_no_inv, 0n);
      split(memory, inverse ?? b / factor, [o.s_or_r0, o.s_or_r1]);
      split(memory, inverse === undefined ? n / factor : (inverse * b - 1n) / n, [o.t_or_k0, o.t_or_k1]);
    },
  ),
];
