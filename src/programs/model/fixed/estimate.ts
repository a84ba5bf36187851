import type { FixedGraph, FixedNode } from "./quantise";
import type { Readers } from "./readers";

/** Bits by which worst-case bounds tend to pass the largest value seen. */
const SLACK_BITS = 4;

/** About how many constraints a graph takes, found without building them. */
export function estimateConstraints({ nodes }: FixedGraph, readers: Readers): number {
  let total = 0;
  for (const node of nodes) {
    if (node.values) continue;
    total += readers.get(node)!.reduce((live, count) => live + Math.sign(count), 0) * costOf(node);
  }
  return Math.ceil(total);
}

/** Of one value. */
function costOf(node: FixedNode): number {
  const args: readonly FixedNode[] = node.args;
  const [first, second] = args;
  const products = args.every(({ values }) => values === undefined) ? 1 : 0;
  switch (node.op) {
    case "input":
    case "weight":
      return widthOf(node) - SLACK_BITS + 2;
    case "relu":
    case "round":
      return widthOf(first);
    case "max":
    case "argmax":
      return (node.group - 1) * widthOf(first);
    case "less":
      // Thresholds on one value share their range checks.
      return products ? widthOf(first) : 2;
    case "divide":
    case "quotient":
      return widthOf(node) + 2 * widthOf(second);
    case "sqrt":
      return 3 * widthOf(node);
    case "apply":
      return widthOf(first) + 5 * node.fractionBits + 20;
    case "dot":
      return products * node.left.steps.length;
    case "pick":
      return (node.walk.steps.length * second.size) / node.size + (first.values ? 0 : node.walk.steps.length);
    case "mul":
      return products;
    case "equal":
    case "select":
      return 2;
    default:
      return 0;
  }
}

function widthOf({ fractionBits, peak }: FixedNode): number {
  return Math.max(1, fractionBits + Math.log2(peak || 1)) + SLACK_BITS;
}
