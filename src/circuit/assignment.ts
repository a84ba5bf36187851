import type { ConstraintSystem } from "./constraint-system";
import { reduce, SCALAR_BYTES } from "./field";

/** A signed value: a number wherever that is exact, since BigInt arithmetic is ten times slower. */
export type Value = number | bigint;

/** A value for each wire of a constraint system, as the representative nearest to zero. */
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
    this.#coefficients = Float64Array.from(system.coefficients, Number);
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

  /** The value of a stored sum. */
  sum(index: number): Value {
    const { sumStarts, termWires, termCoefficients, coefficients } = this.#system;
    const [start, end] = [sumStarts[index], sumStarts[index + 1]];
    let total = 0;
    let size = 0;
    for (let term = start; term < end; term++) {
      const product = this.#coefficients[termCoefficients[term]] * this.#narrow[termWires[term]];
      total += product;
      size += Math.abs(product);
    }
    if (size <= this.#halfOrder) return total;

    let exact = 0n;
    for (let term = start; term < end; term++) {
      const wire = termWires[term];
      if (this.#narrow[wire] !== 0) exact += coefficients[termCoefficients[term]] * this.get(wire);
    }
    return this.#centre(exact);
  }

  /** C − A · B of three stored sums: zero if they satisfy a constraint. */
  residue(a: number, b: number, c: number): Value {
    const [left, right, result] = [this.sum(a), this.sum(b), this.sum(c)];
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
    const bytes = new Uint8Array(wireCount * SCALAR_BYTES);
    const view = new DataView(bytes.buffer);
    for (let wire = 0; wire < wireCount; wire++) {
      const narrow = this.#narrow[wire];
      if (narrow >= 0 && narrow < 2 ** 32) {
        view.setUint32(wire * SCALAR_BYTES, narrow, true);
        continue;
      }
      let value = reduce(field, this.get(wire));
      for (let at = 0; value > 0n; at += 8, value >>= 64n)
        view.setBigUint64(wire * SCALAR_BYTES + at, value, true);
    }
    return bytes;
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
