import fs from "node:fs/promises";
import type { Circuit } from "../src/circuit/circuit";
import { constraintCount } from "../src/circuit/constraint-system";
import type { TensorSpec } from "../src/circuit/signature";
import { type Side, visibilityOf } from "../src/circuit/statement";
import {
  estimateBatchGas,
  estimateSplitGas,
  estimateVerifyGas,
  splitWarning,
} from "../src/groth16/solidity/gas";
import { attached } from "../src/receipt/imported";
import { constraintsOf } from "../src/receipt/imported-run";
import { checkedProvingKey, type Key } from "../src/receipt/key";
import { estimateKeyBytes } from "../src/receipt/key-size";
import { toValue } from "../src/receipt/outputs";
import { partsOf } from "../src/receipt/parts";
import type { CompiledProgram } from "../src/receipt/program";
import type { InspectResult, ProgramOptions, TensorSummary } from "./api";
import { findKey, optionalInput } from "./keys";
import { kindOf } from "./kinds";
import type { Project } from "./project";
import { resolveTarget } from "./target";
import { BATCH } from "./terminal/inspection";

interface PartSize {
  readonly constraints: number;
  readonly keyBytes: number;
  readonly signals: number;
}

export async function perform(project: Project, options: ProgramOptions): Promise<InspectResult> {
  const call = await kindOf(project, options)?.inspect(options);
  if (call === undefined) return inspectCircuit(project, options);
  if (call.seal !== "groth16") return call;
  const { id, curve, layers, constraints, keyBytes, verifyGas, reads } = await inspectCircuit(
    project,
    options,
  );
  // Each estimate has the 21,000 of a transaction, and the second stands for the work of the seal's contract.
  return {
    ...call,
    ...(id && { id }),
    curve,
    layers,
    constraints,
    keyBytes,
    reads,
    verifyGas: call.verifyGas + verifyGas,
  };
}

async function inspectCircuit(project: Project, options: ProgramOptions): Promise<InspectResult> {
  const target = await resolveTarget(project, options);
  if ("key" in target) return inspectKey(project, target.key);
  const sample = await optionalInput(options);
  const key = await findKey(project, target, sample);
  if (key !== undefined) return inspectKey(project, key);

  const compiled = await target.program.compile(sample, project.reporter);
  const { curve, split } = compiled;
  const sizeOf = (circuit: Circuit): PartSize => ({
    constraints: constraintCount(circuit),
    keyBytes: estimateKeyBytes(curve, circuit),
    signals: circuit.publicCount,
  });
  const summary = { program: target.program.name, ...summarise(compiled) };
  if (split === undefined) return { ...summary, ...totalOf([sizeOf(compiled.circuit)]) };
  const parts = Array.from({ length: split.partCount }, (_, i) => sizeOf(split.part(i).circuit));
  return { ...summary, ...summariseParts(project, compiled, parts, split.linkCount) };
}

export { describe } from "./terminal/inspection";

async function inspectKey(project: Project, key: Key): Promise<InspectResult> {
  const { program, id, weightsCommitment } = key;
  const summary = { program, id, ...summarise(key), ...(weightsCommitment && { weightsCommitment }) };
  const bytesOf = async (file: string): Promise<number> => (await fs.stat(file)).size;
  if (key.parts !== undefined) {
    const parts: PartSize[] = [];
    for (const part of partsOf(key)) {
      const keyBytes = await bytesOf(await checkedProvingKey(part));
      parts.push({ constraints: part.constraints, keyBytes, signals: part.signals.length });
    }
    return { ...summary, ...summariseParts(project, key, parts, key.links!) };
  }
  const zkey = await (key.setup === "imported" ? attached(key, "zkey") : checkedProvingKey(key));
  if (zkey === undefined) return summary;
  return {
    ...summary,
    constraints: key.constraints ?? (await constraintsOf(zkey)),
    keyBytes: await bytesOf(zkey),
  };
}

function totalOf(parts: readonly PartSize[]): Pick<InspectResult, "constraints" | "keyBytes"> {
  const sum = (field: keyof PartSize): number => parts.reduce((total, part) => total + part[field], 0);
  return { constraints: sum("constraints"), keyBytes: sum("keyBytes") };
}

/** A batch shares nothing between the runs of a split program. */
function summariseParts(
  { reporter }: Project,
  { curve, signature }: Pick<CompiledProgram, "curve" | "signature">,
  parts: readonly PartSize[],
  links: number,
): Partial<InspectResult> {
  const signals = parts.map((part) => part.signals);
  const warning = splitWarning(curve, signature, signals, links);
  if (warning !== undefined) reporter.note(warning);
  const gas = estimateSplitGas(curve, signature, signals, links);
  return {
    ...totalOf(parts),
    parts: parts.map(({ constraints }) => constraints),
    verifyGas: gas,
    batchGas: gas,
  };
}

function summarise({
  curve,
  signature,
  layers,
  call,
}: Pick<CompiledProgram, "curve" | "signature" | "layers" | "call">): Omit<
  InspectResult,
  "program" | "constraints" | "keyBytes"
> {
  return {
    seal: "groth16",
    curve,
    inputs: signature.inputs.map((spec) => summaryOf(spec, "inputs")),
    outputs: signature.outputs.map((spec) => summaryOf(spec, "outputs")),
    weights: signature.weights ? "private" : "fixed",
    layers,
    ...(call && { reads: call.reads.length }),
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
