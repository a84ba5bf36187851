import { bitLength } from "../../../circuit/field";
import { toFixed } from "../../../circuit/fixed-point";
import { larger, powerOfTwo } from "../../../circuit/int";
import type { TensorSpec } from "../../../circuit/signature";
import type { FixedGraph } from "./quantise";

/** The weights that the circuit takes as inputs. Their ranges are powers of two, which say little. */
export function privateWeights({ nodes }: FixedGraph): { spec: TensorSpec; values: bigint[] }[] {
  return nodes.flatMap((node) => {
    if (node.op !== "weight") return [];
    const { place, size, whole, fractionBits } = node;
    const values = Array.from(node.stored, (value) => toFixed(value, fractionBits));
    const limit = powerOfTwo(
      bitLength(values.reduce((most, value) => larger(most, larger(value, -value - 1n)), 0n)),
    );
    const type = whole ? "int" : "float";
    return [
      { spec: { name: place.name, type, shape: [size], fractionBits, min: -limit, max: limit - 1n }, values },
    ];
  });
}
