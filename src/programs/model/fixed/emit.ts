import type { Builder } from "../../../circuit/builder";
import { bitLength } from "../../../circuit/field";
import { type Int, larger } from "../../../circuit/int";
import type { Layer } from "../../../receipt/program";
import { quote } from "../../../support/errors";
import { type Place, traverse, workOf } from "../graph/node";
import { checkLimit } from "../limits";
import { primitive } from "./primitives";
import type { FixedGraph } from "./quantise";
import type { Readers } from "./readers";

/** A longer sum that is read twice gets a wire of its own, or sums of sums would grow without end. */
const SHORT_SUM = 4;

/**
 * Builds a graph's live values. On constant inputs that is a run of the circuit, with no constraint.
 * `weights` are in the order of `privateWeights`.
 */
export function emit(
  builder: Builder,
  { graph, readers }: { graph: FixedGraph; readers: Readers },
  { inputs, weights }: Record<"inputs" | "weights", readonly (readonly Int[])[]>,
  progress: (fraction: number) => void,
): { outputs: (readonly Int[])[]; layers: Layer[] } {
  const layers = new Map<Place, Layer>();
  const allWork = graph.nodes.reduce((total, node) => total + workOf(node), 1);
  let [done, nextWeight] = [0, 0];

  const outputs = traverse(graph, (node, args: (readonly Int[])[]) => {
    if (node.op === "input") return inputs[node.index];
    if (node.op === "weight") return weights[nextWeight++];
    const { name, operator, shape } = node.place;
    const counts = readers.get(node)!;
    const before = builder.constraintCount;
    builder.label(`the ${operator} node ${quote(name)}`);

    const make = primitive(node, { builder, precision: graph.precision, args, isLive: (i) => counts[i] > 0 });
    const values = new Array<Int>(node.size);
    for (let i = 0; i < node.size; i++) {
      if (i % 1024 === 0) {
        checkLimit("constraints", builder.constraintCount, "The circuit would have at least", "constraints");
        progress((done + (workOf(node) * i) / node.size) / allWork);
      }
      if (counts[i] === 0) continue;
      const value = make(i);
      values[i] = counts[i] > 1 && value.wires.length > SHORT_SUM ? builder.toWire(value) : value;
    }
    done += workOf(node);

    if (node.values === undefined) {
      const constraints = builder.constraintCount - before + (layers.get(node.place)?.constraints ?? 0);
      layers.set(node.place, {
        name,
        operator,
        shape,
        fractionBits: node.fractionBits,
        bits: widthOf(values),
        constraints,
      });
    }
    return values;
  });
  progress(1);
  return { outputs, layers: [...layers.values()] };
}

export function widthOf(values: readonly Int[]): number {
  return bitLength(values.reduce((span, { min, max }) => larger(span, max - min), 0n));
}
