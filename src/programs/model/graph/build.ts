// Makes nodes: folds those of constants, and keeps the graph within its limits.

import { checkLimit } from "../limits";
import { compute } from "./evaluate";
import { type Node, type Operation, type Place, workOf } from "./node";

interface Tally {
  place: Place;
  nodes: number;
  values: number;
  work: number;
}

/** Building is synchronous, so one tally at a time spares each tensor a reference to its graph. */
let tally: Tally | undefined;

/** Runs `build`, in which nodes may be made. */
export function building<T>(build: () => T): T {
  tally = { place: { name: "the model", operator: "", shape: [] }, nodes: 0, values: 0, work: 0 };
  try {
    return build();
  } finally {
    tally = undefined;
  }
}

/** Sets the place of the nodes that follow. It counts toward the limits, since an operator may make none. */
export function enter(place: Place, work = 0): void {
  spend(0, work).place = place;
}

export function inputNode(index: number, size: number, whole: boolean): Node {
  const operation = { op: "input", index, size } as const;
  return { ...operation, args: [], whole, place: charge(operation) };
}

export function weightNode(stored: Float64Array, whole: boolean): Node {
  const operation = { op: "weight", stored, size: stored.length } as const;
  return { ...operation, args: [], whole, place: charge(operation) };
}

export function constantNode(values: Float64Array, exact?: ArrayLike<bigint>): Node {
  const operation = { op: "constant", values, exact, size: values.length } as const;
  const whole = values.every((value) => Math.floor(value) === value);
  return { ...operation, args: [], whole, place: charge(operation) };
}

export function makeNode(operation: Operation, args: readonly Node[], size = args[0].size): Node {
  const place = charge({ ...operation, size });
  const node: Node = { ...operation, size, args, whole: isWhole(operation, args), place };
  if (size === 0) return constantNode(new Float64Array());
  const known = args.flatMap(({ values }) => (values ? [values] : []));
  if (known.length < args.length) return node;
  const values = compute(node, known);
  // Past 2^53 a double only comes near a whole number, so the circuit is left to work it out.
  const inexact = node.whole && [values, ...known].some((list) => list.some(isLargeInteger));
  return inexact ? { ...node, values } : constantNode(values);
}

export function takeNode(sources: readonly Node[], from: Uint32Array): Node {
  const [source] = sources;
  if (sources.length === 1 && source.op === "take" && source.args.length === 1) {
    return takeNode(
      source.args,
      from.map((place) => source.from[place]),
    );
  }
  const copies = sources.length === 1 && from.length === source.size && from.every((place, i) => place === i);
  return copies ? source : makeNode({ op: "take", from }, sources, from.length);
}

function isWhole({ op }: Operation, args: readonly Node[]): boolean {
  if (op === "divide" || op === "sqrt" || op === "apply") return false;
  return ["less", "equal", "argmax", "quotient"].includes(op) || args.every(({ whole }) => whole);
}

/** Larger ones are floats that stand for infinity, as masks do. */
function isLargeInteger(value: number): boolean {
  return Math.abs(value) > Number.MAX_SAFE_INTEGER && Math.abs(value) < 2 ** 127;
}

function charge(node: Operation & { readonly size: number }): Place {
  checkLimit("tensorValues", node.size, "A tensor would have", "values");
  return spend(node.size, workOf(node)).place;
}

function spend(values: number, work: number): Tally {
  if (tally === undefined) throw new RangeError("Nodes are made inside `building`");
  checkLimit("graphNodes", ++tally.nodes, "The model would take at least", "steps");
  checkLimit("graphValues", (tally.values += values), "The model would compute at least", "values");
  checkLimit("multiplications", (tally.work += work), "The model would take at least", "operations");
  return tally;
}
