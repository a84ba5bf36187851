// Rewrites that leave the result as it is, and save constraints.

import { type Graph, graphOf, type Node, traverse, useCounts } from "./node";

export function simplify(graph: Graph): Graph {
  const uses = useCounts(graph);
  const outputs = traverse(graph, (original, args: Node[]) => {
    const node = { ...original, args };
    const result = poolFirst(node, uses) ?? asSigmoid(node) ?? multiplyByReciprocal(node) ?? node;
    uses.set(result, uses.get(original)!);
    return result;
  });
  return graphOf(outputs);
}

/** max(relu(x)) is relu(max(x)), which checks one sign for each window and not for each value. */
function poolFirst(node: Node, uses: ReadonlyMap<Node, number>): Node | undefined {
  if (node.op !== "max") return undefined;
  const [windows] = node.args;
  const relu = sourceOf(windows);
  if (relu.op !== "relu" || uses.get(relu) !== 1 || uses.get(windows) !== 1) return undefined;
  const pooled = { ...node, args: windows === relu ? relu.args : [{ ...windows, args: relu.args }] };
  return { ...relu, size: node.size, args: [pooled] };
}

/** a / (1 + e^z) is a · sigmoid(−z). No one scale suits e^z, which spans many powers of ten. */
function asSigmoid(node: Node): Node | undefined {
  if (node.op !== "divide" || node.args[1].op !== "add") return undefined;
  const [dividend, { args }] = node.args;
  const power = args.find((arg) => arg.op === "apply" && arg.fn === "exp");
  if (!power || !args.some(({ values }) => values?.every((value) => value === 1))) return undefined;
  const sigmoid = (z: Node): Node => ({ ...node, op: "apply", fn: "sigmoid", args: [z] });
  const [z] = power.args;
  if (dividend === power) return sigmoid(z);
  const minusOne = constantAt(node, new Float64Array(node.size).fill(-1));
  return { ...node, op: "mul", args: [dividend, sigmoid({ ...node, op: "mul", args: [z, minusOne] })] };
}

/** A product costs one constraint or none, where a division costs three range checks. */
function multiplyByReciprocal(node: Node): Node | undefined {
  if (node.op !== "divide") return undefined;
  const [dividend, divisor] = node.args;
  const constant = (values: Float64Array): Node => constantAt(node, values);
  const times = (factor: Node): Node => ({ ...node, op: "mul", args: [dividend, factor] });
  if (divisor.values) {
    return divisor.values.includes(0) ? undefined : times(constant(divisor.values.map((value) => 1 / value)));
  }

  const source = sourceOf(divisor);
  if (2 * source.size > divisor.size) return undefined;
  const reciprocal = {
    ...node,
    size: source.size,
    args: [constant(new Float64Array(source.size).fill(1)), source],
  };
  return times({ ...divisor, whole: false, args: [reciprocal] });
}

function sourceOf(node: Node): Node {
  return node.op === "take" && node.args.length === 1 ? node.args[0] : node;
}

function constantAt({ place }: Node, values: Float64Array): Node {
  return {
    op: "constant",
    values,
    size: values.length,
    args: [],
    whole: values.every(Number.isInteger),
    place,
  };
}
