// From an ONNX graph to primitives.

import { quote } from "../../support/errors";
import { winningClass } from "./concealment";
import { unsupported } from "./errors";
import { building, enter, inputNode } from "./graph/build";
import { type DataType, isInteger } from "./graph/data-type";
import { type Graph, graphOf } from "./graph/node";
import { checkedSize, type Shape } from "./graph/shape";
import { simplify } from "./graph/simplify";
import { Tensor } from "./graph/tensor";
import { Interpreter } from "./interpreter";
import type { OnnxModel } from "./onnx/read";

export interface Port {
  readonly name: string;
  readonly type: DataType;
  readonly shape: Shape;
}

export interface LoweredModel {
  readonly graph: Graph;
  readonly inputs: readonly Port[];
  readonly outputs: readonly Port[];
}

export interface LoweringOptions {
  /** Makes the weights inputs of the circuit. */
  readonly privateWeights: boolean;
  /** Gives one output: the winning class. */
  readonly onlyClass: boolean;
}

export function lower(model: OnnxModel, shapes: readonly Shape[], options: LoweringOptions): LoweredModel {
  const inputs = model.inputs.map(({ name, type }, i) => ({ name, type, shape: shapes[i] }));
  const results = building(() => {
    const given = inputs.map(({ name, type, shape }, index) => {
      enter({ name, operator: "input", shape });
      return [name, new Tensor(inputNode(index, checkedSize(shape), isInteger(type)), shape, type)] as const;
    });
    const outputs = new Interpreter(model, options.privateWeights)
      .run(model.graph, new Map(given))
      .map((tensor, i) => {
        const { name } = model.graph.output[i];
        if (tensor instanceof Tensor) return { name, tensor };
        throw unsupported(
          `The output ${quote(name)} is a list`,
          "Export the model with tensors as its outputs.",
        );
      });
    if (!options.onlyClass) return outputs;
    enter({ name: "class", operator: "ArgMax", shape: [] });
    return [{ name: "class", tensor: winningClass(outputs.map(({ tensor }) => tensor)) }];
  });
  return {
    graph: simplify(graphOf(results.map(({ tensor }) => tensor.node))),
    inputs,
    outputs: results.map(({ name, tensor: { type, shape } }) => ({ name, type, shape })),
  };
}
