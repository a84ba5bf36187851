// Runs a graph in doubles. That is the float model, or, once the graph is quantised, a quick forecast of
// the circuit. NaN stands for a run that the circuit would refuse.

import { roundOdd } from "../../../circuit/fixed-point";
import { FUNCTIONS } from "./functions";
import { type Graph, type Node, traverse } from "./node";

/** The values of each of a model's inputs. */
export type Sample = readonly Float64Array[];

export function evaluate<T extends Node>(
  graph: Graph<T>,
  sample: Sample,
  observe?: (node: T, values: Float64Array) => void,
): Float64Array[] {
  return traverse(graph, (node, args: Float64Array[]) => {
    const values = rounded(node, node.op === "input" ? sample[node.index].slice() : compute(node, args));
    observe?.(node, values);
    return values;
  });
}

export function compute(node: Node, args: readonly Float64Array[]): Float64Array {
  if (node.op === "constant") return node.values;
  const [a, b, c] = args;
  const { size } = node;
  const out = new Float64Array(size);
  const fill = (value: (i: number) => number): Float64Array => {
    for (let i = 0; i < size; i++) out[i] = value(i);
    return out;
  };
  switch (node.op) {
    case "input":
      throw new RangeError("An input is given, not computed");
    case "weight":
      return node.stored.slice();
    case "take": {
      const [source, { from }] = [joined(args), node];
      for (let i = 0; i < size; i++) out[i] = source[from[i]];
      return out;
    }
    case "add":
      for (let i = 0; i < size; i++) out[i] = a[i] + b[i];
      return out;
    case "mul":
      for (let i = 0; i < size; i++) out[i] = a[i] * b[i];
      return out;
    case "divide":
      return fill((i) => a[i] / b[i]);
    case "quotient":
      return fill((i) => Math.floor(a[i] / b[i]));
    case "less":
      return fill((i) => (a[i] < b[i] ? 1 : a[i] >= b[i] ? 0 : NaN));
    case "equal":
      return fill((i) => (a[i] === b[i] ? 1 : Number.isNaN(a[i] - b[i]) ? NaN : 0));
    case "select":
      return fill((i) => (a[i] === 1 ? b[i] : a[i] === 0 ? c[i] : NaN));
    case "relu":
      return fill((i) => Math.max(0, a[i]));
    case "sqrt":
      return fill((i) => Math.sqrt(a[i] < 0 && -a[i] <= (node.slack ?? 0) ? 0 : a[i]));
    case "round":
      return a.slice();
    case "apply":
      return fill((i) => FUNCTIONS[node.fn](a[i]));
    case "wrap": {
      const [min, span] = [Number(node.min), 2 ** node.bits];
      return fill((i) =>
        a[i] >= min && a[i] < min + span ? a[i] : a[i] - span * Math.floor((a[i] - min) / span),
      );
    }
    case "index":
      return fill((i) => (a[i] >= 0 && a[i] < node.length ? a[i] : NaN));
    case "dot": {
      const { left, right } = node;
      return fill((i) => dot(a, left.starts[i], left.steps, b, right.starts[i], right.steps));
    }
    case "max":
      return fill((i) => a[i * node.group + placeOfMax(a, i * node.group, node.group)] ?? NaN);
    case "argmax":
      return fill((i) => placeOfMax(a, i * node.group, node.group));
    case "pick":
      return fill((i) => a[node.walk.starts[i] + node.walk.steps[b[node.by[i]]]] ?? NaN);
  }
}

/** Rounds in place, where and as the circuit does. */
function rounded(node: Node, values: Float64Array): Float64Array {
  if (node.fractionBits === undefined || node.whole) return values;
  const unit = 2 ** node.fractionBits;
  if (node.op === "input" && node.compared) return values.map((value) => roundOdd(value, node.fractionBits!));
  if (node.op === "sqrt") return values.map((value) => Math.floor(value * unit) / unit);
  if (["input", "weight", "relu", "round", "divide", "apply"].includes(node.op)) {
    for (let i = 0; i < values.length; i++) values[i] = Math.round(values[i] * unit) / unit;
  }
  return values;
}

function dot(
  a: Float64Array,
  aStart: number,
  aSteps: Uint32Array,
  b: Float64Array,
  bStart: number,
  bSteps: Uint32Array,
): number {
  let sum = 0;
  for (let k = 0; k < aSteps.length; k++) sum += a[aStart + aSteps[k]] * b[bStart + bSteps[k]];
  return sum;
}

function placeOfMax(values: Float64Array, start: number, count: number): number {
  let best = 0;
  for (let k = 0; k < count; k++) {
    if (Number.isNaN(values[start + k])) return NaN;
    if (values[start + k] > values[start + best]) best = k;
  }
  return best;
}

function joined(parts: readonly Float64Array[]): Float64Array {
  if (parts.length === 1) return parts[0];
  const all = new Float64Array(parts.reduce((total, part) => total + part.length, 0));
  parts.reduce((at, part) => (all.set(part, at), at + part.length), 0);
  return all;
}
