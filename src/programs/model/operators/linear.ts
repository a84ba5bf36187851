import { malformed } from "../errors";
import { broadcast, broadcastOffsets, placesOf, sequence, showShape } from "../graph/shape";
import type { Tensor } from "../graph/tensor";
import type { Operators } from "./call";
import { einsum } from "./einsum";

export const linear: Operators = {
  MatMul: (call) => matMul(call.input(0), call.input(1)).wrapped(),

  Gemm: (call) => {
    const [a, b] = ["transA", "transB"].map((name, i) =>
      call.flag(name) && call.input(i).rank > 1 ? call.input(i).moveAxis(-1, -2) : call.input(i),
    );
    const product = matMul(a, b).mul(call.float("alpha", 1));
    const beta = call.float("beta", 1);
    return product.add((beta !== 0 && call.optional(2)?.mul(beta)) || 0).wrapped();
  },

  Einsum: (call) => einsum(call.string("equation"), call.inputs()).wrapped(),
};

/** As NumPy's. */
export function matMul(a: Tensor, b: Tensor): Tensor {
  if (a.rank === 1) return matMul(a.unsqueeze(0), b).at(b.rank === 1 ? -1 : -2, 0);
  if (b.rank === 1) return matMul(a, b.unsqueeze(1)).at(-1, 0);
  const [rows, inner, columns] = [a.lengthOf(-2), a.lengthOf(-1), b.lengthOf(-1)];
  if (b.lengthOf(-2) !== inner)
    throw malformed(`${showShape(a.shape)} cannot be multiplied by ${showShape(b.shape)}`);

  const [aBatch, bBatch] = [a.shape.slice(0, -2), b.shape.slice(0, -2)];
  const batch = broadcast(aBatch, bBatch);
  const left = {
    starts: placesOf([
      ...broadcastOffsets(aBatch, batch, rows * inner),
      sequence(rows, 0, inner),
      sequence(columns, 0, 0),
    ]),
    steps: placesOf([sequence(inner)]),
  };
  const right = {
    starts: placesOf([
      ...broadcastOffsets(bBatch, batch, inner * columns),
      sequence(rows, 0, 0),
      sequence(columns),
    ]),
    steps: placesOf([sequence(inner, 0, columns)]),
  };
  return a.dot(left, b, right, [...batch, rows, columns]);
}
