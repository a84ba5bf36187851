// From an ONNX graph to primitives.

import type { GraphProto, NodeProto } from "onnx-buf";
import { LemmaError, quote } from "../../support/errors";
import { malformed, unsupported } from "./errors";
import { building, inputNode } from "./graph/build";
import { type DataType, isInteger } from "./graph/data-type";
import { type Graph, graphOf, type Place } from "./graph/node";
import { checkedSize, type Shape } from "./graph/shape";
import { simplify } from "./graph/simplify";
import { Tensor } from "./graph/tensor";
import { domainOf, type OnnxModel } from "./onnx/read";
import { decodeTensor } from "./onnx/tensor";
import { findOperator, OPSETS } from "./operators";
import { Call } from "./operators/call";
import { hidden, winningClass } from "./concealment";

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

/** Refuses a model that no input could make work. */
export function checkOperators({ graph, opsets }: OnnxModel): void {
  const users = new Map<string, string[]>();
  for (const node of neededNodes(graph)) {
    const domain = domainOf(node.domain);
    if (findOperator(domain, node.opType) === undefined) {
      const operator = domain ? `${domain}.${node.opType}` : node.opType;
      if (!users.has(operator)) users.set(operator, []);
      users.get(operator)!.push(nameOf(node));
      continue;
    }
    const [version, { first, last }] = [opsets.get(domain), OPSETS[domain]];
    if (version === undefined) throw malformed(`The model names no opset for ${node.opType}`);
    if (version < first || version > last) {
      throw unsupported(
        `The model has opset ${version}${domain && ` of ${domain}`}, and Lemma reads ${first} to ${last}`,
        "Export it with one of those, or use onnx.version_converter.",
      );
    }
  }
  if (users.size === 0) return;
  const listed = [...users].map(([operator, names]) => {
    const rest = names.length > 5 ? ` and ${names.length - 5} more` : "";
    return `${quote(operator)} (in ${names.slice(0, 5).map(quote).join(", ")}${rest})`;
  });
  throw unsupported(
    `The model uses ${users.size === 1 ? "an operator" : "operators"} that Lemma does not support: ${listed.join("; ")}`,
    "Export it with the operators in docs/operators.md.",
  );
}

export interface LoweringOptions {
  /** Makes the weights inputs of the circuit. */
  readonly privateWeights: boolean;
  /** Gives one output: the winning class. */
  readonly onlyClass: boolean;
}

export function lower(model: OnnxModel, shapes: readonly Shape[], options: LoweringOptions): LoweredModel {
  const stored = options.privateWeights ? hidden : (tensor: Tensor): Tensor => tensor;
  const inputs = model.inputs.map(({ name, type }, i) => ({ name, type, shape: shapes[i] }));
  const results = building((enter) => {
    const tensors = new Map<string, Tensor>();
    inputs.forEach(({ name, type, shape }, index) => {
      enter({ name, operator: "input", shape });
      tensors.set(name, new Tensor(inputNode(index, checkedSize(shape), isInteger(type)), shape, type));
    });
    const weights = new Map(model.graph.initializer.map((proto) => [proto.name, proto]));
    const tensorNamed = (name: string): Tensor => {
      const weight = weights.get(name);
      if (!tensors.has(name) && weight) tensors.set(name, stored(decodeTensor(weight)));
      if (!tensors.has(name)) throw malformed(`Nothing gives the value ${quote(name)} before it is used`);
      return tensors.get(name)!;
    };

    for (const node of neededNodes(model.graph)) {
      const place: Place = { name: nameOf(node), operator: node.opType, shape: [] };
      enter(place);
      const outputs = inNode(node, () => lowerNode(node, model, tensorNamed, stored));
      for (const [name, tensor] of outputs) tensors.set(name, tensor);
      place.shape = outputs[0][1].shape;
    }
    const outputs = model.graph.output.map(({ name }) => ({ name, tensor: tensorNamed(name) }));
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

function lowerNode(
  node: NodeProto,
  model: OnnxModel,
  tensorNamed: (name: string) => Tensor,
  stored: (tensor: Tensor) => Tensor,
): [string, Tensor][] {
  const domain = domainOf(node.domain);
  const inputs = node.input.map((name) => (name === "" ? undefined : tensorNamed(name)));
  const call = new Call(node, inputs, model.opsets.get(domain)!, stored);
  const results = [findOperator(domain, node.opType)!(call)].flat();
  call.assertAllRead();
  return node.output.flatMap((name, i): [string, Tensor][] => {
    const tensor = results[i];
    if (name === "") return [];
    if (tensor === undefined) throw unsupported(`Output ${i + 1} is not supported`);
    return [[name, asStored(tensor)]];
  });
}

/** A folded float32 is rounded as a runtime would round it: it may be a threshold, or decide a shape. */
function asStored(tensor: Tensor): Tensor {
  const { node, shape, type } = tensor;
  if (type !== "float32" || node.op !== "constant") return tensor;
  return node.values.every((value) => Math.fround(value) === value)
    ? tensor
    : Tensor.of(node.values.map(Math.fround), shape);
}

/** The nodes that the outputs depend on, each after those that feed it. */
function neededNodes(graph: GraphProto): NodeProto[] {
  const makers = new Map(graph.node.flatMap((node) => node.output.map((name) => [name, node] as const)));
  makers.delete("");
  const [entered, ordered] = [new Set<NodeProto>(), [] as NodeProto[]];
  const stack: (string | NodeProto)[] = graph.output.map(({ name }) => name).reverse();
  for (let item = stack.pop(); item !== undefined; item = stack.pop()) {
    if (typeof item !== "string") {
      ordered.push(item);
      continue;
    }
    const maker = makers.get(item);
    if (maker === undefined || entered.has(maker)) continue;
    entered.add(maker);
    stack.push(maker);
    for (const name of maker.input.toReversed()) stack.push(name);
  }
  return ordered;
}

function inNode<T>(node: NodeProto, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof LemmaError)) throw error;
    throw new LemmaError(`In the ${node.opType} node ${quote(nameOf(node))}: ${error.problem}`, error.remedy);
  }
}

function nameOf(node: NodeProto): string {
  return node.name || (node.output.find(Boolean) ?? "");
}
