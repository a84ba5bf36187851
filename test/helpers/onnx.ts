import { create, toBinary } from "@bufbuild/protobuf";
import { AttributeProto_AttributeType as Kind, ModelProtoSchema } from "onnx-buf";
import { randomValues } from "./random";

const TYPES = {
  float32: [1, Float32Array],
  uint8: [2, Uint8Array],
  int8: [3, Int8Array],
  int32: [6, Int32Array],
  int64: [7, BigInt64Array],
  bool: [9, Uint8Array],
  float64: [11, Float64Array],
} as const;
export type TypeName = keyof typeof TYPES;

export interface TestTensor {
  shape: number[];
  data: (number | bigint)[];
  type?: TypeName;
}
/** Whole numbers make an integer attribute. Wrap them in `float` or `floats` to make a float one. */
export type TestAttribute =
  number | string | number[] | string[] | TestTensor | { f: number } | { floats: number[] };
export interface TestNode {
  op: string;
  inputs: string[];
  outputs: string[];
  attributes?: Record<string, TestAttribute>;
  name?: string;
  domain?: string;
}
export interface TestModel {
  inputs: Record<string, { shape: (number | string)[]; type?: TypeName }>;
  /** Their types are left for the runtime to infer. */
  outputs: string[];
  nodes: TestNode[];
  weights?: Record<string, TestTensor>;
  opset?: number;
  mlOpset?: number;
}

export const float = (f: number) => ({ f });
export const floats = (values: number[]) => ({ floats: values });
export const ints = (...data: (number | bigint)[]): TestTensor => ({
  shape: [data.length],
  data,
  type: "int64",
});
export const scalar = (value: number | bigint, type?: TypeName): TestTensor => ({
  shape: [],
  data: [value],
  type,
});

export function randomTensor(shape: number[], seed: number, scale = 1): TestTensor {
  const size = shape.reduce((a, b) => a * b, 1);
  return { shape, data: randomValues(size, seed, scale) };
}

export function node(
  op: string,
  inputs: string[],
  outputs: string | string[],
  attributes?: TestNode["attributes"],
) {
  return { op, inputs, outputs: [outputs].flat(), attributes };
}

export function typedArrayOf({ data, type = "float32" }: TestTensor) {
  const constructor = TYPES[type][1];
  return constructor === BigInt64Array
    ? BigInt64Array.from(data, BigInt)
    : new (constructor as Float32ArrayConstructor)(data.map(Number));
}

export function buildModel({
  inputs,
  outputs,
  nodes,
  weights = {},
  opset = 17,
  mlOpset,
}: TestModel): Uint8Array {
  const model = create(ModelProtoSchema, {
    irVersion: 9n,
    opsetImport: [
      { version: BigInt(opset) },
      ...(mlOpset ? [{ domain: "ai.onnx.ml", version: BigInt(mlOpset) }] : []),
    ],
    graph: {
      name: "test",
      input: Object.entries(inputs).map(([name, { shape, type = "float32" }]) => ({
        name,
        type: {
          value: {
            case: "tensorType" as const,
            value: { elemType: TYPES[type][0], shape: { dim: shape.map(dimension) } },
          },
        },
      })),
      output: outputs.map((name) => ({ name })),
      initializer: Object.entries(weights).map(([name, tensor]) => tensorProto(name, tensor)),
      node: nodes.map(({ op, inputs, outputs, attributes = {}, name, domain }) => ({
        opType: op,
        name,
        domain,
        input: inputs,
        output: outputs,
        attribute: Object.entries(attributes).map(([key, value]) => ({ name: key, ...attribute(value) })),
      })),
    },
  });
  return toBinary(ModelProtoSchema, model);
}

/** Input "x" [1, 4], Gemm, Relu, Gemm, output "y" [1, 3]. */
export function tinyModel(seed = 1): Uint8Array {
  return buildModel({
    inputs: { x: { shape: [1, 4] } },
    outputs: ["y"],
    weights: {
      w1: randomTensor([4, 5], 4 * seed),
      b1: randomTensor([5], 4 * seed + 1),
      w2: randomTensor([5, 3], 4 * seed + 2),
      b2: randomTensor([3], 4 * seed + 3),
    },
    nodes: [
      node("Gemm", ["x", "w1", "b1"], "h"),
      node("Relu", ["h"], "r"),
      node("Gemm", ["r", "w2", "b2"], "y"),
    ],
  });
}

function dimension(length: number | string) {
  return typeof length === "string"
    ? { value: { case: "dimParam" as const, value: length } }
    : { value: { case: "dimValue" as const, value: BigInt(length) } };
}

function tensorProto(name: string, tensor: TestTensor) {
  const rawData = new Uint8Array(typedArrayOf(tensor).buffer);
  return { name, dims: tensor.shape.map(BigInt), dataType: TYPES[tensor.type ?? "float32"][0], rawData };
}

function attribute(value: TestAttribute) {
  const encode = (text: string) => new TextEncoder().encode(text);
  if (typeof value === "string") return { type: Kind.STRING, s: encode(value) };
  if (typeof value === "number") {
    return Number.isInteger(value) ? { type: Kind.INT, i: BigInt(value) } : { type: Kind.FLOAT, f: value };
  }
  if ("f" in value) return { type: Kind.FLOAT, f: value.f };
  if ("floats" in value) return { type: Kind.FLOATS, floats: value.floats };
  if ("data" in value) return { type: Kind.TENSOR, t: tensorProto("", value) };
  return typeof value[0] === "string"
    ? { type: Kind.STRINGS, strings: (value as string[]).map(encode) }
    : { type: Kind.INTS, ints: (value as number[]).map(BigInt) };
}
