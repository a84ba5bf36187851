import fs from "node:fs/promises";
import { constraintCount } from "../src/circuit/constraint-system";
import type { TensorSpec } from "../src/circuit/signature";
import { type Side, visibilityOf } from "../src/circuit/statement";
import { estimateBatchGas, estimateVerifyGas } from "../src/groth16/solidity/gas";
import { attached } from "../src/receipt/imported";
import { constraintsOf } from "../src/receipt/imported-run";
import { checkedProvingKey, type Key } from "../src/receipt/key";
import { estimateKeyBytes } from "../src/receipt/key-size";
import { toValue } from "../src/receipt/outputs";
import type { CompiledProgram } from "../src/receipt/program";
import type { InspectResult, ProgramOptions, TensorSummary } from "./api";
import { findKey, optionalInput } from "./keys";
import type { Project } from "./project";
import { resolveTarget } from "./target";
import { fields, shown, table } from "./terminal/format";

const BATCH = 16;

export async function perform(project: Project, options: ProgramOptions): Promise<InspectResult> {
  const target = await resolveTarget(project, options);
  if ("key" in target) return inspectKey(target.key);
  const sample = await optionalInput(options);
  const key = await findKey(project, target, sample);
  if (key !== undefined) return inspectKey(key);

  const compiled = await target.program.compile(sample, project.reporter);
  return {
    program: target.program.name,
    ...summarise(compiled),
    constraints: constraintCount(compiled.circuit),
    keyBytes: estimateKeyBytes(compiled.curve, compiled.circuit),
  };
}

export function describe(result: InspectResult): string[] {
  const { program, id, curve, inputs, outputs, layers, constraints, keyBytes, verifyGas, batchGas } = result;
  const edge = (
    role: string,
    { name, type, shape, fractionBits, min, max, visibility }: TensorSummary,
  ): (string | number)[] => {
    return [role, shown(name), visibility, type, `[${shape.join(", ")}]`, fractionBits, `${min} to ${max}`];
  };
  return [
    ...table(
      ["", "Name", "Visibility", "Type", "Shape", "Fraction bits", "Range"],
      [...inputs.map((input) => edge("input", input)), ...outputs.map((output) => edge("output", output))],
    ),
    "",
    ...table(
      ["Layer", "Operator", "Shape", "Fraction bits", "Bits", "Constraints"],
      layers.map(({ name, operator, shape, fractionBits, bits, constraints }) => {
        return [shown(name), shown(operator), `[${shape.join(", ")}]`, fractionBits, bits, constraints];
      }),
    ),
    "",
    ...fields({
      program,
      id,
      curve,
      weights: [result.weights, result.weightsCommitment].filter(Boolean).join(", committed to as "),
      constraints,
      "proving key":
        keyBytes === undefined ? "none" : `${id === undefined ? "about " : ""}${megabytes(keyBytes)}`,
      "gas to verify": `about ${verifyGas.toLocaleString("en-US")}, or ${batchGas.toLocaleString("en-US")} each in a batch of ${BATCH}`,
    }),
  ];
}

async function inspectKey(key: Key): Promise<InspectResult> {
  const zkey = await (key.setup === "imported" ? attached(key, "zkey") : checkedProvingKey(key));
  return {
    program: key.program,
    id: key.id,
    ...summarise(key),
    ...(key.weightsCommitment && { weightsCommitment: key.weightsCommitment }),
    ...(zkey !== undefined && {
      constraints: key.constraints ?? (await constraintsOf(zkey)),
      keyBytes: (await fs.stat(zkey)).size,
    }),
  };
}

function summarise({
  curve,
  signature,
  layers,
}: Pick<CompiledProgram, "curve" | "signature" | "layers">): Omit<
  InspectResult,
  "program" | "constraints" | "keyBytes"
> {
  return {
    curve,
    inputs: signature.inputs.map((spec) => summaryOf(spec, "inputs")),
    outputs: signature.outputs.map((spec) => summaryOf(spec, "outputs")),
    weights: signature.weights ? "private" : "fixed",
    layers,
    verifyGas: estimateVerifyGas(curve, signature),
    batchGas: Math.ceil(estimateBatchGas(curve, signature, BATCH) / BATCH),
  };
}

function summaryOf(spec: TensorSpec, side: Side): TensorSummary {
  const { name, type, shape, fractionBits, min, max } = spec;
  return {
    name,
    type,
    shape,
    fractionBits,
    min: toValue(min, fractionBits),
    max: toValue(max, fractionBits),
    visibility: visibilityOf(spec, side),
  };
}

function megabytes(bytes: number): string {
  return `${(bytes / 1e6).toFixed(bytes < 1e6 ? 2 : 1)} MB`;
}
