// From a quantised graph to its whole circuit: the checked inputs and weights, the layers, the statement.

import { Builder } from "../../circuit/builder";
import { constraintCount } from "../../circuit/constraint-system";
import { scalarField } from "../../circuit/field";
import type { Int } from "../../circuit/int";
import { Recorder } from "../../circuit/recorder";
import { sizeOf, type TensorSpec } from "../../circuit/signature";
import { longestSumFor, splitCircuit } from "../../circuit/split";
import { committedSpecs, publishStatement } from "../../circuit/statement";
import type { CompiledProgram, Layer } from "../../receipt/program";
import { LemmaError, quote } from "../../support/errors";
import type { Reporter } from "../../support/reporter";
import { emit, widthOf } from "./fixed/emit";
import { checkConstraints, checkMemory, estimateConstraints } from "./fixed/estimate";
import { privateWeights } from "./fixed/weights";
import { checkLimit } from "./limits";
import type { Prepared } from "./prepare";
import { DEFAULT_MAX_CONSTRAINTS, type ModelSettings } from "./settings";
import { outputSpecs } from "./specs";
import { markInputs, markOutputs } from "./visibility";

export function buildCircuit(
  prepared: Prepared,
  settings: ModelSettings,
  reporter: Reporter,
): Omit<CompiledProgram, "identity"> {
  const { graph, readers, float } = prepared;
  const { curve, visibility } = settings;
  const inputs = markInputs(prepared.inputs, visibility);
  const weights = weightsOf(prepared, settings);
  checkConstraints(graph, readers);
  const { maxConstraints = DEFAULT_MAX_CONSTRAINTS } = settings;
  // The estimate is rough, and the order matters only if the circuit is split.
  const byDemand = estimateConstraints(graph, readers) > maxConstraints / 2;
  checkMemory(graph, readers, !byDemand);

  const field = scalarField(curve);
  const recorder = new Recorder(field);
  const builder = new Builder(field, {
    recorder,
    longestSum: byDemand ? longestSumFor(maxConstraints) : Infinity,
  });
  const layers: Layer[] = [];
  const take = (operator: string, spec: TensorSpec): Int[] => {
    const { name, shape, fractionBits } = spec;
    const before = builder.constraintCount;
    builder.label(`the ${operator} ${quote(name)}`);
    const values = Array.from({ length: sizeOf(shape) }, () => builder.input(spec));
    const constraints = builder.constraintCount - before;
    layers.push({ name, operator, shape, fractionBits, bits: widthOf(values), constraints });
    return values;
  };
  const wires = {
    inputs: inputs.map((spec) => take("input", spec)),
    weights: weights.map(({ spec }) => take("weight", spec)),
  };
  const progress = (done: number): void => reporter.progress("Building the circuit", done);
  const result = emit(builder, prepared, wires, progress, { byDemand });
  layers.push(...result.layers);

  const outputs = markOutputs(outputSpecs(float.outputs, result.outputs, graph), visibility);
  const isHidden = weights.length > 0;
  const signature = { inputs, outputs, ...(isHidden && { weights: weights.map(({ spec }) => spec) }) };
  const before = builder.constraintCount;
  builder.label("the outputs");
  publishStatement(builder, signature, {
    inputs: wires.inputs.flat(),
    weights: wires.weights.flat(),
    outputs: result.outputs.flat(),
  });
  checkLimit("constraints", builder.constraintCount, "The circuit would have", "constraints");
  const commitments = committedSpecs(signature).length + Number(isHidden);
  if (commitments > 0) {
    const constraints = builder.constraintCount - before;
    const row = { shape: [commitments], fractionBits: 0, bits: 0, constraints };
    layers.push({ name: "commitments", operator: "Poseidon", ...row });
  }
  const circuit = builder.finish();
  return {
    curve,
    circuit,
    ...(constraintCount(circuit) > maxConstraints && {
      split: splitCircuit(circuit, recorder, maxConstraints),
    }),
    signature,
    layers,
    ...(isHidden && { weights: { values: weights.flatMap(({ values }) => values) } }),
  };
}

/** None if the weights are fixed. */
export function weightsOf({ graph }: Prepared, settings: ModelSettings): ReturnType<typeof privateWeights> {
  const weights = privateWeights(graph);
  if (weights.length > 0 || settings.visibility?.weights !== "private") return weights;
  throw new LemmaError(
    'visibility.weights is "private", but the model has no weights that Lemma can hide.',
    'Set it to "fixed". Scalars, shapes and indices always stay in the circuit.',
  );
}
