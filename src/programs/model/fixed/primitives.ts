// Each primitive, in terms of the circuit's gadgets.

import type { Builder } from "../../../circuit/builder";
import { toFixed } from "../../../circuit/fixed-point";
import { divide, dot, squareRoot } from "../../../circuit/gadgets/arithmetic";
import { argMax, atLeast, maximum, not, select } from "../../../circuit/gadgets/compare";
import { rectify, roundShift, splitSigned } from "../../../circuit/gadgets/shift";
import {
  exponential,
  type FixedFunction,
  levelling,
  logarithm,
  sineOfTurns,
} from "../../../circuit/gadgets/smooth";
import { indexStairs, lookUp, reaches, type Stairs, thresholdStairs } from "../../../circuit/gadgets/stairs";
import { type Bounds, constant, contains, type Int, isConstant, powerOfTwo } from "../../../circuit/int";
import { FUNCTIONS, type FunctionName } from "../graph/functions";
import { locator, type Walk } from "../graph/node";
import type { FixedNode } from "./quantise";

// Worst-case bounds widen with each layer, far past what any input reaches. Range checks stop at these
// multiples of the largest value seen on a probe. Past them a run cannot be proven, and is never wrong.
const HEADROOM = { linear: 2 ** 6, exp: 2 ** 16, divide: 2 ** 20 };

export interface Scope {
  readonly builder: Builder;
  readonly precision: number;
  /** Each operand's values. The dead ones are missing. */
  readonly args: readonly (readonly Int[])[];
  readonly isLive: (i: number) => boolean;
}

/** A function that makes the node's value i. */
export function primitive(node: FixedNode, scope: Scope): (i: number) => Int {
  const { builder, args } = scope;
  const [a, b] = args;
  const operands: readonly FixedNode[] = node.args;
  const bits = operands.map(({ fractionBits }) => fractionBits);
  const raise = (x: Int, by: number): Int => (by > 0 ? builder.scale(x, powerOfTwo(by)) : x);
  const common = bits.reduce((most, count) => Math.max(most, count), 0);
  const aligned = (arg: number, i: number): Int => raise(args[arg][i], common - bits[arg]);
  const group = (i: number, length: number): Int[] => a.slice(i * length, (i + 1) * length);

  switch (node.op) {
    case "input":
    case "weight":
      throw new RangeError("An input is given, not computed");
    case "constant":
      return (i) => constant(node.exact?.[i] ?? toFixed(node.values[i], node.fractionBits));
    case "take": {
      if (args.length === 1) return (i) => a[node.from[i]];
      const locate = locator(node);
      // Copies of one value must stay one object, for comparisons to share their range checks.
      const raised = args.map(() => new WeakMap<Int, Int>());
      return (i) => {
        const [arg, place] = locate(node.from[i]);
        const x = args[arg][place];
        if (bits[arg] === common) return x;
        if (!raised[arg].has(x)) raised[arg].set(x, raise(x, common - bits[arg]));
        return raised[arg].get(x)!;
      };
    }
    case "add": {
      const weights = bits.map((count) => powerOfTwo(common - count));
      return (i) => builder.combine([a[i], b[i]], weights);
    }
    case "mul":
      return (i) => builder.multiply(a[i], b[i]);
    case "dot":
      return (i) => dot(builder, along(a, node.left, i), along(b, node.right, i));
    case "divide": {
      const shift = node.fractionBits + bits[1] - bits[0];
      const allowed = expected(node, HEADROOM.divide);
      // Half the divisor more makes rounding down round to nearest.
      return (i) => {
        const divisor = raise(b[i], -shift);
        return divide(
          builder,
          builder.add(raise(a[i], Math.max(0, shift) + 1), divisor),
          raise(divisor, 1),
          allowed,
        );
      };
    }
    case "quotient":
      return (i) => divide(builder, aligned(0, i), aligned(1, i));
    case "less":
      return less(node.size, bits, scope, (i) =>
        not(builder, atLeast(builder, aligned(0, i), aligned(1, i))),
      );
    case "equal":
      return (i) => builder.isZero(builder.subtract(aligned(0, i), aligned(1, i)));
    case "select":
      return (i) => select(builder, a[i], aligned(1, i), aligned(2, i));
    case "relu":
    case "round": {
      const gadget = node.op === "relu" ? rectify : roundShift;
      const bounds = node.whole ? undefined : expected(operands[0], HEADROOM.linear);
      return (i) => gadget(builder, a[i], bits[0] - node.fractionBits, bounds);
    }
    case "sqrt": {
      const min = -toFixed(node.slack ?? 0, bits[0]);
      return (i) => {
        const x = min < 0n ? rectify(builder, builder.assertWithin(a[i], { min, max: a[i].max })) : a[i];
        return squareRoot(builder, raise(x, 2 * node.fractionBits - bits[0]));
      };
    }
    case "apply": {
      const apply = tableFor(node.fn, node, scope.precision);
      return (i) => apply(builder, a[i], bits[0]);
    }
    case "wrap": {
      const { min } = node;
      const fits = { min, max: min + powerOfTwo(node.bits) - 1n };
      return (i) => {
        if (contains(fits, a[i])) return a[i];
        return builder.scale(
          splitSigned(builder, builder.scale(a[i], 1n, -min), [node.bits]).limbs[0],
          1n,
          min,
        );
      };
    }
    case "index":
      return (i) => builder.assertWithin(a[i], { min: 0n, max: BigInt(node.length - 1) });
    case "max":
      return (i) => maximum(builder, group(i, node.group));
    case "argmax":
      return (i) => argMax(builder, group(i, node.group));
    case "pick": {
      const { starts, steps } = node.walk;
      const stairs: Stairs[] = [];
      return (i) => {
        const chosen = (stairs[node.by[i]] ??= indexStairs(builder, b[node.by[i]], steps.length));
        return lookUp(builder, chosen, (k) => a[starts[i] + steps[k]]);
      };
    }
  }
}

/** All the constants that one value is compared with, as in a forest, share its range checks. */
function less(
  size: number,
  bits: readonly number[],
  scope: Scope,
  plain: (i: number) => Int,
): (i: number) => Int {
  const { builder, args, isLive } = scope;
  const testOf = (i: number): { x: Int; threshold: bigint; holdsBelow: boolean } | undefined => {
    const side = args.findIndex((values) => !isConstant(values[i]));
    if (side < 0 || !isConstant(args[1 - side][i])) return undefined;
    const [limit, shift] = [args[1 - side][i].min, BigInt(bits[1 - side] - bits[side])];
    // x < c below c rounded up. c < x from one past c rounded down.
    const threshold = side === 0 ? -(-limit >> shift) : (limit >> shift) + 1n;
    return { x: args[side][i], threshold, holdsBelow: side === 0 };
  };
  const tests = Array.from({ length: size }, (_, i) => (isLive(i) ? testOf(i) : undefined));
  const thresholds = new Map<Int, Set<bigint>>();
  for (const test of tests) {
    if (test) thresholds.set(test.x, (thresholds.get(test.x) ?? new Set<bigint>()).add(test.threshold));
  }
  const reached = new Map<Int, Map<bigint, Int>>();
  for (const [x, set] of thresholds) {
    const rising = [...set].sort((p, q) => (p < q ? -1 : 1));
    const stairs = thresholdStairs(builder, x, rising);
    reached.set(x, new Map(rising.map((threshold, k) => [threshold, reaches(stairs, k)])));
  }
  return (i) => {
    const test = tests[i];
    if (test === undefined) return plain(i);
    const bit = reached.get(test.x)!.get(test.threshold)!;
    return test.holdsBelow ? not(builder, bit) : bit;
  };
}

function along(values: readonly Int[], { starts, steps }: Walk, i: number): Int[] {
  const walked = new Array<Int>(steps.length);
  for (let k = 0; k < steps.length; k++) walked[k] = values[starts[i] + steps[k]];
  return walked;
}

function expected({ peak, fractionBits }: FixedNode, headroom: number): Bounds | undefined {
  const limit = toFixed(peak * headroom, fractionBits);
  return limit > 0n ? { min: -limit, max: limit } : undefined;
}

const tables = new Map<string, FixedFunction>();

/** Fitting takes a while, and a recurrent model asks for the same table at every step. */
function tableFor(fn: FunctionName, { fractionBits, peak }: FixedNode, precision: number): FixedFunction {
  const below = fn === "exp" ? Math.ceil(Math.log((peak || 1) * HEADROOM.exp)) : 1;
  const key = [fn, fractionBits, precision, below].join();
  if (!tables.has(key)) tables.set(key, fit(fn, fractionBits, precision, below));
  return tables.get(key)!;
}

function fit(fn: FunctionName, bits: number, precision: number, below: number): FixedFunction {
  switch (fn) {
    case "exp":
    case "decay":
      return exponential(bits, precision + 2, below);
    case "log":
      return logarithm(bits);
    case "sineOfTurns":
      return sineOfTurns(bits);
    case "softplus":
      return levelling(FUNCTIONS[fn], bits, { to: 0 });
    case "atan":
      return levelling(FUNCTIONS[fn], bits, { from: -1, to: 1 });
    default:
      return levelling(FUNCTIONS[fn], bits);
  }
}
