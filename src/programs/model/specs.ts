// A model's inputs and outputs, as the circuit holds them.

import { type Bounds, type Int, intersection, union, ZERO } from "../../circuit/int";
import type { TensorSpec } from "../../circuit/signature";
import { LemmaError, quote } from "../../support/errors";
import type { FixedGraph } from "./fixed/quantise";
import { boundsOf, type DataType, isInteger } from "./graph/data-type";
import type { Port } from "./lower";
import type { Range } from "./ranges";

export function inputSpecs(
  ports: readonly Port[],
  ranges: readonly Range[],
  graph: FixedGraph,
): TensorSpec[] {
  return ports.map(({ name, type, shape }, index) => {
    const node = graph.nodes.find((candidate) => candidate.op === "input" && candidate.index === index);
    const fractionBits = node?.fractionBits ?? 0;
    const [low, high] = ranges[index].map((end) => end * 2 ** fractionBits);
    const spec = { name, type: kindOf(type), shape, fractionBits };
    if (isInteger(type)) {
      const bounds = intersection(boundsOf(type), {
        min: BigInt(Math.ceil(low)),
        max: BigInt(Math.floor(high)),
      });
      if (bounds.min <= bounds.max) return { ...spec, ...bounds };
      throw new LemmaError(`The range of ${quote(name)} holds no ${type} value.`, "Widen it.");
    }
    if (node?.op !== "input" || !node.compared) return { ...spec, ...outward(low, high) };
    if (type === "float64") return { ...spec, ...outward(low, high), compared: type };
    // The float32 nearest to an end of the range may lie just outside it.
    const bounds = outward(
      Math.min(low, Math.fround(ranges[index][0]) * 2 ** fractionBits),
      Math.max(high, Math.fround(ranges[index][1]) * 2 ** fractionBits),
    );
    return { ...spec, ...bounds, compared: "float32" };
  });
}

export function outputSpecs(
  ports: readonly Port[],
  values: readonly (readonly Int[])[],
  graph: FixedGraph,
): TensorSpec[] {
  return ports.map(({ name, type, shape }, i) => {
    const { min, max } = values[i].reduce<Bounds>(union, values[i][0] ?? ZERO);
    return { name, type: kindOf(type), shape, fractionBits: graph.outputs[i].fractionBits, min, max };
  });
}

function outward(low: number, high: number): Bounds {
  return { min: BigInt(Math.floor(low)), max: BigInt(Math.ceil(high)) };
}

function kindOf(type: DataType): TensorSpec["type"] {
  return type === "bool" ? "bool" : isInteger(type) ? "int" : "float";
}
