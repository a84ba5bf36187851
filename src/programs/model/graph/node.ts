// The few primitives that every operator lowers to. A node is a flat list of values: shapes exist only
// while the graph is built.

import type { FunctionName } from "./functions";

/** The operator that a node came from. */
export interface Place {
  readonly name: string;
  readonly operator: string;
  /** Of its first output. */
  shape: readonly number[];
}

/** For result i, the operand's places `starts[i] + steps[k]`. */
export interface Walk {
  readonly starts: Uint32Array;
  readonly steps: Uint32Array;
}

export type Operation =
  /** `compared` inputs are rounded to odd, which keeps them on the right side of every threshold. */
  | { readonly op: "input"; readonly index: number; readonly compared?: boolean }
  /** `exact` holds whole numbers that doubles cannot. */
  | { readonly op: "constant"; readonly values: Float64Array; readonly exact?: ArrayLike<bigint> }
  /** A constant that the circuit must not reveal, and so takes as an input. */
  | { readonly op: "weight"; readonly stored: Float64Array }
  /** Copies values. `from` counts through the operands laid end to end. */
  | { readonly op: "take"; readonly from: Uint32Array }
  /** Value by value. "quotient" rounds down, "select" takes a condition first, "round" only rounds. */
  | { readonly op: "add" | "mul" | "divide" | "quotient" | "less" | "equal" | "select" }
  | { readonly op: "relu" | "round" }
  /** An operand that is below 0 by no more than `slack` counts as 0. */
  | { readonly op: "sqrt"; readonly slack?: number }
  | { readonly op: "apply"; readonly fn: FunctionName }
  /** Whole numbers, brought into [min, min + 2^bits) as an integer type overflows. */
  | { readonly op: "wrap"; readonly min: bigint; readonly bits: number }
  /** Whole numbers. The run is invalid unless 0 ≤ value < length. */
  | { readonly op: "index"; readonly length: number }
  | { readonly op: "dot"; readonly left: Walk; readonly right: Walk }
  /** Over each run of `group` values. "argmax" gives the first of equals. */
  | { readonly op: "max" | "argmax"; readonly group: number }
  /** Result i is the step of the walk over operand 0 that value `by[i]` of operand 1 names. */
  | { readonly op: "pick"; readonly walk: Walk; readonly by: Uint32Array };

export type Node = Operation & {
  readonly size: number;
  readonly args: readonly Node[];
  /** Whether every value is a whole number, on any input. Such nodes are never rounded. */
  readonly whole: boolean;
  readonly place: Place;
  /** Set where no input has a say. */
  readonly values?: Float64Array;
  /** Set in a quantised graph: the values are multiples of 2^−fractionBits. */
  readonly fractionBits?: number;
};

export interface Graph<T extends Node = Node> {
  /** Each after its operands, and none that the outputs do not need. */
  readonly nodes: readonly T[];
  readonly outputs: readonly T[];
}

export function graphOf<T extends Node & { readonly args: readonly T[] }>(outputs: readonly T[]): Graph<T> {
  const nodes = new Set<T>();
  // An unrolled recurrent model is deeper than the call stack.
  const stack = outputs.map((node) => ({ node, next: 0 })).reverse();
  while (stack.length > 0) {
    const top = stack[stack.length - 1];
    const arg: T | undefined = top.node.args[top.next++];
    if (arg === undefined) nodes.add(stack.pop()!.node);
    else if (!nodes.has(arg)) stack.push({ node: arg, next: 0 });
  }
  return { nodes: [...nodes], outputs };
}

/** A function that gives the operand, and the place in it, of a place in a node's operands laid end to end. */
export function locator({ args }: Node): (place: number) => [arg: number, place: number] {
  let total = 0;
  const starts = args.map(({ size }) => (total += size) - size);
  return (place) => {
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle] <= place) low = middle;
      else high = middle - 1;
    }
    return [low, place - starts[low]];
  };
}

/** How many operands and outputs name each node. */
export function useCounts({ nodes, outputs }: Graph): Map<Node, number> {
  const counts = new Map<Node, number>();
  for (const node of [...nodes.flatMap(({ args }) => args), ...outputs]) {
    counts.set(node, (counts.get(node) ?? 0) + 1);
  }
  return counts;
}

/** Computes each node from its operands' results, which are dropped after their last use. */
export function traverse<T extends Node, R>(graph: Graph<T>, compute: (node: T, args: R[]) => R): R[] {
  const uses = useCounts(graph);
  const results = new Map<Node, R>();
  for (const node of graph.nodes) {
    const args = node.args.map((arg) => results.get(arg)!);
    results.set(node, compute(node, args));
    for (const arg of node.args) {
      uses.set(arg, uses.get(arg)! - 1);
      if (uses.get(arg) === 0) results.delete(arg);
    }
  }
  return graph.outputs.map((node) => results.get(node)!);
}

/** Roughly, the arithmetic operations in computing a node. */
export function workOf(node: Operation & { readonly size: number }): number {
  if (node.op === "dot") return node.size * node.left.steps.length;
  return node.op === "max" || node.op === "argmax" ? node.size * node.group : node.size;
}
