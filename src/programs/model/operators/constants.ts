// Operators whose result is known before any input is.

import { constantNode } from "../graph/build";
import { Tensor } from "../graph/tensor";
import type { Operators } from "./call";

export const constants: Operators = {
  Constant: (call) => {
    if (call.has("value_float")) return Tensor.of([call.float("value_float")], []);
    if (call.has("value_floats")) return call.stored(Tensor.of(call.floats("value_floats")));
    const name = ["value_int", "value_ints"].find((candidate) => call.has(candidate));
    if (name === undefined) {
      if (!call.has("value")) call.assertAllRead();
      return call.stored(call.tensor("value"));
    }
    const exact = call.exactInts(name);
    const node = constantNode(Float64Array.from(exact, Number), exact);
    return new Tensor(node, name === "value_int" ? [] : [exact.length], "int64");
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
};
