// Boolean functions of two and three bits, for one constraint each. Every operand must be 0 or 1 by its bounds.

import { Hint } from "./circuit";
import { type Bounds, type Int, isConstant, ONE, type Sum, ZERO } from "./int";
import type { Recorder } from "./recorder";

/** What is needed of the builder. */
interface Arithmetic {
  scale(x: Int, factor: bigint, offset?: bigint): Int;
  multiply(a: Int, b: Int, addend?: Int, proven?: Bounds): Int;
  combine(values: readonly Int[], weights: readonly bigint[], offset?: bigint): Int;
}

/** The coefficients of 1, a, b and c. */
type Row = readonly [bigint, bigint, bigint, bigint];

/** (result + first) · second = third. `second` is zero on no bits, so the result is pinned, and is a bit. */
type Rule = readonly [Row, Row, Row];

const PARITY: Rule = [
  [0n, 2n, 2n, 7n],
  [1n, 1n, 1n, -4n],
  [0n, 6n, 6n, -24n],
];
const CHI: Rule = [
  [0n, 3n, -1n, -1n],
  [-3n, 4n, 1n, 1n],
  [0n, 4n, 2n, 0n],
];
const MAJORITY: Rule = [
  [0n, -2n, -2n, -9n],
  [-2n, -1n, -1n, 6n],
  [0n, 6n, 6n, -36n],
];
/** In a field of a lower order, a `second` could be zero. */
const LEAST_ORDER = 5n;
const BIT: Bounds = { min: 0n, max: 1n };
const UNIT = [1n];

export class Gates {
  readonly #recorder: Recorder;
  readonly #builder: Arithmetic;

  constructor(recorder: Recorder, builder: Arithmetic) {
    this.#recorder = recorder;
    this.#builder = builder;
  }

  not(a: Int): Int {
    return this.#builder.scale(a, -1n, 1n);
  }

  and(a: Int, b: Int): Int {
    assertBits(a, b);
    return a === b ? a : this.#builder.multiply(a, b);
  }

  or(a: Int, b: Int): Int {
    return this.not(this.and(this.not(a), this.not(b)));
  }

  xor(a: Int, b: Int): Int {
    assertBits(a, b);
    if (isConstant(b)) return b.min === 0n ? a : this.not(a);
    if (isConstant(a)) return this.xor(b, a);
    return a === b ? ZERO : this.#apply(PARITY, [a, b, ZERO]);
  }

  /** a ⊕ b ⊕ c */
  parity(a: Int, b: Int, c: Int): Int {
    return isAnyConstant(a, b, c) ? this.xor(this.xor(a, b), c) : this.#apply(PARITY, [a, b, c]);
  }

  /** a ⊕ (¬b ∧ c), as in Keccak. */
  chi(a: Int, b: Int, c: Int): Int {
    return isAnyConstant(a, b, c) ? this.xor(a, this.and(this.not(b), c)) : this.#apply(CHI, [a, b, c]);
  }

  majority(a: Int, b: Int, c: Int): Int {
    if (!isAnyConstant(a, b, c)) return this.#apply(MAJORITY, [a, b, c]);
    if (!isConstant(a)) return this.majority(b, c, a);
    assertBits(a);
    return a.min === 0n ? this.and(b, c) : this.or(b, c);
  }

  /** b where a is 1, and c where it is 0. */
  choose(a: Int, b: Int, c: Int): Int {
    assertBits(a, b, c);
    if (isConstant(a)) return a.min === 1n ? b : c;
    return this.#builder.multiply(a, this.#builder.combine([b, c], [1n, -1n]), c, BIT);
  }

  #apply(rule: Rule, bits: readonly Int[]): Int {
    const recorder = this.#recorder;
    assertBits(...bits);
    if (recorder.field.order < LEAST_ORDER) throw new RangeError("The field is too small for a gate");
    const operands = [ONE, ...bits];
    const wire = recorder.addWires(1, BIT);
    const result = { wires: [wire], coefficients: UNIT };
    const a = recorder.addSum(weighted(operands, rule[0]), result);
    const [b, c] = [
      recorder.addSum(weighted(operands, rule[1])),
      recorder.addSum(weighted(operands, rule[2])),
    ];
    recorder.addStep(Hint.Factor, wire, 1, a, b, c);
    recorder.addConstraint(a, b, c);
    return { wires: result.wires, coefficients: UNIT, min: 0n, max: 1n };
  }
}

/** A result is taken for a bit with no check of its own, which holds only if the operands are bits. */
function assertBits(...operands: Int[]): void {
  for (const { min, max } of operands)
    if (min < 0n || max > 1n) throw new RangeError("A gate takes only bits");
}

function isAnyConstant(a: Int, b: Int, c: Int): boolean {
  return isConstant(a) || isConstant(b) || isConstant(c);
}

/** By insertion, since a bit has one or two terms. */
function weighted(operands: readonly Sum[], row: Row): Sum {
  const sum = { wires: [] as number[], coefficients: [] as bigint[] };
  for (let i = 0; i < row.length; i++) {
    const { wires, coefficients } = operands[i];
    for (let term = 0; row[i] !== 0n && term < wires.length; term++) {
      let at = sum.wires.length;
      while (at > 0 && sum.wires[at - 1] >= wires[term]) at--;
      const isNew = sum.wires[at] !== wires[term];
      const coefficient = row[i] * coefficients[term] + (isNew ? 0n : sum.coefficients[at]);
      sum.wires.splice(at, isNew ? 0 : 1, ...(coefficient === 0n ? [] : [wires[term]]));
      sum.coefficients.splice(at, isNew ? 0 : 1, ...(coefficient === 0n ? [] : [coefficient]));
    }
  }
  return sum;
}
