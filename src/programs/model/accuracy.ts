// Solves the circuit on each sample, as a prover would, and compares with the float model.

import { constraintCount } from "../../circuit/constraint-system";
import { fromFixed } from "../../circuit/fixed-point";
import { loadData } from "../../inputs/load";
import type { Accuracy, AccuracyRequest } from "../../receipt/accuracy";
import { type Reporter, silentReporter } from "../../support/reporter";
import { buildClear, circuitRunner } from "./accuracy/circuit";
import { layerErrors } from "./accuracy/layers";
import { compareAll } from "./accuracy/compare";
import { loadRuntime, openReference } from "./accuracy/reference";
import { type Conditions, conditionsOf, type Dataset, datasetOf, findConditions, runsOf } from "./conditions";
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
  const calibrated = settings.calibration === undefined ? undefined : await findConditions(model, settings);
  const shapes = stored?.signature.inputs.map(({ shape }) => shape) ?? calibrated?.shapes;
  reporter.progress("Reading the data", 0);
  const dataset = datasetOf(model, await loadData(data), shapes, reporter);

  const conditions = calibrated
    ? {
        ...calibrated,
        shapes: dataset.shapes,
        samples: sameShapes(calibrated, dataset) ? calibrated.samples : [],
      }
    : standIn(model, settings, dataset, stored, reporter);
  // A stored key's ranges and warnings were shown when it was made.
  const prepared = prepare(
    model,
    settings,
    conditions,
    stored ? { ...silentReporter, progress: (...args) => reporter.progress(...args) } : reporter,
  );
  if (stored && !sameScales(stored, prepared)) {
    reporter.note(
      "The key's scales cannot be found again from its settings, so the layers' errors are estimates.",
    );
  }
  const compiled = stored ?? buildClear(prepared, settings.curve, reporter);
  const runner = circuitRunner(compiled, prepared);

  const reference = await openReference(runtime, settings.model, prepared.float, reporter);
  try {
    const { tolerance } = prepared;
    const { measured, ...found } = await compareAll(dataset, runner, reference, tolerance, reporter);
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

function sameShapes(a: Pick<Conditions, "shapes">, b: Pick<Conditions, "shapes">): boolean {
  return a.shapes.every((shape, i) => shape.join() === b.shapes[i].join());
}

function sameScales({ signature }: Stored, { inputs, graph }: Prepared): boolean {
  return (
    inputs.every(({ fractionBits }, i) => fractionBits === signature.inputs[i].fractionBits) &&
    graph.outputs.every(({ fractionBits }, i) => fractionBits === signature.outputs[i].fractionBits)
  );
}
