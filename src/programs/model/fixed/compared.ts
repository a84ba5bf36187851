// The least rounding can send a comparison the other way. So whatever reaches one unchanged from an
// input or a constant, as a tree's features and thresholds do, is kept exact.

import { fractionBitsOf } from "../../../circuit/fixed-point";
import type { Graph, Node } from "../graph/node";

/** Enough for every float32. */
export const EXACT_BITS = 150;

export interface Compared {
  readonly nodes: ReadonlySet<Node>;
  /** The fraction bits that hold all the constants among them. */
  readonly constantBits: number;
}

export function isComparison({ op }: Node): boolean {
  return op === "less" || op === "equal" || op === "quotient" || op === "argmax";
}

export function findCompared({ nodes }: Graph): Compared {
  const compared = new Set<Node>();
  let constantBits = 0;
  for (const node of nodes.toReversed()) {
    const reached = compared.has(node);
    const values = node.op === "weight" ? node.stored : node.values;
    if (reached && values) constantBits = Math.max(constantBits, fractionBitsOf(values, EXACT_BITS));
    if (!isComparison(node) && !(reached && passesOn(node))) continue;
    for (const arg of node.args) if (!arg.whole) compared.add(arg);
  }
  return { nodes: compared, constantBits };
}

/** Whether a node only adds its operands' values, chooses among them, or scales them by whole factors. */
function passesOn({ op, args }: Node): boolean {
  if (op === "mul" || op === "dot") return args.some(({ whole }) => whole);
  return ["add", "take", "pick", "select", "max", "relu"].includes(op);
}
