import type { Builder } from "../builder";
import { toFixed } from "../fixed-point";
import { type Bounds, constant, type Int, powerOfTwo, ZERO } from "../int";
import { GUARD_BITS, type PolynomialTable } from "../polynomial-table";
import { clamp } from "./compare";
import { roundShift, splitSigned } from "./shift";
import { indexStairs, lookUp } from "./stairs";

export interface Piecewise {
  readonly table: PolynomialTable;
  /**
   * What lies beyond the table. "hold": the function stays at its value at the nearer end. "hold-below":
   * so it does below, and above the circuit is unsatisfiable. "repeat": the table is one period.
   */
  readonly beyond: "hold" | "hold-below" | "repeat";
  /** Where the results lie, in units of the last place. It sizes the last range check, and is not trusted. */
  readonly results: Bounds;
}

/** The table's function of x / 2^fractionBits, with the table's `outputBits`. */
export function piecewise(builder: Builder, x: Int, fractionBits: number, shape: Piecewise): Int {
  const { table, beyond, results } = shape;
  const { f, from, to, inputBits, outputBits, segmentBits, segments } = table;
  const count = segments.length;
  const bits = Math.max(fractionBits, inputBits);
  const [below, above] = [toFixed(f(from), outputBits), toFixed(f(to), outputBits)];

  const position = builder.scale(x, powerOfTwo(bits - fractionBits), -toFixed(from, bits));
  if (beyond !== "repeat" && position.max < 0n) return constant(below);
  const offsetBits = inputBits - segmentBits;
  const widths = [bits - inputBits, offsetBits, ...(beyond === "repeat" ? [Math.log2(count)] : [])];
  const { limbs, high } = splitSigned(builder, position, widths);

  // Segment −1 and segment `count` are the constant ends.
  const last = beyond === "hold" ? count : count - 1;
  const reach = { min: -1n, max: beyond === "hold" || high.max < count ? BigInt(count) : high.max };
  const segment = beyond === "repeat" ? limbs[2] : clamp(builder, high, reach);
  const stairs = indexStairs(builder, builder.scale(segment, 1n, 1n), last + 2);
  const coefficient = (power: number): Int =>
    lookUp(builder, stairs, (n) => {
      if (n >= 1 && n <= count) return constant(segments[n - 1][power]);
      return power === 0 ? constant((n === 0 ? below : above) << BigInt(GUARD_BITS)) : ZERO;
    });

  // The field is wide enough for Horner's rule to run exactly, so only its result is rounded.
  const t = builder.toWire(builder.scale(limbs[1], 2n, 1n - powerOfTwo(offsetBits)));
  const degree = segments[0].length - 1;
  let value = coefficient(degree);
  for (let power = degree - 1; power >= 0; power--) {
    value = builder.multiply(
      value,
      t,
      builder.scale(coefficient(power), powerOfTwo((degree - power) * offsetBits)),
    );
  }
  const dropped = GUARD_BITS + degree * offsetBits;
  const half = powerOfTwo(dropped - 1);
  const expected = {
    min: (results.min << BigInt(dropped)) - half,
    max: (results.max << BigInt(dropped)) + half - 1n,
  };
  return roundShift(builder, value, dropped, expected);
}
