import type { Graph, Node, Walk } from "../graph/node";

/** For each value of each node, how often it is read: 0 (it is dead), 1, or 2 for more. */
export type Readers = ReadonlyMap<Node, Uint8Array>;

export function countReaders({ nodes, outputs }: Graph): Readers {
  const readers = new Map(nodes.map((node) => [node, new Uint8Array(node.size)]));
  for (const node of outputs) readers.get(node)!.forEach((_, i, counts) => read(counts, i));
  for (const node of nodes.toReversed()) {
    const own = readers.get(node)!;
    const args = node.args.map((arg) => readers.get(arg)!);
    if (node.op === "take") {
      // A copy is the value itself, so its readers are its source's.
      const all = new Uint8Array(node.args.reduce((total, { size }) => total + size, 0));
      own.forEach((count, i) => read(all, node.from[i], count));
      let next = 0;
      for (const counts of args) counts.forEach((_, i) => read(counts, i, all[next++]));
    } else {
      own.forEach((count, i) => count > 0 && readOperands(node, i, args));
    }
  }
  return readers;
}

function readOperands(node: Node, i: number, args: readonly Uint8Array[]): void {
  switch (node.op) {
    case "dot":
      readAlong(args[0], node.left, i);
      return readAlong(args[1], node.right, i);
    case "pick":
      readAlong(args[0], node.walk, i);
      return read(args[1], node.by[i]);
    case "max":
    case "argmax":
      for (let k = 0; k < node.group; k++) read(args[0], i * node.group + k);
      return;
    default:
      for (const counts of args) read(counts, i);
  }
}

function readAlong(counts: Uint8Array, { starts, steps }: Walk, i: number): void {
  for (let k = 0; k < steps.length; k++) read(counts, starts[i] + steps[k]);
}

function read(counts: Uint8Array, place: number, times = 1): void {
  counts[place] = Math.min(2, counts[place] + times);
}
