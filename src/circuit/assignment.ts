import type { ConstraintSystem } from "./constraint-system";
import { reduce, SCALAR_BYTES } from "./field";

/** A signed value: a number wherever that is exact, since BigInt arithmetic is ten times slower. */
export type Value = number | bigint;

const SCALAR_WORDS = SCALAR_BYTES / 4;

/**
 * A value for each wire of a constraint system, as the representative nearest to zero. A small witness is
 * found before the engine optimises anything, so the loops here avoid iterators and temporary arrays.
 */
export class Assignment {
  readonly #system: ConstraintSystem;
  /** NaN marks a value that is in `#wide`. It spreads through a sum, which is then done again exactly. */
  readonly #narrow: Float64Array;
  readonly #wide = new Map<number, bigint>();
  readonly #coefficients: Float64Array;
  readonly #halfOrder: number;

  constructor(system: ConstraintSystem) {
    this.#system = system;
    this.#narrow = new Float64Array(system.wireCount);
    this.#narrow[0] = 1;
    const { coefficients } = system;
    this.#coefficients = new Float64Array(coefficients.length);
    for (let i = 0; i < coefficients.length; i++) this.#coefficients[i] = Number(coefficients[i]);
    this.#halfOrder = Math.min(Number(system.field.order / 2n), Number.MAX_SAFE_INTEGER);
  }

  get(wire: number): bigint {
    const value = this.#narrow[wire];
    return Number.isNaN(value) ? this.#wide.get(wire)! : BigInt(value);
  }

  set(wire: number, value: Value): void {
    const centred = this.#centre(value);
    this.#narrow[wire] = typeof centred === "number" ? centred : NaN;
    if (typeof centred === "bigint") this.#wide.set(wire, centred);
  }

  /** Sets `count` wires to a value's bits, lowest first. Returns whether they hold all of it. */
  setBits(firstWire: number, count: number, value: Value): boolean {
    const narrow = this.#narrow;
    const end = firstWire + count;
    if (typeof value === "bigint") {
      for (let wire = firstWire; wire < end; wire++, value >>= 1n) narrow[wire] = Number(value & 1n);
      return value === 0n;
    }
    for (let wire = firstWire; wire < end; wire++) {
      const half: number = Math.floor(value / 2);
      narrow[wire] = value - 2 * half;
      value = half;
    }
    return value === 0;
  }

  /** The value of a stored sum. */
  sum(index: number): Value {
    const { sumStarts, termWires, termCoefficients } = this.#system;
    const coefficients = this.#coefficients;
    const narrow = this.#narrow;
    let total = 0;
    let size = 0;
    for (let term = sumStarts[index], end = sumStarts[index + 1]; term < end; term++) {
      const product = coefficients[termCoefficients[term]] * narrow[termWires[term]];
      total += product;
      size += Math.abs(product);
    }
    return size <= this.#halfOrder ? total : this.#exactSum(index);
  }

  /** C − A · B of three stored sums: zero if they satisfy a constraint. */
  residue(a: number, b: number, c: number): Value {
    const left = this.sum(a);
    const right = this.sum(b);
    const result = this.sum(c);
    if (typeof left === "number" && typeof right === "number" && typeof result === "number") {
      const product = left * right;
      if (Math.abs(product) + Math.abs(result) <= this.#halfOrder) return result - product;
    }
    return this.#centre(BigInt(result) - BigInt(left) * BigInt(right));
  }

  /** The index of the first constraint that does not hold, if there is one. */
  firstViolation(): number | undefined {
    const { rows } = this.#system;
    for (let at = 0; at < rows.length; at += 3) {
      if (this.residue(rows[at], rows[at + 1], rows[at + 2]) !== 0) return at / 3;
    }
    return undefined;
  }

  publicSignals(): bigint[] {
    const { field, publicCount } = this.#system;
    return Array.from({ length: publicCount }, (_, i) => reduce(field, this.get(i + 1)));
  }

  /** Each wire's value in [0, order), little-endian, as a prover takes it. */
  toBytes(): Uint8Array {
    const { field, wireCount } = this.#system;
    const narrow = this.#narrow;
    const words = new Uint32Array(wireCount * SCALAR_WORDS);
    const longWords = new BigUint64Array(words.buffer);
    for (let wire = 0; wire < wireCount; wire++) {
      const small = narrow[wire];
      if (small >= 0) {
        // Storing keeps the whole part, modulo 2^32.
        words[wire * SCALAR_WORDS] = small;
        words[wire * SCALAR_WORDS + 1] = small / 2 ** 32;
        continue;
      }
      let value = this.get(wire);
      if (value < 0n) value += field.order;
      for (let at = (wire * SCALAR_WORDS) / 2; value > 0n; at++, value >>= 64n) longWords[at] = value;
    }
    return new Uint8Array(words.buffer);
  }

  #exactSum(index: number): Value {
    const { sumStarts, termWires, termCoefficients, coefficients } = this.#system;
    let total = 0n;
    for (let term = sumStarts[index], end = sumStarts[index + 1]; term < end; term++) {
      const wire = termWires[term];
      if (this.#narrow[wire] !== 0) total += coefficients[termCoefficients[term]] * this.get(wire);
    }
    return this.#centre(total);
  }

  #centre(value: Value): Value {
    if (typeof value === "number" && Math.abs(value) <= this.#halfOrder) return value;
    const { field } = this.#system;
    const positive = reduce(field, BigInt(value));
    const centred = positive > field.order / 2n ? positive - field.order : positive;
    const narrow = Number(centred);
    return Number.isSafeInteger(narrow) ? narrow : centred;
  }
}
