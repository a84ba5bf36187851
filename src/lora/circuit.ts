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
import { LemmaError } from "../support/errors";
import type { Reporter } from "../support/reporter";
import { LIMITS } from "./limits";
import { RANGES } from "./numbers";
import type { Shape } from "./statement";

const { INT32, DOUBLE } = TensorProto_DataType;
/** An activation's range check. A weight's is shorter, and its share of the commitment makes up for that. */
const VALUE_COST = 17;

export async function compileShape(
  shape: Shape,
  curve: CurveName,
  reporter: Reporter,
): Promise<{ compiled: CompiledProgram; circuitHash: string }> {
  checkSize(shape);
  const within = (limit: number): Range => [-limit, limit - 1];
  const folder = await fs.mkdtemp(path.join(os.tmpdir(), "lemma-lora-"));
  try {
    const model = path.join(folder, "module.onnx");
    await fs.writeFile(model, standIn(shape));
    const compiled = await modelProgram("lora", {
      model,
      curve,
      // So high that the compiler neither splits the circuit, nor orders it for a split.
      maxConstraints: 4 * LIMITS.constraints,
      range: { activations: within(RANGES.activation), exponents: within(RANGES.exponent) },
      visibility: { inputs: "public", weights: "private", outputs: "public" },
    }).compile(undefined, reporter);
    return { compiled, circuitHash: sha256(encodeCircuit(compiled.circuit)) };
  } finally {
    await fs.rm(folder, { recursive: true, force: true });
  }
}

/** Before anything is built, since a shape may come from a stranger's publication. */
export function checkSize({ tokens, inputs, rank, outputs }: Shape): void {
  const weights = rank * (inputs + outputs);
  const estimate = VALUE_COST * (tokens * inputs + weights) + tokens * weights;
  if (estimate <= LIMITS.constraints) return;
  throw new LemmaError(
    `A proof of ${tokens} tokens through ${inputs} by ${outputs} features at rank ${rank} would have about ${estimate} constraints, over the limit of ${LIMITS.constraints}.`,
    "Publish with fewer `tokens` in a proof, or train at a lower rank.",
  );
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
