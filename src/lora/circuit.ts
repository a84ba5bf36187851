// A module as a model: two products of whole numbers, with nothing rounded. It is compiled with stand-in
// weights, so the circuit follows from a shape alone. Anyone can then rebuild it, and modules of one shape
// can share a setup.

import fs from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { create, toBinary } from "@bufbuild/protobuf";
import { AttributeProto_AttributeType, ModelProtoSchema, TensorProto_DataType } from "onnx-buf";
import type { CurveName } from "../circuit/field";
import { encodeCircuit } from "../circuit/file";
import { modelProgram } from "../programs/model";
import type { Range } from "../programs/model/ranges";
import { sha256 } from "../receipt/key";
import type { CompiledProgram } from "../receipt/program";
import type { Reporter } from "../support/reporter";
import { RANGES } from "./numbers";
import type { Shape } from "./statement";

const { INT32, DOUBLE } = TensorProto_DataType;

export async function compileShape(
  shape: Shape,
  curve: CurveName,
  reporter: Reporter,
): Promise<{ compiled: CompiledProgram; circuitHash: string }> {
  const within = (limit: number): Range => [-limit, limit - 1];
  const folder = await fs.mkdtemp(path.join(os.tmpdir(), "lemma-lora-"));
  try {
    const model = path.join(folder, "module.onnx");
    await fs.writeFile(model, standIn(shape));
    const compiled = await modelProgram("lora", {
      model,
      curve,
      range: { activations: within(RANGES.activation), exponents: within(RANGES.exponent) },
      visibility: { inputs: "public", weights: "private", outputs: "public" },
    }).compile(undefined, reporter);
    return { compiled, circuitHash: sha256(encodeCircuit(compiled.circuit)) };
  } finally {
    await fs.rm(folder, { recursive: true, force: true });
  }
}

/** No node reads `exponents`. As a public input, it is bound by the proof all the same. */
function standIn({ tokens, inputs, rank, outputs }: Shape): Uint8Array {
  const input = (name: string, lengths: number[]): object => {
    const dim = lengths.map((length) => ({ value: { case: "dimValue", value: BigInt(length) } }));
    return { name, type: { value: { case: "tensorType", value: { elemType: INT32, shape: { dim } } } } };
  };
  // A private tensor's range is the least that holds its values.
  const weight = (name: string, rows: number, columns: number): object => ({
    name,
    dataType: INT32,
    dims: [rows, columns].map(BigInt),
    int32Data: Array<number>(rows * columns).fill(-RANGES.weight),
  });
  // Products of int32 would wrap. The compiler keeps whole numbers exact in any float type.
  const widen = (name: string): object => ({
    opType: "Cast",
    input: [name],
    output: [`wide ${name}`],
    attribute: [{ name: "to", type: AttributeProto_AttributeType.INT, i: BigInt(DOUBLE) }],
  });
  const graph = {
    input: [input("activations", [tokens, inputs]), input("exponents", [tokens])],
    initializer: [weight("A", inputs, rank), weight("B", rank, outputs)],
    node: [
      ...["activations", "A", "B"].map(widen),
      { opType: "MatMul", input: ["wide activations", "wide A"], output: ["hidden"] },
      { opType: "MatMul", input: ["hidden", "wide B"], output: ["deltas"] },
    ],
    output: [{ name: "deltas" }],
  };
  const model = create(ModelProtoSchema, { irVersion: 9n, opsetImport: [{ version: 17n }], graph });
  return toBinary(ModelProtoSchema, model);
}
