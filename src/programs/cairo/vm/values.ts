// What a cell holds: a felt, or a place in a segment. They are a bigint and a number, so `typeof` tells them apart.

import { invert } from "@noble/curves/abstract/modular.js";

export const PRIME = 2n ** 251n + 17n * 2n ** 192n + 1n;

/** From 0 to PRIME − 1. */
export type Felt = bigint;
/** `segment × 2^32 + offset`, so adding to it moves it. An offset may be negative on the way, as in `end − 1`. */
export type Pointer = number;
export type Value = Felt | Pointer;

export interface Arithmetic {
  readonly add: (a: Value, b: Value) => Value;
  readonly subtract: (a: Value, b: Value) => Value;
  readonly multiply: (a: Value, b: Value) => Value;
  readonly divide: (a: Value, b: Value) => Value;
}

const SPAN = 2 ** 32;
const REACH = 2 ** 31;
const [FORWARD, BACKWARD] = [BigInt(REACH), PRIME - BigInt(REACH)];

/** A program did what Cairo forbids. The message is a clause, and whoever catches it knows the place. */
export class Fault extends Error {}

export function pointerTo(segment: number, offset = 0): Pointer {
  return segment * SPAN + offset;
}

export function segmentOf(pointer: Pointer): number {
  return Math.floor((pointer + REACH) / SPAN);
}

export function offsetOf(pointer: Pointer): number {
  return pointer - segmentOf(pointer) * SPAN;
}

export function shown(value: Value): string {
  return typeof value === "bigint" ? String(signed(value)) : `${segmentOf(value)}:${offsetOf(value)}`;
}

export function felt(integer: bigint): Felt {
  const rest = integer % PRIME;
  return rest < 0n ? rest + PRIME : rest;
}

/** The integer nearest to zero that it stands for. */
export function signed(value: Felt): bigint {
  return value > PRIME / 2n ? value - PRIME : value;
}

export function asFelt(value: Value): Felt {
  if (typeof value === "bigint") return value;
  throw new Fault(`${shown(value)} is a pointer, where a felt is needed`);
}

/** A check that gives back a felt below 2^bits. `user` is what needs it so. */
export function below(bits: number, user: string): (value: Value) => Felt {
  const bound = 1n << BigInt(bits);
  return (value) => {
    if (typeof value === "bigint" && value < bound) return value;
    throw new Fault(`${shown(value)} is outside the range of ${user}, 0 to 2^${bits} − 1`);
  };
}

export function asPointer(value: Value): Pointer {
  if (typeof value === "number") return value;
  throw new Fault(`${shown(value)} is a felt, where a pointer is needed`);
}

/** Unlike `+`, it never reaches another segment. A number is a signed count of cells. */
export function moved(pointer: Pointer, by: Felt | number): Pointer {
  const step =
    typeof by === "number" ? by : by < FORWARD ? Number(by) : by > BACKWARD ? -Number(PRIME - by) : Infinity;
  if (Math.abs(offsetOf(pointer) + step) < REACH) return pointer + step;
  throw new Fault(`${shown(pointer)} + ${typeof by === "number" ? by : signed(by)} is outside its segment`);
}

export function add(a: Value, b: Value): Value {
  if (typeof a === "number") return moved(a, asFelt(b));
  if (typeof b === "number") return moved(b, a);
  const sum = a + b;
  return sum < PRIME ? sum : sum - PRIME;
}

export function subtract(a: Value, b: Value): Value {
  if (typeof b === "bigint")
    return typeof a === "number" ? moved(a, felt(-b)) : a < b ? a - b + PRIME : a - b;
  if (segmentOf(asPointer(a)) === segmentOf(b)) return felt(BigInt((a as Pointer) - b));
  throw new Fault(`${shown(a)} and ${shown(b)} are of different segments, and have no difference`);
}

export function multiply(a: Value, b: Value): Felt {
  return (asFelt(a) * asFelt(b)) % PRIME;
}

export function divide(a: Value, b: Value): Felt {
  if (b === 0n) throw new Fault("it divides by zero");
  return multiply(a, invert(asFelt(b), PRIME));
}
