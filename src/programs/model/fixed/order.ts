// The orders in which a graph's live values can be built.

import { type Graph, locator, type Node, useCounts, type Walk } from "../graph/node";
import type { Readers } from "./readers";

export interface Visitor {
  /** Value i of the node. All that it reads has been built. */
  readonly build: (node: Node, i: number) => void;
  /** Nothing will read value i again, or without i, any of the node's values. */
  readonly release: (node: Node, i?: number) => void;
}

type Read = (value: number) => void;

export function inLayerOrder(graph: Graph, readers: Readers, { build, release }: Visitor): void {
  const uses = useCounts(graph);
  for (const node of graph.nodes) {
    const counts = readers.get(node)!;
    for (let i = 0; i < node.size; i++) if (counts[i] > 0) build(node, i);
    for (const arg of node.args) {
      uses.set(arg, uses.get(arg)! - 1);
      if (uses.get(arg) === 0) release(arg);
    }
  }
}

/**
 * Each value just before its first reader. Of several, those go first that depend on the least of the input.
 * That takes a network patch by patch, or token by token, through many layers at once, so that little is held
 * at any point.
 */
export function inDemandOrder(
  { nodes, outputs }: Graph,
  readers: Readers,
  { build, release }: Visitor,
): void {
  // Every value of the graph has a number, and those of one node are in a row.
  let total = 0;
  const firsts = new Map(nodes.map((node) => [node, (total += node.size) - node.size]));
  const owners = new Uint32Array(total);
  const infos = nodes.map((node, n) => {
    const first = firsts.get(node)!;
    owners.fill(n, first, first + node.size);
    return {
      node,
      first,
      reads: readsOf(
        node,
        node.args.map((arg) => firsts.get(arg)!),
      ),
      isBegun: false,
    };
  });
  const forEachLive = (node: Node, visit: (i: number) => void): void =>
    readers.get(node)!.forEach((live, i) => live > 0 && visit(i));

  const unread = new Uint32Array(total);
  // How far into an input one must read to know the value.
  const reach = new Float32Array(total);
  for (const { node, first, reads } of infos) {
    let furthest = 0;
    const count: Read = (value) => {
      unread[value]++;
      furthest = Math.max(furthest, reach[value]);
    };
    forEachLive(node, (i) => {
      furthest = node.op === "input" ? i / node.size : 0;
      reads(i, count);
      reach[first + i] = furthest;
    });
  }

  const [opened, built] = [1, 2];
  const states = new Uint8Array(total);
  // An unrolled recurrent model is deeper than the call stack.
  const stack: number[] = [];
  const demand = (values: number[]): void => {
    values.sort((a, b) => reach[a] - reach[b]);
    while (values.length > 0) stack.push(values.pop()!);
  };
  const missing: number[] = [];
  const find: Read = (value) => void (states[value] !== built && missing.push(value));
  const finish: Read = (value) => {
    if (--unread[value] === 0) release(infos[owners[value]].node, value - infos[owners[value]].first);
  };

  const results = outputs.flatMap((node) =>
    Array.from({ length: node.size }, (_, i) => firsts.get(node)! + i),
  );
  for (const value of results) unread[value]++;
  demand(results);
  while (stack.length > 0) {
    const value = stack[stack.length - 1];
    const info = infos[owners[value]];
    const { node, first, reads } = info;
    if (states[value] === 0) {
      states[value] = opened;
      // Comparisons share their range checks, so the first of a node needs the operands of them all.
      if (node.op === "less" && !info.isBegun) forEachLive(node, (i) => reads(i, find));
      else reads(value - first, find);
      info.isBegun = true;
      demand(missing);
    } else if (states[stack.pop()!] !== built) {
      build(node, value - first);
      states[value] = built;
      reads(value - first, finish);
    }
  }
}

/** A function that names what a value of the node reads, given the number of each operand's first value. */
function readsOf(node: Node, firsts: readonly number[]): (i: number, read: Read) => void {
  const [a, b] = firsts;
  const along = (first: number, { starts, steps }: Walk, i: number, read: Read): void => {
    for (let k = 0; k < steps.length; k++) read(first + starts[i] + steps[k]);
  };
  switch (node.op) {
    case "take": {
      const locate = locator(node);
      return (i, read) => {
        const [arg, place] = locate(node.from[i]);
        read(firsts[arg] + place);
      };
    }
    case "dot":
      return (i, read) => {
        along(a, node.left, i, read);
        along(b, node.right, i, read);
      };
    case "pick":
      return (i, read) => {
        read(b + node.by[i]);
        along(a, node.walk, i, read);
      };
    case "max":
    case "argmax":
      return (i, read) => {
        for (let k = 0; k < node.group; k++) read(a + i * node.group + k);
      };
    default:
      return (i, read) => firsts.forEach((first) => read(first + i));
  }
}
