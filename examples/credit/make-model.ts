// Writes model.onnx. Its weights are chosen and not trained, so that a reader can check a result. In thousands of tokens:
//
//   score = sigmoid(0.2 · min(mean balance, 10) + 0.8 · min(mean income, 6) − 0.5 · fall in income − 4)

import fs from "node:fs";
import path from "node:path";
import { create, toBinary } from "@bufbuild/protobuf";
import { ModelProtoSchema, TensorProto_DataType } from "onnx-buf";

const { FLOAT } = TensorProto_DataType;
const THIRD = 1 / 3;

function port(name: string, shape: number[]): object {
  const dim = shape.map((length) => ({ value: { case: "dimValue", value: BigInt(length) } }));
  return { name, type: { value: { case: "tensorType", value: { elemType: FLOAT, shape: { dim } } } } };
}

function weight(name: string, shape: number[], floatData: number[]): object {
  return { name, dims: shape.map(BigInt), dataType: FLOAT, floatData };
}

const ofBalance = [THIRD, THIRD, 0, 0, 0];
const ofIncome = (fall: number): number[] => [0, 0, THIRD, THIRD, fall];

const model = create(ModelProtoSchema, {
  irVersion: 9n,
  opsetImport: [{ version: 17n }],
  graph: {
    name: "credit",
    // Three balances, and three incomes with the oldest first.
    input: [port("figures", [1, 6])],
    output: [port("score", [1, 1])],
    initializer: [
      // The hidden units are the mean balance and its part beyond 10, the mean income and its part beyond 6, and the fall.
      weight("w1", [6, 5], [ofBalance, ofBalance, ofBalance, ofIncome(1), ofIncome(0), ofIncome(-1)].flat()),
      weight("b1", [5], [0, -10, 0, -6, 0]),
      weight("w2", [5, 1], [0.2, -0.2, 0.8, -0.8, -0.5]),
      weight("b2", [1], [-4]),
    ],
    node: [
      { opType: "Gemm", input: ["figures", "w1", "b1"], output: ["sums"] },
      { opType: "Relu", input: ["sums"], output: ["hidden"] },
      { opType: "Gemm", input: ["hidden", "w2", "b2"], output: ["logit"] },
      { opType: "Sigmoid", input: ["logit"], output: ["score"] },
    ],
  },
});

fs.writeFileSync(path.join(__dirname, "model.onnx"), toBinary(ModelProtoSchema, model));
