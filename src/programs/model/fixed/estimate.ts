// What a graph would cost, found without building it.

import { getHeapStatistics } from "node:v8";
import { LemmaError } from "../../../support/errors";
import { type Graph, type Node, traverse, useCounts } from "../graph/node";
import { checkLimit, LIMITS } from "../limits";
import type { FixedNode } from "./quantise";
import { countReaders, type Readers } from "./readers";

/** Bits by which worst-case bounds tend to pass the largest value seen. */
const SLACK_BITS = 4;
/** What a value is taken to need before the graph is quantised. Few need less. */
const LEAST_WIDTH = 10;
/** On the JavaScript heap, while a circuit is built. */
const BYTES = { value: 130, copy: 8, term: 40 };

/** Takes a float graph too, for an answer before its scales are searched for. */
export function checkConstraints(graph: Graph, readers?: Readers): void {
  // Finding the dead values takes longer than the estimate does.
  if (readers === undefined && estimateConstraints(graph) <= LIMITS.constraints) return;
  const estimate = estimateConstraints(graph, readers ?? countReaders(graph));
  checkLimit(
    "constraints",
    estimate,
    `The circuit would have ${readers ? "about" : "at least"}`,
    "constraints",
  );
}

/** Without `readers`, every value counts as live. */
export function estimateConstraints({ nodes }: Graph, readers?: Readers): number {
  return nodes.reduce(
    (total, node) => total + (node.values ? 0 : liveCount(node, readers) * costOf(node)),
    0,
  );
}

/** A full heap ends the process, with no error to catch. `onWires` is false for a run on constants. */
export function checkMemory(graph: Graph, readers: Readers, onWires: boolean): void {
  const [uses, held] = [useCounts(graph), new Map<Node, number>()];
  let [now, peak] = [0, 0];
  traverse(graph, (node, args: number[]) => {
    const terms = onWires && !node.values ? termsOf(node, args) : 0;
    const each = node.op === "take" ? 0 : BYTES.value + terms * BYTES.term;
    held.set(node, node.size * BYTES.copy + liveCount(node, readers) * each);
    peak = Math.max(peak, (now += held.get(node)!));
    for (const arg of node.args) {
      uses.set(arg, uses.get(arg)! - 1);
      if (uses.get(arg) === 0) now -= held.get(arg)!;
    }
    return terms;
  });
  checkRoom(peak, "about");
}

/** For an order of building whose memory cannot be told beforehand. */
export function checkHeap(): void {
  checkRoom(getHeapStatistics().used_heap_size, "at least");
}

function checkRoom(peak: number, certainty: string): void {
  const room = 0.75 * getHeapStatistics().heap_size_limit;
  if (peak <= room) return;
  const [needed, allowed] = [peak, room].map((bytes) => Math.ceil(bytes / 2 ** 20));
  throw new LemmaError(
    `The model would need ${certainty} ${needed} MiB of memory at once, and Node leaves ${allowed}.`,
    `Use a smaller model or input, or set NODE_OPTIONS=--max-old-space-size=${2 * needed}.`,
  );
}

/** The length of the sum that stands for one value, given those of its operands. */
function termsOf(node: Node, args: readonly number[]): number {
  if (node.op === "dot") return node.left.steps.length;
  if (node.op === "add") return args[0] + args[1];
  const isCopy = node.op === "take" || (node.op === "mul" && args.includes(0));
  return isCopy ? args.reduce((most, terms) => Math.max(most, terms), 1) : 1;
}

function liveCount(node: Node, readers?: Readers): number {
  return readers?.get(node)!.reduce((live, count) => live + Math.sign(count), 0) ?? node.size;
}

/** Of one value. */
function costOf(node: Node): number {
  const [first, second] = node.args;
  const products = node.args.every(({ values }) => values === undefined) ? 1 : 0;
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
      return widthOf(first) + 5 * (node.fractionBits ?? SLACK_BITS) + 20;
    case "dot":
      return products * node.left.steps.length;
    case "pick":
      return node.walk.steps.length * (second.size / node.size + (first.values ? 0 : 1));
    case "mul":
      return products;
    case "equal":
    case "select":
      return 2;
    default:
      return 0;
  }
}

function widthOf(node: Node | FixedNode): number {
  if (!("peak" in node)) return LEAST_WIDTH;
  return Math.max(1, node.fractionBits + Math.log2(node.peak || 1)) + SLACK_BITS;
}
