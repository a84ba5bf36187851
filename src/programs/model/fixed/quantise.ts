// Gives each node its fraction bits, and puts in the roundings. Sums and products are exact and cost next
// to nothing, while a rounding costs a range check. So values are rounded as late as they can be.

import { fractionBitsOf, roundNearest } from "../../../circuit/fixed-point";
import { MAX_TABLE_BITS } from "../../../circuit/polynomial-table";
import { unsupported } from "../errors";
import { type Graph, graphOf, type Node } from "../graph/node";
import { type Compared, EXACT_BITS } from "./compared";
import { SATURATED, type Survey } from "./survey";

export type FixedNode = Node & {
  readonly args: readonly FixedNode[];
  readonly fractionBits: number;
  /** The largest magnitude on any probe. */
  readonly peak: number;
  /** The node of the float graph that this one stands for. */
  readonly original: Node;
};

export interface FixedGraph extends Graph<FixedNode> {
  readonly precision: number;
}

const MAX_FRACTION_BITS = 80;
/** Surplus fraction bits that are cheaper to carry than to drop. */
const CARRIED_BITS = 4;
/** Surplus fraction bits that would, through a few more products, fill the field. */
const CROWDING_BITS = 40;
/** A compared input holds any float32 down to 2^−16 of its typical size. */
const COMPARED_PRECISION = 40;
/** Rounded away, the epsilon that guards a division would guard nothing. */
const ADDEND_PRECISION = 4;
const OUTPUT_EXTRA_BITS = 2;
/** Of its typical size, how far rounding may take a sum below 0, as in a distance |x|² − 2 x·c + |c|². */
const ROOT_SLACK = 2 ** -6;

/** A value of a node's typical size gets `precision` significant bits. An output's cost gas, and may be fewer. */
export function quantise(
  graph: Graph,
  survey: Survey,
  compared: Compared,
  precision: number,
  outputPrecision = precision,
): FixedGraph {
  const quantiser = new Quantiser(survey, compared, precision);
  for (const node of graph.nodes) if (node.op !== "constant") quantiser.add(node);
  return { ...graphOf(graph.outputs.map((node) => quantiser.output(node, outputPrecision))), precision };
}

class Quantiser {
  readonly #exact = new Map<Node, FixedNode>();
  readonly #rounded = new Map<Node, FixedNode>();

  constructor(
    readonly survey: Survey,
    readonly compared: Compared,
    readonly precision: number,
  ) {}

  /** Its operands must have been added. */
  add(node: Node): void {
    const args = this.#operandsOf(node);
    const fixed = this.#fixed(node, args, this.#bitsOf(node, args));
    const [operand] = node.args;
    if (node.op === "input" && this.compared.nodes.has(node)) Object.assign(fixed, { compared: true });
    if (node.op === "sqrt" && operand.op === "add" && !operand.whole) {
      Object.assign(fixed, { slack: ROOT_SLACK * this.survey.get(operand)!.typical });
    }
    this.#exact.set(node, fixed);
  }

  output(node: Node, precision: number): FixedNode {
    const bits = this.#target(node, precision) + OUTPUT_EXTRA_BITS;
    return node.op === "constant" ? this.#constant(node, bits) : this.#roundTo(this.#exact.get(node)!, bits);
  }

  #operandsOf(node: Node): FixedNode[] {
    const { op, args } = node;
    if (op === "add") return args.map((arg, i) => this.#addend(arg, args[1 - i], node));
    if (op !== "mul" && op !== "dot") return args.map((arg) => this.#operand(arg, node));
    return args.map((arg, i) => {
      const other = args[1 - i];
      // A product with a constant leaves the rounding to its results, unless they are many more.
      const rounds = other.values ? op === "dot" && node.size > 2 * arg.size : true;
      return rounds && !other.whole ? this.#round(arg) : this.#operand(arg, node);
    });
  }

  #bitsOf(node: Node, args: readonly FixedNode[]): number {
    if (node.whole) return 0;
    const [first, second] = args.map(({ fractionBits }) => fractionBits);
    const target = this.#target(node);
    switch (node.op) {
      case "input":
        if (!this.compared.nodes.has(node)) return target;
        return Math.max(this.#target(node, COMPARED_PRECISION), this.compared.constantBits + 1);
      case "weight":
        return this.compared.nodes.has(node) ? fractionBitsOf(node.stored, EXACT_BITS) : target;
      case "mul":
      case "dot":
        return first + second;
      case "relu":
        return this.compared.nodes.has(node) ? first : Math.min(first, target);
      case "sqrt":
        return Math.max(target + 1, Math.ceil(first / 2));
      case "divide":
        return target;
      case "apply":
        return Math.min(target + 1, node.fn === "exp" ? MAX_FRACTION_BITS : MAX_TABLE_BITS - 2);
      default:
        return args.reduce((most, { fractionBits }) => Math.max(most, fractionBits), 0);
    }
  }

  /** Unrounded, if there is room for that. */
  #operand(node: Node, user: Node): FixedNode {
    const keepsExact = this.compared.nodes.has(node) && (user.whole || this.compared.nodes.has(user));
    if (node.op === "constant") {
      if (keepsExact) return this.#constant(node, EXACT_BITS);
      // The entries of a table that are in use may be far smaller than the rest.
      const isTable = user.op === "pick" || user.op === "take";
      return isTable
        ? this.#constant(node, Math.max(this.#target(node), this.#target(user)))
        : this.#round(node);
    }
    const exact = this.#exact.get(node)!;
    const allowed = Math.max(this.#target(node) + CROWDING_BITS, keepsExact ? EXACT_BITS + 1 : 0);
    return exact.fractionBits > allowed ? this.#round(node) : exact;
  }

  /** A constant can be as fine as what it is added to, at no cost. */
  #addend(node: Node, other: Node, sum: Node): FixedNode {
    if (node.op !== "constant" || other.op === "constant" || this.compared.nodes.has(sum))
      return this.#operand(node, sum);
    const { fractionBits } = this.#operand(other, sum);
    return this.#constant(
      node,
      Math.max(fractionBits, this.#target(sum) + 1, this.#target(node, ADDEND_PRECISION)),
    );
  }

  #round(node: Node): FixedNode {
    let rounded = this.#rounded.get(node);
    if (rounded === undefined) this.#rounded.set(node, (rounded = this.#roundAnew(node)));
    return rounded;
  }

  #roundAnew(node: Node): FixedNode {
    if (node.op === "constant") return this.#constant(node, this.#target(node));
    const exact = this.#exact.get(node)!;
    if (exact.fractionBits <= this.#target(node) + CARRIED_BITS) return exact;
    // Copies are rounded at their source, once.
    if (node.op !== "take" || node.args.some(({ op }) => op === "take"))
      return this.#roundTo(exact, this.#target(node));
    const args = node.args.map((arg) => this.#round(arg));
    return this.#fixed(node, args, this.#bitsOf(node, args));
  }

  #roundTo(node: FixedNode, fractionBits: number): FixedNode {
    if (node.fractionBits <= fractionBits) return node;
    const { size, whole, place, peak, original } = node;
    return { op: "round", args: [node], size, whole, place, peak, original, fractionBits };
  }

  #constant(node: Node & { op: "constant" }, mostBits: number): FixedNode {
    if (node.values.some(Number.isNaN)) {
      throw unsupported(
        "The model has NaN among its weights or constants",
        "Check its training and its export.",
      );
    }
    const fractionBits = node.whole ? 0 : fractionBitsOf(node.values, mostBits);
    const values = node.values.map((value) =>
      roundNearest(Math.min(Math.max(value, -SATURATED), SATURATED), fractionBits),
    );
    return { ...this.#fixed(node, [], fractionBits), values };
  }

  #fixed(node: Node, args: readonly FixedNode[], fractionBits: number): FixedNode {
    return { ...node, args, fractionBits, peak: this.survey.get(node)!.peak, original: node };
  }

  #target(node: Node, precision = this.precision): number {
    const bits = precision - Math.round(Math.log2(this.survey.get(node)!.typical));
    return Math.min(Math.max(bits, 0), MAX_FRACTION_BITS);
  }
}
