import {
  type AttributeProto,
  AttributeProto_AttributeType as Kind,
  type GraphProto,
  type NodeProto,
} from "onnx-buf";
import { quote } from "../../../support/errors";
import { hidden } from "../concealment";
import { malformed, unsupported } from "../errors";
import { axisIn } from "../graph/shape";
import { Tensor } from "../graph/tensor";
import { decodeTensor } from "../onnx/tensor";

/** ONNX's sequence. */
export class TensorList {
  constructor(readonly items: readonly Tensor[]) {}
}

export type Value = Tensor | TensorList;

/** Lowers one node. A missing output is one that Lemma cannot give. */
export type Operator = (call: Call) => Value | readonly (Value | undefined)[];
export type Operators = Readonly<Record<string, Operator>>;

export interface Surroundings {
  readonly opset: number;
  readonly hidesWeights: boolean;
  readonly run: (graph: GraphProto, inputs: readonly Value[]) => Value[];
}

export function asTensor(value: Value | undefined): Tensor {
  if (value instanceof Tensor) return value;
  throw malformed(value ? "A list stands where a tensor belongs" : "A subgraph gives too few results");
}

/** One node's inputs and attributes. An attribute with no fallback is required. */
export class Call {
  readonly opset: number;
  readonly hidesWeights: boolean;
  readonly #run: Surroundings["run"];
  readonly #node: NodeProto;
  readonly #inputs: readonly (Value | undefined)[];
  readonly #unread: Set<string>;

  constructor(node: NodeProto, inputs: readonly (Value | undefined)[], surroundings: Surroundings) {
    ({ opset: this.opset, hidesWeights: this.hidesWeights, run: this.#run } = surroundings);
    this.#node = node;
    this.#inputs = inputs;
    this.#unread = new Set(node.attribute.map(({ name }) => name));
  }

  get outputCount(): number {
    return this.#node.output.length;
  }

  wantsOutput(index: number): boolean {
    return Boolean(this.#node.output[index]);
  }

  input(index = 0): Tensor {
    return asTensor(this.value(index));
  }

  value(index: number): Value {
    const value = this.#inputs[index];
    if (value === undefined) throw malformed(`Input ${index + 1} is missing`);
    return value;
  }

  /** The inputs from one on. */
  values(first: number): Value[] {
    return this.#inputs.slice(first).map((_, i) => this.value(first + i));
  }

  /** The first input, which is a list. */
  tensorList(): readonly Tensor[] {
    const value = this.value(0);
    if (value instanceof TensorList) return value.items;
    throw malformed("A tensor stands where a list belongs");
  }

  /** For each tensor of weights that the node itself holds, since they may have to stay private. */
  stored(weights: Tensor): Tensor {
    return this.hidesWeights ? hidden(weights) : weights;
  }

  /** The first `count` inputs, or all. */
  inputs(count = Math.max(1, this.#inputs.length)): Tensor[] {
    return Array.from({ length: count }, (_, i) => this.input(i));
  }

  optional(index: number): Tensor | undefined {
    return this.#inputs[index] && this.input(index);
  }

  /** An optional input that decides the circuit's shape, so that the model's inputs can have no say in it. */
  fixed(index: number): number[] | undefined {
    const tensor = this.optional(index);
    if (tensor === undefined) return undefined;
    const values = tensor.node.op === "weight" ? tensor.node.stored : tensor.known;
    if (values) return Array.from(values);
    throw unsupported(
      `Input ${index + 1} depends on the model's inputs, but a circuit's shape is fixed`,
      "Export the model with a constant there.",
    );
  }

  /** A list that later opsets moved from an attribute to an input. */
  list(name: string, index: number, fallback?: number[]): number[] {
    return this.fixed(index) ?? this.ints(name, fallback);
  }

  /** An axis of the first input, counted from 0. */
  axis(fallback?: number): number {
    return axisIn(this.input().rank, this.int("axis", fallback));
  }

  has(name: string): boolean {
    return this.#node.attribute.some((attribute) => attribute.name === name);
  }

  int(name: string, fallback?: number): number {
    return this.#read(name, Kind.INT, ({ i }) => Number(i), fallback);
  }

  flag(name: string, fallback = false): boolean {
    return this.int(name, Number(fallback)) !== 0;
  }

  ints(name: string, fallback?: number[]): number[] {
    return this.#read(name, Kind.INTS, ({ ints }) => ints.map(Number), fallback);
  }

  exactInts(name: string): bigint[] {
    return this.#read(name, this.#kindOf(name), ({ i, ints, type }) => (type === Kind.INT ? [i] : ints));
  }

  float(name: string, fallback?: number): number {
    return this.#read(name, Kind.FLOAT, ({ f }) => f, fallback);
  }

  floats(name: string, fallback?: number[]): number[] {
    return this.#read(name, Kind.FLOATS, ({ floats }) => floats, fallback);
  }

  string(name: string, fallback?: string): string {
    return this.#read(name, Kind.STRING, ({ s }) => textOf(s), fallback);
  }

  strings(name: string, fallback?: string[]): string[] {
    return this.#read(name, Kind.STRINGS, ({ strings }) => strings.map(textOf), fallback);
  }

  /** One of `choices`, of which the first is the default. */
  choice<const T extends string>(name: string, choices: readonly T[]): T {
    const value = this.string(name, choices[0]) || choices[0];
    const chosen = choices.find((choice) => choice === value);
    if (chosen !== undefined) return chosen;
    throw unsupported(`The ${name} ${quote(value)} is not supported`, `Use one of: ${choices.join(", ")}.`);
  }

  tensor(name: string): Tensor {
    const proto = this.#read(name, Kind.TENSOR, ({ t }) => t);
    if (proto === undefined) throw malformed(`The attribute ${name} is empty`);
    return decodeTensor(proto);
  }

  /** A function that lowers the subgraph anew on each call. */
  subgraph(name: string): (inputs: readonly Value[]) => Value[] {
    const graph = this.#read(name, Kind.GRAPH, ({ g }) => g);
    if (graph === undefined) throw malformed(`The attribute ${name} is empty`);
    return (inputs) => this.#run(graph, inputs);
  }

  /** For attributes that have no bearing on the result. */
  ignore(...names: string[]): void {
    for (const name of names) this.#unread.delete(name);
  }

  /** An attribute that nothing read might have changed the result. */
  assertAllRead(): void {
    for (const name of this.#unread) throw unsupported(`The attribute ${quote(name)} is not supported`);
  }

  #kindOf(name: string): Kind {
    return this.#node.attribute.find((attribute) => attribute.name === name)?.type ?? Kind.UNDEFINED;
  }

  #read<T>(name: string, kind: Kind, value: (attribute: AttributeProto) => T, fallback?: T): T {
    this.#unread.delete(name);
    const attribute = this.#node.attribute.find((candidate) => candidate.name === name);
    if (attribute === undefined) {
      if (fallback === undefined) throw malformed(`The attribute ${name} is missing`);
      return fallback;
    }
    if (attribute.type !== kind) throw malformed(`The attribute ${name} has the wrong type`);
    return value(attribute);
  }
}

function textOf(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes);
}
