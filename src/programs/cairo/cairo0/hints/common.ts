// What the library's hints share.

import { starknet } from "../../builtins/stark";
import type { Ids, TextHint } from "../../hints";
import type { Machine } from "../../vm/machine";
import { MAX_CELLS } from "../../vm/memory";
import { Fault, type Felt, PRIME, type Pointer, shown, type Value } from "../../vm/values";

export type Run = TextHint["run"];
/** By the digest of their text. A comment names the library's function that has each. */
export type Table = Readonly<Record<string, Run | undefined>>;

/** What a range check admits is below it. */
export const BOUND = 2n ** 128n;

export function given<T>(value: T | undefined, what: string): T {
  if (value === undefined) throw new Fault(`a hint finds no ${what}`);
  return value;
}

export function insist(holds: boolean, clause: () => string): asserts holds {
  if (!holds) throw new Fault(clause());
}

export function bit(holds: boolean): Felt {
  return holds ? 1n : 0n;
}

/** A hint that writes 0 or 1 to the cell at ap. */
export function flag(holds: (ids: Ids, machine: Machine) => boolean): Run {
  return (ids, machine) => machine.memory.set(machine.ap, bit(holds(ids, machine)));
}

/** Rounds down, as Python does. The divisor is not negative. */
export function divMod(value: bigint, divisor: bigint): [quotient: bigint, remainder: bigint] {
  insist(divisor !== 0n, () => "it divides by zero");
  const remainder = ((value % divisor) + divisor) % divisor;
  return [(value - remainder) / divisor, remainder];
}

/** Writes the digits of a value in a base, the least significant first. The last takes all that is left. */
export function setDigits(ids: Ids, value: bigint, base: bigint, ...paths: string[]): void {
  paths.forEach((path, i) => {
    let digit = value;
    if (i < paths.length - 1) [value, digit] = divMod(value, base);
    ids.set(path, digit);
  });
}

/** A count of cells that a hint is about to walk. */
export function counted(machine: Machine, count: Felt): number {
  insist(count <= MAX_CELLS, () => `${shown(count)} is not a length`);
  machine.spend(Number(count) / 16);
  return Number(count);
}

export function cellsAt({ memory }: Machine, start: Pointer, count: number): Value[] {
  return Array.from({ length: count }, (_, i) => memory.read(start + i));
}

export function ascending(a: bigint, b: bigint): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Each key's positions, the last first, with the least key first. */
export function positionsOf(keys: Felt[]): Map<Felt, number[]> {
  const positions = new Map([...new Set(keys)].sort(ascending).map((key) => [key, [] as number[]]));
  for (let i = keys.length - 1; i >= 0; i--) positions.get(keys[i])!.push(i);
  return positions;
}

/** Rounded down. */
export function wholeRoot(square: bigint): bigint {
  let root = 1n << BigInt(square.toString(16).length * 2);
  while (root * root > square) root = (root + square / root) >> 1n;
  return root;
}

const ROOT_COST = 10_000;

/** The lesser of its two in the field, if it has any. */
export function fieldRoot(machine: Machine, square: Felt): Felt | undefined {
  machine.spend(ROOT_COST);
  const { Fp } = starknet().Point;
  if (Fp.pow(square, PRIME / 2n) > 1n) return undefined;
  const root = Fp.sqrt(square);
  return root > PRIME / 2n ? PRIME - root : root;
}
