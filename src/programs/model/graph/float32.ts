// The places where the last bit of a float32 decides a result. A circuit cannot afford to round every
// value as float32 does.

import { takeNode } from "./build";
import type { Node } from "./node";
import { abs, type Fraction, round } from "./math";
import { broadcast, placesOf, sequence } from "./shape";
import { Tensor } from "./tensor";

/** Beyond any input. */
const FAR = 2 ** 65;
const MOST_STEPS = 16;

interface Trace {
  readonly source: Node;
  readonly place: number;
  /** From the source's value to the compared one. */
  readonly steps: readonly ((value: number) => number)[];
}

/**
 * The float32 nearest to a quotient whose magnitude is from 2^lowest to 2^(highest + 1). Others get the
 * spacing of the nearer end. It costs some hundreds of constraints a value.
 */
export function nearestFloat32([a, b]: Fraction, lowest: number, highest: number): Tensor {
  const count = highest - lowest;
  const size = abs(a)
    .mul(2 ** -lowest)
    .floorDiv(abs(b));
  const reached = size
    .unsqueeze(-1)
    .less(Tensor.of(sequence(count, 1).map((k) => 2 ** k)))
    .not()
    .sum();
  const powerOfTwo = (exponent: (k: number) => number): Tensor => {
    const table = Tensor.of(sequence(count + 1).map((k) => 2 ** exponent(k)));
    const walk = { starts: new Uint32Array(size.size), steps: placesOf([sequence(count + 1)]) };
    return table.pick(walk, reached, placesOf([sequence(size.size)]), size.shape);
  };
  const significand = round([a.mul(2 ** (23 - highest)).mul(powerOfTwo((k) => count - k)), b]);
  return significand.mul(powerOfTwo((k) => lowest + k - 23)).as("float32");
}

/**
 * a < b. Features are often scaled before a tree sees them, and a threshold may equal a scaled value to the
 * last bit. Each such step is monotonic, so the threshold is carried back to the input at which it turns.
 */
export function lessThan(a: Tensor, b: Tensor): Tensor {
  const shape = broadcast(a.shape, b.shape);
  const [x, limits] = (b.known ? [a, b] : [b, a]).map((operand) => operand.expand(shape));
  const { known } = limits;
  if (known === undefined || x.known || x.type !== "float32") return a.less(b);

  const traces: Trace[] = [];
  for (let i = 0; i < x.size; i++) {
    const trace = traceOf(x.node, i);
    if (trace === undefined) return a.less(b);
    traces.push(trace);
  }
  if (traces.every(({ steps }) => steps.length === 0)) return a.less(b);

  const starts = new Map<Node, number>();
  let end = 0;
  for (const source of new Set(traces.map((trace) => trace.source))) {
    starts.set(source, end);
    end += source.size;
  }
  const from = Uint32Array.from(traces, ({ source, place }) => starts.get(source)! + place);
  const turns = traces.map(({ steps }, i) =>
    turningPoint((input) => {
      const value = steps.reduce((result, step) => Math.fround(step(result)), input);
      return b.known ? value < known[i] : known[i] < value;
    }),
  );
  const constants = (value: (turn: (typeof turns)[number]) => number): Tensor =>
    Tensor.of(turns.map(value), shape);
  return new Tensor(takeNode([...starts.keys()], from), shape, x.type)
    .less(constants(({ at }) => at))
    .mul(constants(({ holdsBelow }) => (holdsBelow ? 1 : -1)))
    .add(constants(({ holdsBelow }) => (holdsBelow ? 0 : 1)));
}

/** Follows one value back to an exact one, if only copies and arithmetic with constants lie between. */
function traceOf(node: Node, place: number): Trace | undefined {
  const steps: ((value: number) => number)[] = [];
  for (let hops = 0; hops < MOST_STEPS; hops++) {
    if (node.op === "input" || node.whole || node.values) return { source: node, place, steps };
    if (node.op === "take") {
      place = node.from[place];
      let source = 0;
      while (place >= node.args[source].size) place -= node.args[source++].size;
      node = node.args[source];
      continue;
    }
    const { op, args } = node;
    const side = args.findLastIndex(({ values }) => values !== undefined);
    if (side < 0 || !(op === "add" || op === "mul" || (op === "divide" && side === 1))) return undefined;
    const other = args[side].values![place];
    if (!Number.isFinite(other) || (op === "divide" && other === 0)) return undefined;
    steps.unshift((value) => (op === "add" ? value + other : op === "mul" ? value * other : value / other));
    node = args[1 - side];
  }
  return undefined;
}

/** The least float32 at which a monotonic test no longer gives what it gives far below. */
function turningPoint(holds: (value: number) => boolean): { at: number; holdsBelow: boolean } {
  const holdsBelow = holds(-FAR);
  let [low, high] = [-rankOf(FAR), rankOf(FAR)];
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (holds(floatAt(middle)) === holdsBelow) low = middle;
    else high = middle;
  }
  return { at: floatAt(high), holdsBelow };
}

const scratch = new DataView(new ArrayBuffer(4));

/** Positive floats are in the order of their bits. */
function rankOf(positive: number): number {
  scratch.setFloat32(0, positive);
  return scratch.getUint32(0);
}

function floatAt(rank: number): number {
  scratch.setUint32(0, Math.abs(rank));
  return Math.sign(rank) * scratch.getFloat32(0);
}
