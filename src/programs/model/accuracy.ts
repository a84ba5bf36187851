// Solves the circuit on each sample, as a prover would, and compares with the float model.

import { constraintCount } from "../../circuit/constraint-system";
import { fromFixed } from "../../circuit/fixed-point";
import { loadData } from "../../inputs/load";
import type { Accuracy, AccuracyRequest } from "../../receipt/accuracy";
import { type Reporter, silentReporter } from "../../support/reporter";
import { layerErrors } from "./accuracy/layers";
import { compareAll } from "./accuracy/compare";
import { loadRuntime, openReference } from "./accuracy/reference";
import { Solver } from "./accuracy/solver";
import { buildCircuit } from "./circuit";
import { calibrate, type Conditions, conditionsOf, type Dataset, datasetOf, runsOf } from "./conditions";
import type { OnnxModel } from "./onnx/read";
import { type Prepared, prepare } from "./prepare";
import { statedRanges } from "./ranges";
import type { ModelSettings } from "./settings";

type Stored = NonNullable<AccuracyRequest["stored"]>;

export async function measureAccuracy(
  model: OnnxModel,
  settings: ModelSettings,
  { data, stored }: AccuracyRequest,
  reporter: Reporter,
): Promise<Accuracy> {
  const runtime = await loadRuntime();
  reporter.progress("Reading the data", 0);
  const shapes = stored?.signature.inputs.map(({ shape }) => shape);
  const calibrated = await calibrate(model, settings, shapes);
  const dataset = datasetOf(model, await loadData(data), shapes ?? calibrated?.shapes, reporter);

  const conditions = calibrated ?? standIn(model, settings, dataset, stored, reporter);
  // A stored key's ranges and warnings were shown when it was made.
  const quiet: Reporter = { ...silentReporter, progress: (...args) => reporter.progress(...args) };
  const prepared = prepare(model, settings, conditions, stored ? quiet : reporter);
  if (stored && !sameScales(stored, prepared)) {
    reporter.note(
      "The key's scales cannot be found again from its settings, so the layers' errors are estimates.",
    );
  }
  const compiled = stored ?? buildCircuit(prepared, settings, reporter);
  const solver = new Solver(compiled);

  const reference = await openReference(runtime, settings.model, prepared.float, reporter);
  try {
    const { tolerance } = prepared;
    const { measured, ...found } = await compareAll(dataset, solver, reference, tolerance, reporter);
    return {
      ...found,
      constraints: constraintCount(compiled.circuit),
      reference: reference.name,
      layers: layerErrors(prepared, runsOf({ ...dataset, values: measured }), reporter),
    };
  } finally {
    await reference.close();
  }
}

/** The conditions of a program that has no calibration data. */
function standIn(
  model: OnnxModel,
  settings: ModelSettings,
  dataset: Dataset,
  stored: Stored | undefined,
  reporter: Reporter,
): Conditions {
  const isStated = !statedRanges(model.inputs, settings.range).includes(undefined);
  const conditions = conditionsOf(model, settings, dataset.shapes, isStated ? [] : runsOf(dataset));
  if (isStated) return conditions;
  if (stored === undefined) {
    reporter.note(
      "No range or calibration was given, so this data stands in as calibration, which flatters the result. " +
        "Set `calibration` to other data to measure the circuit that setup would make.",
    );
    return conditions;
  }
  const ranges = stored.signature.inputs.map(
    ({ min, max, fractionBits }) => [fromFixed(min, fractionBits), fromFixed(max, fractionBits)] as const,
  );
  return { ...conditions, ranges };
}

function sameScales({ signature }: Stored, { inputs, graph }: Prepared): boolean {
  return (
    inputs.every(({ fractionBits }, i) => fractionBits === signature.inputs[i].fractionBits) &&
    graph.outputs.every(({ fractionBits }, i) => fractionBits === signature.outputs[i].fractionBits)
  );
}
