// add_mod and mul_mod. An instance is one gate, a ∘ b = c (mod p), over numbers of four 96-bit words. Its cells are p,
// a table of values, the offsets of a, b and c in that table, and the count of gates from this one to its batch's end.

import { invert } from "@noble/curves/abstract/modular.js";
import type { Machine } from "../vm/machine";
import type { Memory } from "../vm/memory";
import { below, Fault, moved, type Pointer, shown } from "../vm/values";

type Operation = "add_mod" | "mul_mod";

export const WORDS = 4;
const [VALUES, OFFSETS, COUNT, CELLS] = [4, 5, 6, 7];
const MAX_GATES = 100_000;
const [GATE_COST, INVERSE_COST] = [2, 40];
/** a ∘ b − c is p times a number below this. */
const QUOTIENTS = { add_mod: 2n, mul_mod: 2n ** 384n };
const word = below(96, "a word of add_mod or mul_mod");

/** `count` gates, of which the first has its instance `at`. */
export interface Gates {
  readonly at: Pointer;
  readonly count: number;
}

interface Instance {
  readonly p: bigint;
  readonly values: Pointer;
  readonly offsets: Pointer;
}

export function checkGates(operation: Operation, memory: Memory, base: Pointer, instances: number): void {
  let previous: Instance | undefined;
  let left = 0n;
  for (let i = 0; i < instances; i++) {
    const fault = (clause: string): Fault => new Fault(`use ${i} of the ${operation} builtin ${clause}`);
    const instance = instanceAt(memory, base + i * CELLS);
    const { p, values, offsets } = instance;
    const count = memory.felt(base + i * CELLS + COUNT);
    if (count === 0n) throw fault("has a count of 0");
    const follows = p === previous?.p && values === previous.values && offsets === previous.offsets + 3;
    if (left > 0n && !(follows && count === left)) throw fault("does not continue the one before it");
    const [a, b, c] = operandsOf(memory, instance, 0).map((at) => wholeNumberAt(memory, at));
    const excess = (operation === "add_mod" ? a + b : a * b) - c;
    if (excess < 0n || excess % p !== 0n || excess / p >= QUOTIENTS[operation])
      throw fault(`does not give ${c} from ${a} and ${b}, modulo ${p}`);
    [previous, left] = [instance, count - 1n];
  }
  if (left > 0n) throw new Fault(`the ${operation} builtin stops ${left} short of its count`);
}

/** The cells that `checkGates` reads outside the builtin's own segment, for one instance. */
export function cellsOfGate(memory: Memory, at: Pointer): Pointer[] {
  const instance = instanceAt(memory, at);
  return operandsOf(memory, instance, 0).flatMap((first, i) => [
    instance.offsets + i,
    ...Array.from({ length: WORDS }, (_, j) => first + j),
  ]);
}

/**
 * Works out a circuit's unknown values, and writes each instance after the first. If a value has no inverse, a number
 * that it multiplies to zero stands for that, and the count of mul_mod stops before its gate.
 */
export function fillModMemory(machine: Machine, add: Gates | undefined, mul: Gates | undefined): void {
  const { memory } = machine;
  const [sums, products] = [add, mul].map((gates) =>
    gates && limited(gates.count) > 0 ? { ...gates, ...instanceAt(memory, gates.at) } : undefined,
  );
  if (sums) fillInstances(machine, sums, limited(memory.felt(sums.at + COUNT)));
  let failed: number | undefined;
  for (let added = 0, multiplied = 0; added < (sums?.count ?? 0) || multiplied < (products?.count ?? 0);) {
    if (sums && added < sums.count && solve("add_mod", machine, sums, added) === "solved") {
      added++;
      continue;
    }
    const outcome =
      products && multiplied < products.count && solve("mul_mod", machine, products, multiplied);
    if (outcome === "no inverse") failed ??= multiplied;
    else if (outcome !== "solved")
      throw new Fault(`a circuit lacks values, after ${added} sums and ${multiplied} products`);
    multiplied++;
  }
  if (products === undefined) return;
  const countAt = products.at + COUNT;
  const count =
    failed ?? (memory.get(countAt) === undefined ? products.count : limited(memory.felt(countAt)));
  memory.set(countAt, BigInt(count));
  fillInstances(machine, products, count);
}

function limited(count: number | bigint): number {
  if (count >= 0 && count <= MAX_GATES) return Number(count);
  throw new Fault(`a circuit has ${count} gates of a kind, and may have ${MAX_GATES}`);
}

/** Those beyond the circuit's own gates repeat its first. */
function fillInstances(
  machine: Machine,
  { at, count, values, offsets }: Gates & Instance,
  total: number,
): void {
  machine.spend(total);
  const { memory } = machine;
  const p = memory.felts(at, at + WORDS);
  for (let i = 1; i < total; i++) {
    memory.load(at + i * CELLS, [...p, values, offsets + 3 * i, BigInt(total - i)]);
    if (i >= count) memory.load(offsets + 3 * i, memory.felts(offsets, offsets + 3));
  }
}

function solve(
  operation: Operation,
  machine: Machine,
  instance: Instance,
  gate: number,
): "solved" | "no inverse" | "unknown" {
  machine.spend(GATE_COST);
  const [{ memory }, { p }] = [machine, instance];
  const places = operandsOf(memory, instance, gate);
  const numbers = places.map((at) => numberAt(memory, at));
  const [a, b, c] = numbers;
  const write = (value: bigint): "solved" => {
    if (value < 0n || value >> 384n !== 0n) throw new Fault(`gate ${gate} of ${operation} has no solution`);
    const words = Array.from({ length: WORDS }, (_, i) => BigInt.asUintN(96, value >> BigInt(96 * i)));
    memory.load(places[numbers.indexOf(undefined)], words);
    return "solved";
  };
  if (a !== undefined && b !== undefined) {
    if (c !== undefined) return "solved";
    const [result, bound] = [operation === "add_mod" ? a + b : a * b, QUOTIENTS[operation]];
    return write(result < bound * p ? result % p : result - (bound - 1n) * p);
  }
  const known = a ?? b;
  if (known === undefined || c === undefined) return "unknown";
  if (operation === "add_mod") return write(known <= c ? c - known : c + p - known);
  machine.spend(INVERSE_COST);
  let [divisor, rest] = [p, known];
  while (rest !== 0n) [divisor, rest] = [rest, divisor % rest];
  if (divisor !== 1n) {
    write(p / divisor);
    return "no inverse";
  }
  const least = p === 1n ? 0n : (c * invert(known, p)) % p;
  const shortfall = (c - known * least) / p;
  // The product may not be below c, which need not be reduced. No multiple of 0 mends that.
  return write(shortfall <= 0n || known === 0n ? least : least + p * ((known - 1n + shortfall) / known));
}

function instanceAt(memory: Memory, at: Pointer): Instance {
  const p = wholeNumberAt(memory, at);
  if (p === 0n) throw new Fault(`the modulus at ${shown(at)} is 0`);
  return { p, values: memory.pointer(at + VALUES), offsets: memory.pointer(at + OFFSETS) };
}

function operandsOf(memory: Memory, { values, offsets }: Instance, gate: number): Pointer[] {
  return [0, 1, 2].map((i) => moved(values, memory.felt(offsets + 3 * gate + i)));
}

function numberAt(memory: Memory, at: Pointer): bigint | undefined {
  let number = 0n;
  for (let i = 0; i < WORDS; i++) {
    const value = memory.get(at + i);
    if (value === undefined) return undefined;
    number |= word(value) << BigInt(96 * i);
  }
  return number;
}

function wholeNumberAt(memory: Memory, at: Pointer): bigint {
  const number = numberAt(memory, at);
  if (number !== undefined) return number;
  throw new Fault(`the number at ${shown(at)} lacks a word`);
}
