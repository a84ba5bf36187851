// Constraint systems of any size, for the two ends of what a witness can hold.
const { createHash } = require("node:crypto");
const { scalarField } = require("../../dist/src/circuit/field");
const { encodeScalars } = require("../../dist/src/groth16/integers");

const field = scalarField("bn254");
const WORD_BITS = 31;
/** Coefficient i is 2^i. */
const coefficients = Array.from({ length: WORD_BITS }, (_, bit) => 1n << BigInt(bit));

class Builder {
  // The constant, and one public input.
  values = [1n, 3n];
  sumStarts = [0];
  termWires = [];
  termCoefficients = [];
  rows = [];

  get rowCount() {
    return this.rows.length / 3;
  }

  /** `terms` are [wire, index of the coefficient]. */
  sum(terms) {
    let value = 0n;
    for (const [wire, coefficient] of terms) {
      this.termWires.push(wire);
      this.termCoefficients.push(coefficient);
      value += this.values[wire] * coefficients[coefficient];
    }
    return { index: this.sumStarts.push(this.termWires.length) - 2, value };
  }

  bit(value) {
    const wire = this.values.push(value) - 1;
    const { index } = this.sum([[wire, 0]]);
    this.rows.push(index, index, index);
    return wire;
  }

  product(a, b) {
    const wire = this.values.push((a.value * b.value) % field.order) - 1;
    this.rows.push(a.index, b.index, this.sum([[wire, 0]]).index);
  }

  finish() {
    const lists = ["sumStarts", "termWires", "termCoefficients", "rows"];
    const arrays = Object.fromEntries(lists.map((name) => [name, Uint32Array.from(this[name])]));
    const system = { field, wireCount: this.values.length, publicCount: 1, coefficients, ...arrays };
    return { system, witness: encodeScalars(this.values) };
  }
}

/** Range checks, as in a model or a hash on bits: 31 random bits, then their word times the word before. */
function bits(rowCount) {
  const builder = new Builder();
  let previous = builder.sum([[1, 0]]);
  while (builder.rowCount < rowCount) {
    const random = createHash("sha256").update(String(builder.rowCount)).digest();
    const length = Math.min(WORD_BITS, rowCount - builder.rowCount - 1);
    const word = builder.sum(Array.from({ length }, (_, bit) => [builder.bit(BigInt(random[bit] & 1)), bit]));
    builder.product(word, previous);
    previous = word;
  }
  return builder.finish();
}

/** A chain of products. Every wire is full-width and in both A and B, so no point of the key is skipped. */
function full(rowCount) {
  const builder = new Builder();
  const pair = (first, second, coefficient) =>
    builder.sum([
      [first, coefficient],
      [second, 0],
    ]);
  for (let last = 1; last <= rowCount; last++) {
    builder.product(pair(0, last, last % WORD_BITS), pair(last - 1, last, 1));
  }
  return builder.finish();
}

module.exports = { bits, full };
