// Smooth functions of fixed-point numbers. Each result is within one last place of the true value,
// and exp may instead be within its relative error.

import type { Builder } from "../builder";
import { bitLength } from "../field";
import { toFixed } from "../fixed-point";
import { constant, type Int, powerOfTwo } from "../int";
import { fitTable, MAX_SEGMENTS } from "../polynomial-table";
import { piecewise, type Piecewise } from "./piecewise";
import { roundShift } from "./shift";
import { lookUp, thresholdStairs } from "./stairs";

/** Takes an Int with some number of fraction bits. Making one fits its table, so share it. */
export type FixedFunction = (builder: Builder, x: Int, fractionBits: number) => Int;

/**
 * A monotonic function that levels off on both sides, or is only asked for between `from` and `to`.
 * Its slope must not exceed 2.
 */
export function levelling(
  f: (x: number) => number,
  outputBits: number,
  { from = levelFrom(f, -1, outputBits), to = levelFrom(f, 1, outputBits) } = {},
): FixedFunction {
  // The fit strays by under half a last place, so results stay between the grid points around the ends.
  const [low, high] = [f(from), f(to)].map((end) => end * 2 ** outputBits).sort((a, b) => a - b);
  return functionOf({
    table: fitTable({ f, from, to, inputBits: outputBits + 3, outputBits }),
    beyond: "hold",
    results: { min: BigInt(Math.floor(low)), max: BigInt(Math.ceil(high)) },
  });
}

/**
 * e^x for x < `below`, which is first rounded up to a whole number; unsatisfiable from there on. So
 * x = 0 needs a `below` above 0. Relative to large results, off by 2^−precision.
 */
export function exponential(outputBits: number, precision: number, below: number): FixedFunction {
  const from = -Math.ceil((outputBits + 2) * Math.LN2);
  const to = Math.max(from + 1, Math.ceil(below));
  const relativeError = 2 ** -precision;
  return functionOf({
    table: fitTable({ f: Math.exp, from, to, inputBits: precision + 2, outputBits, relativeError }),
    beyond: "hold-below",
    results: { min: 0n, max: toFixed(Math.exp(to) * (1 + relativeError), outputBits) + 1n },
  });
}

/** sin(2πx) */
export function sineOfTurns(outputBits: number): FixedFunction {
  const f = (turns: number): number => Math.sin(2 * Math.PI * turns);
  return functionOf({
    table: fitTable({ f, from: 0, to: 1, inputBits: outputBits + 5, outputBits }),
    beyond: "repeat",
    results: { min: -powerOfTwo(outputBits), max: powerOfTwo(outputBits) },
  });
}

/** ln x. Unsatisfiable unless x > 0. */
export function logarithm(outputBits: number): FixedFunction {
  const guard = 2;
  const ofMantissa = levelling(Math.log, outputBits + guard, { from: 1, to: 2 });
  return (builder, x, fractionBits) => {
    const positive = builder.assertWithin(x, { min: 1n, max: x.max });
    // x = mantissa · 2^exponent, with 1 ≤ mantissa < 2.
    const top = bitLength(positive.max) - 1;
    const thresholds = Array.from({ length: top }, (_, i) => powerOfTwo(i + 1));
    const exponent = thresholdStairs(builder, positive, thresholds);
    const factor = lookUp(builder, exponent, (n) => constant(powerOfTwo(top - n)));
    const mantissa = builder.multiply(positive, factor, constant(0n), {
      min: powerOfTwo(top),
      max: powerOfTwo(top + 1) - 1n,
    });
    const ofPower = lookUp(builder, exponent, (n) =>
      constant(toFixed((n - fractionBits) * Math.LN2, outputBits + guard)),
    );
    return roundShift(builder, builder.add(ofMantissa(builder, mantissa, top), ofPower), guard);
  };
}

function functionOf(shape: Piecewise): FixedFunction {
  return (builder, x, fractionBits) => piecewise(builder, x, fractionBits, shape);
}

/** The first whole number, in the given direction, past which f moves by under a quarter of a last place. */
function levelFrom(f: (x: number) => number, direction: 1 | -1, outputBits: number): number {
  for (let x = direction; Math.abs(x) <= MAX_SEGMENTS; x += direction) {
    if (Math.abs(f(x) - f(direction * Infinity)) <= 2 ** -outputBits / 4) return x;
  }
  throw new RangeError(`The function does not level off to ${outputBits} bits within ±${MAX_SEGMENTS}`);
}
