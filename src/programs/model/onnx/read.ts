import { createHash } from "node:crypto";
import { fromBinary } from "@bufbuild/protobuf";
import {
  type FunctionProto,
  type GraphProto,
  type ModelProto,
  ModelProtoSchema,
  type ValueInfoProto,
} from "onnx-buf";
import { LemmaError, quote } from "../../../support/errors";
import { readFile } from "../../../support/files";
import { malformed, unsupported } from "../errors";
import type { DataType } from "../graph/data-type";
import { LIMITS } from "../limits";
import { loadExternalData } from "./external";
import { dataTypeOf } from "./tensor";
import { domainOf, functionKey } from "./walk";

export interface ModelInput {
  readonly name: string;
  readonly type: DataType;
  /** A string is a dimension that the sample fixes, and is empty if it has no name. Unset: any shape. */
  readonly shape?: readonly (number | string)[];
}

export interface OnnxModel {
  /** SHA-256 of the file, then of its external weights, in hex. */
  readonly hash: string;
  readonly graph: GraphProto;
  readonly inputs: readonly ModelInput[];
  /** By domain. The default domain is "". */
  readonly opsets: ReadonlyMap<string, number>;
  readonly functions: ReadonlyMap<string, FunctionProto>;
}

export async function readModel(file: string): Promise<OnnxModel> {
  const bytes = await readFile(file, "model", LIMITS.bytes);
  const model = parse(bytes, file);
  const { graph, functions } = model;
  if (graph.sparseInitializer.length > 0)
    throw unsupported("The model has sparse weights", "Export it with dense ones.");
  const weights = new Set(graph.initializer.map(({ name }) => name));
  const inputs = graph.input.filter(({ name }) => !weights.has(name)).map(inputOf);
  for (const [role, list] of [["inputs", inputs] as const, ["outputs", graph.output] as const]) {
    if (new Set(list.map(({ name }) => name)).size < list.length) throw malformed(`Two ${role} share a name`);
  }
  const hash = createHash("sha256").update(bytes);
  for (const weights of await loadExternalData(model, file)) hash.update(weights);
  const imports = [...functions.flatMap(({ opsetImport }) => opsetImport), ...model.opsetImport];
  return {
    hash: hash.digest("hex"),
    graph,
    inputs,
    opsets: new Map(imports.map(({ domain, version }) => [domainOf(domain), Number(version)])),
    functions: new Map(functions.map((body) => [functionKey(body.domain, body.name, body.overload), body])),
  };
}

function parse(bytes: Buffer, file: string): ModelProto & { graph: GraphProto } {
  let model: ModelProto | undefined;
  let cause: unknown;
  try {
    model = fromBinary(ModelProtoSchema, bytes, { readUnknownFields: false });
  } catch (error) {
    cause = error;
  }
  const graph = model?.graph;
  if (model && graph && graph.output.length > 0 && model.opsetImport.length > 0) return { ...model, graph };
  const [problem, remedy] = diagnose(bytes);
  throw new LemmaError(`The model ${quote(file)} ${problem}.`, remedy, { cause });
}

function diagnose(bytes: Buffer): [problem: string, remedy: string] {
  const start = bytes.toString("latin1", 0, 64);
  const again = "Export or download it again.";
  const convert = "Export the model as ONNX, with torch.onnx.export, tf2onnx or skl2onnx.";
  if (bytes.length === 0) return ["is empty", again];
  if (start.startsWith("version https://git-lfs")) return ["is a Git LFS pointer", "Run `git lfs pull`."];
  if (start.startsWith("PK")) return ["is not ONNX, but a zip file, as PyTorch and Keras save", convert];
  // An ONNX file opens with its IR version.
  if (bytes[0] === 8 && bytes[1] < 32) return ["is cut short or damaged", again];
  return ["is not an ONNX file", convert];
}

function inputOf({ name, type }: ValueInfoProto): ModelInput {
  if (type?.value.case !== "tensorType") {
    throw unsupported(
      `The input ${quote(name)} is not a tensor`,
      "Export the model with tensors as its inputs.",
    );
  }
  const { elemType, shape } = type.value.value;
  const lengths = shape?.dim.map(({ value }) => {
    if (value.case === "dimValue" && value.value >= 0n) return Number(value.value);
    return value.case === "dimParam" ? value.value : "";
  });
  return { name, type: dataTypeOf(elemType), shape: lengths };
}
