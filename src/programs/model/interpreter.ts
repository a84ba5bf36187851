// Goes through a graph's nodes, and those of the graphs and functions that they call, lowering each.

import type { AttributeProto, FunctionProto, GraphProto, NodeProto, TensorProto } from "onnx-buf";
import { LemmaError, quote } from "../../support/errors";
import { hidden } from "./concealment";
import { malformed, unsupported } from "./errors";
import { enter } from "./graph/build";
import { isInteger } from "./graph/data-type";
import type { Place } from "./graph/node";
import { Tensor } from "./graph/tensor";
import { checkLimit } from "./limits";
import type { OnnxModel } from "./onnx/read";
import { decodeTensor } from "./onnx/tensor";
import { domainOf, functionOf, nameOf, neededNodes, outputNames } from "./onnx/walk";
import { findOperator } from "./operators";
import { Call, TensorList, type Value } from "./operators/call";

/** What a graph or a function's body can see. */
interface Scope {
  readonly values: Map<string, Value | undefined>;
  readonly weights: ReadonlyMap<string, TensorProto>;
  /** Those of the call, inside a function. */
  readonly attributes: readonly AttributeProto[];
  readonly outer?: Scope;
  readonly depth: number;
}

/** An error that names its node already. */
class NodeError extends LemmaError {}

export class Interpreter {
  /** A loop's body must not get new private weights in each round. */
  readonly #weights = new Map<TensorProto, Tensor>();

  constructor(
    readonly model: OnnxModel,
    readonly hidesWeights: boolean,
  ) {}

  run(graph: GraphProto, inputs: ReadonlyMap<string, Value>, outer?: Scope): Value[] {
    const weights = new Map(graph.initializer.map((proto) => [proto.name, proto]));
    const scope = {
      values: new Map(inputs),
      weights,
      attributes: outer?.attributes ?? [],
      outer,
      depth: (outer?.depth ?? 0) + 1,
    };
    return this.#runNodes(graph.node, outputNames(graph), scope);
  }

  #runNodes(nodes: readonly NodeProto[], outputs: readonly string[], scope: Scope): Value[] {
    checkLimit("nesting", scope.depth, "The model nests at least", "graphs");
    for (const node of neededNodes(nodes, outputs)) {
      try {
        this.#lower(withAttributes(node, scope.attributes), scope);
      } catch (error) {
        if (!(error instanceof LemmaError) || error instanceof NodeError) throw error;
        throw new NodeError(
          `In the ${node.opType} node ${quote(nameOf(node))}: ${error.problem}`,
          error.remedy,
        );
      }
    }
    return outputs.map((name) => this.#find(name, scope) ?? missing(name));
  }

  #lower(node: NodeProto, scope: Scope): void {
    const place: Place = { name: nameOf(node), operator: node.opType, shape: [] };
    enter(place);
    const inputs = node.input.map((name) => (name === "" ? undefined : this.#find(name, scope)));
    enter(
      place,
      inputs.reduce((total, value) => total + sizeOf(value), 0),
    );
    const body = functionOf(node, this.model.functions);
    const results = body
      ? this.#callFunction(body, node, inputs, scope)
      : this.#callOperator(node, inputs, scope);

    node.output.forEach((name, i) => {
      const value = results[i];
      if (name === "") return;
      if (value === undefined) throw unsupported(`Output ${i + 1} is not supported`);
      scope.values.set(name, value instanceof Tensor ? asStored(value) : value);
    });
    if (results[0] instanceof Tensor) place.shape = results[0].shape;
  }

  #callOperator(node: NodeProto, inputs: (Value | undefined)[], scope: Scope): (Value | undefined)[] {
    const domain = domainOf(node.domain);
    const call = new Call(node, inputs, {
      opset: this.model.opsets.get(domain)!,
      hidesWeights: this.hidesWeights,
      run: (graph, given) => {
        enter({ name: nameOf(node), operator: node.opType, shape: [] }, graph.node.length);
        if (given.length !== graph.input.length)
          throw malformed(`A subgraph gets ${given.length} of its ${graph.input.length} inputs`);
        return this.run(graph, new Map(graph.input.map(({ name }, i) => [name, given[i]])), scope);
      },
    });
    const results = [findOperator(domain, node.opType)!(call)].flat();
    call.assertAllRead();
    return results;
  }

  #callFunction(
    body: FunctionProto,
    node: NodeProto,
    inputs: (Value | undefined)[],
    { depth }: Scope,
  ): Value[] {
    const values = new Map(body.input.map((name, i) => [name, inputs[i]]));
    const attributes = [...node.attribute, ...body.attributeProto];
    enter({ name: nameOf(node), operator: node.opType, shape: [] }, body.node.length);
    return this.#runNodes(body.node, body.output, {
      values,
      weights: new Map(),
      attributes,
      depth: depth + 1,
    });
  }

  /** Undefined for a function's input that its caller left out. */
  #find(name: string, scope: Scope | undefined): Value | undefined {
    if (scope === undefined) return missing(name);
    const proto = scope.weights.get(name);
    if (scope.values.has(name)) return scope.values.get(name);
    if (proto === undefined) return this.#find(name, scope.outer);
    if (!this.#weights.has(proto))
      this.#weights.set(proto, this.hidesWeights ? hidden(decodeTensor(proto)) : decodeTensor(proto));
    return this.#weights.get(proto);
  }
}

/** Fills in the attributes that a function's node takes from the call. */
function withAttributes(node: NodeProto, given: readonly AttributeProto[]): NodeProto {
  const attribute = node.attribute.flatMap((own) => {
    const source = own.refAttrName ? given.find(({ name }) => name === own.refAttrName) : own;
    return source ? [edited(source, { name: own.name })] : [];
  });
  return edited(node, { attribute });
}

/** A message keeps its defaults on its prototype, which spreading would lose. */
function edited<T extends object>(message: T, fields: Partial<T>): T {
  return Object.assign(Object.create(message) as T, fields);
}

/** A folded float32 is rounded as a runtime would round it: it may be a threshold, or decide a shape. */
function asStored(tensor: Tensor): Tensor {
  const { node, shape, type } = tensor;
  if (isInteger(type) && !node.whole) {
    throw unsupported(
      `Its ${type} result would come from inexact arithmetic`,
      "Cast its operands to floats.",
    );
  }
  if (type !== "float32" || node.op !== "constant") return tensor;
  return node.values.every((value) => Object.is(Math.fround(value), value))
    ? tensor
    : Tensor.of(node.values.map(Math.fround), shape);
}

function sizeOf(value: Value | undefined): number {
  return value instanceof TensorList ? value.items.length : (value?.size ?? 0);
}

function missing(name: string): never {
  throw malformed(`Nothing gives the value ${quote(name)} before it is used`);
}
