// Operators whose result is known before any input is.

import { malformed } from "../errors";
import { sequence } from "../graph/shape";
import { Tensor } from "../graph/tensor";
import { dataTypeOf } from "../onnx/tensor";
import type { Call, Operators } from "./call";

export const constants: Operators = {
  Constant: (call) => {
    if (call.has("value_float")) return Tensor.of([call.float("value_float")], []);
    if (call.has("value_floats")) return call.stored(Tensor.of(call.floats("value_floats")));
    const name = ["value_int", "value_ints"].find((candidate) => call.has(candidate));
    if (name === undefined) {
      if (!call.has("value")) call.assertAllRead();
      return call.stored(call.tensor("value"));
    }
    return Tensor.integers(call.exactInts(name)).reshape(name === "value_int" ? [] : [-1]);
  },

  ConstantOfShape: (call) => {
    const value = call.has("value") ? call.tensor("value") : Tensor.of([0]);
    return value.reshape([]).expand(call.list("shape", 0));
  },

  Shape: (call) => {
    const { shape } = call.input();
    const lengths = shape.slice(call.int("start", 0), call.int("end", shape.length));
    return Tensor.of(lengths, [lengths.length], "int64");
  },

  Size: (call) => Tensor.of([call.input().size], [], "int64"),

  Range: (call) => {
    call.ignore("stash_type");
    const [start, limit, step] = [0, 1, 2].map((index) => call.list("range", index)[0]);
    const counts = sequence(Math.max(0, Math.ceil(Math.fround((limit - start) / step))));
    return call
      .input(0)
      .reshape([])
      .add(Tensor.of(counts).mul(call.input(2).reshape([])));
  },

  EyeLike: (call) => {
    const { shape, type } = call.input();
    if (shape.length !== 2) throw malformed("The input is not a matrix");
    const diagonal = Tensor.of(sequence(shape[0], call.int("k", 0)))
      .unsqueeze(1)
      .equal(Tensor.of(sequence(shape[1])));
    return diagonal.as(call.has("dtype") ? dataTypeOf(call.int("dtype")) : type);
  },

  HannWindow: (call) => cosineWindow(call, [0.5, -0.5]),
  BlackmanWindow: (call) => cosineWindow(call, [0.42, -0.5, 0.08]),
  HammingWindow: (call) => {
    const alpha = call.opset < 29 ? 25 / 46 : 0.54;
    return cosineWindow(call, [call.float("alpha", alpha), -call.float("beta", 1 - alpha)]);
  },
};

function cosineWindow(call: Call, weights: readonly number[]): Tensor {
  const [length] = call.list("size", 0);
  const turn = (2 * Math.PI) / (call.flag("periodic", true) ? length : length - 1);
  const values = sequence(length).map((n) =>
    weights.reduce((sum, weight, k) => sum + weight * Math.cos(k * n * turn), 0),
  );
  return Tensor.of(values, [length], dataTypeOf(call.int("output_datatype", 1)));
}
