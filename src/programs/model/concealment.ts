// The changes to a model's graph that keep its weights, or its scores, out of view.

import { unsupported } from "./errors";
import { weightNode } from "./graph/build";
import { isInteger } from "./graph/data-type";
import { Tensor } from "./graph/tensor";

/** Scalars, shapes, indices and masks are the model's structure, and stay in the circuit. */
export function hidden(tensor: Tensor): Tensor {
  const { known, rank, size, shape, type } = tensor;
  const isStructure = rank === 0 || size === 0 || type === "bool" || type.endsWith("int64");
  if (known === undefined || isStructure || !known.every((value) => Math.abs(value) < 2 ** 64)) return tensor;
  return new Tensor(weightNode(known, isInteger(type)), shape, type);
}

/** The model's own label if it gives one, and otherwise the place of the largest score in each row. */
export function winningClass(outputs: readonly Tensor[]): Tensor {
  const labels = outputs.filter(
    ({ type, node }) => isInteger(type) && (outputs.length > 1 || node.op === "argmax"),
  );
  const [chosen, ...others] = labels.length > 0 ? labels : outputs;
  if (others.length > 0) {
    throw unsupported("The model has several outputs, and none is clearly its class", "Export it with one.");
  }
  if (labels.length > 0) return chosen;
  const scores = chosen.shape.findLastIndex((length) => length > 1);
  if (scores < 0) {
    throw unsupported(
      "The model gives one score, so no class wins",
      "End it with a comparison, and make that output public.",
    );
  }
  return chosen.reshape(chosen.shape.slice(0, scores + 1)).argMax();
}
