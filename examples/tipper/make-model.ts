// Writes model.onnx. Its weights are whole numbers, chosen and not trained, so that a reader can check a round:
//
//   score = 5 · min(answers, 20) + upvotes − 30 · tips

import fs from "node:fs";
import path from "node:path";
import { create, toBinary } from "@bufbuild/protobuf";
import { ModelProtoSchema, TensorProto_DataType } from "onnx-buf";

const { INT32 } = TensorProto_DataType;

function port(name: string, shape: number[]): object {
  const dim = shape.map((length) => ({ value: { case: "dimValue", value: BigInt(length) } }));
  return { name, type: { value: { case: "tensorType", value: { elemType: INT32, shape: { dim } } } } };
}

function weight(name: string, shape: number[], int32Data: number[]): object {
  return { name, dims: shape.map(BigInt), dataType: INT32, int32Data };
}

const model = create(ModelProtoSchema, {
  irVersion: 9n,
  opsetImport: [{ version: 17n }],
  graph: {
    name: "tipper",
    // For each of four candidates: answers, upvotes and earlier tips.
    input: [port("figures", [4, 3])],
    output: [port("scores", [4, 1])],
    initializer: [
      // The hidden units are the answers, the answers beyond 20, the upvotes and the tips.
      weight("w1", [3, 4], [1, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]),
      weight("b1", [4], [0, -20, 0, 0]),
      weight("w2", [4, 1], [5, -5, 1, -30]),
    ],
    node: [
      { opType: "MatMul", input: ["figures", "w1"], output: ["products"] },
      { opType: "Add", input: ["products", "b1"], output: ["sums"] },
      { opType: "Relu", input: ["sums"], output: ["hidden"] },
      { opType: "MatMul", input: ["hidden", "w2"], output: ["scores"] },
    ],
  },
});

fs.writeFileSync(path.join(__dirname, "model.onnx"), toBinary(ModelProtoSchema, model));
