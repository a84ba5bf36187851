import type { Builder } from "../../../circuit/builder";
import { bitLength } from "../../../circuit/field";
import { type Int, larger } from "../../../circuit/int";
import type { Layer } from "../../../receipt/program";
import { quote } from "../../../support/errors";
import { type Node, type Place, workOf } from "../graph/node";
import { checkLimit } from "../limits";
import { checkHeap } from "./estimate";
import { inDemandOrder, inLayerOrder } from "./order";
import { primitive } from "./primitives";
import type { FixedGraph, FixedNode } from "./quantise";
import type { Readers } from "./readers";

/** A longer sum that is read twice gets a wire of its own, or sums of sums would grow without end. */
const SHORT_SUM = 4;

/** A node that is being built. */
interface Work {
  readonly label: string;
  readonly counts: Uint8Array;
  readonly make: (i: number) => Int;
  readonly values: (Int | undefined)[];
  constraints: number;
  span: bigint;
}

/**
 * Builds a graph's live values. On constant inputs that is a run of the circuit, with no constraint.
 * `weights` are in the order of `privateWeights`. With `byDemand`, few values are held at any point, which
 * suits a circuit that will be split.
 */
export function emit(
  builder: Builder,
  { graph, readers }: { graph: FixedGraph; readers: Readers },
  { inputs, weights }: Record<"inputs" | "weights", readonly (readonly Int[])[]>,
  progress: (fraction: number) => void,
  { byDemand = false } = {},
): { outputs: (readonly Int[])[]; layers: Layer[] } {
  const allWork = graph.nodes.reduce((total, node) => total + workOf(node), 1);
  let [done, made, nextWeight] = [0, 0, 0];
  const valuesOf = new Map<Node, (Int | undefined)[]>();
  for (const node of graph.nodes) {
    const given =
      node.op === "input" ? inputs[node.index] : node.op === "weight" ? weights[nextWeight++] : [];
    valuesOf.set(node, [...given]);
  }
  // In a large circuit a term costs more than a constraint is worth.
  const shortSum = byDemand ? 1 : SHORT_SUM;

  const works = new Map<Node, Work>();
  const begin = (node: FixedNode): Work => {
    const counts = readers.get(node)!;
    const args = node.args.map((arg) => valuesOf.get(arg) as Int[]);
    const label = `the ${node.place.operator} node ${quote(node.place.name)}`;
    const before = builder.constraintCount;
    builder.label(label);
    const make = primitive(node, { builder, precision: graph.precision, args, isLive: (i) => counts[i] > 0 });
    const values = Object.assign(valuesOf.get(node)!, { length: node.size });
    const work = { label, counts, make, values, constraints: builder.constraintCount - before, span: 0n };
    works.set(node, work);
    return work;
  };

  let current: Work | undefined;
  const build = (node: Node, i: number): void => {
    if (node.op === "input" || node.op === "weight") return;
    if (made++ % 1024 === 0) {
      checkLimit("constraints", builder.constraintCount, "The circuit would have at least", "constraints");
      if (byDemand) checkHeap();
      progress(done / allWork);
    }
    const work = works.get(node) ?? begin(node as FixedNode);
    if (work !== current) builder.label((current = work).label);
    const before = builder.constraintCount;
    let value = work.make(i);
    if (work.counts[i] > 1 && value.wires.length > shortSum) value = builder.toWire(value);
    work.values[i] = value;
    work.constraints += builder.constraintCount - before;
    if (node.values === undefined) work.span = larger(work.span, value.max - value.min);
    done += workOf(node) / node.size;
  };
  const release = (node: Node, i?: number): void => {
    if (i === undefined) valuesOf.get(node)!.length = 0;
    else valuesOf.get(node)![i] = undefined;
  };
  (byDemand ? inDemandOrder : inLayerOrder)(graph, readers, { build, release });
  progress(1);

  const layers = new Map<Place, Layer>();
  for (const node of graph.nodes) {
    if (node.values !== undefined || node.op === "input" || node.op === "weight") continue;
    const { constraints = 0, span = 0n } = works.get(node) ?? {};
    const { place, fractionBits } = node;
    const earlier = layers.get(place)?.constraints ?? 0;
    layers.set(place, { ...place, fractionBits, bits: bitLength(span), constraints: earlier + constraints });
  }
  return { outputs: graph.outputs.map((node) => valuesOf.get(node) as Int[]), layers: [...layers.values()] };
}

export function widthOf(values: readonly Int[]): number {
  return bitLength(values.reduce((span, { min, max }) => larger(span, max - min), 0n));
}
