// All that decides a model's circuit: what the user stated, and what is taken from data.

import type { Input, InputTensor, Slot } from "../../inputs/input";
import { hashData, loadData } from "../../inputs/load";
import { checkShape, checkValues, matchTensors } from "../../inputs/match";
import { batchesOf, type Data, filled, type Samples, splitSamples } from "../../inputs/samples";
import type { Identity } from "../../receipt/program";
import { LemmaError, quote } from "../../support/errors";
import { type Reporter, silentReporter } from "../../support/reporter";
import { isInteger } from "./graph/data-type";
import type { Sample } from "./graph/evaluate";
import type { Shape } from "./graph/shape";
import type { ModelInput, OnnxModel } from "./onnx/read";
import { type Range, rangeAround, statedRanges } from "./ranges";
import { type ModelSettings, statedSettings } from "./settings";
import { batchOf, isOpen, resolveShapes, rowShapes } from "./shapes";

/** What the inputs look like. */
export interface Conditions {
  readonly shapes: readonly Shape[];
  readonly ranges: readonly Range[];
  /** For each input, whether its range was stated. */
  readonly stated: readonly boolean[];
  /** The real inputs that scales are chosen on. */
  readonly samples: readonly Sample[];
  /** What the user should know about how the calibration data was read. */
  readonly notes: readonly string[];
}

/** Data, cut up for a model. */
export interface Dataset extends Samples {
  /** Of the inputs of one run. */
  readonly shapes: readonly Shape[];
  /** Each row, as the float model sees it. */
  readonly values: readonly Sample[];
}

export async function findConditions(
  model: OnnxModel,
  settings: ModelSettings,
  sample?: Input,
): Promise<Conditions> {
  const { inputs } = model;
  const shapes = sample && resolveShapes(inputs, tensorsFor(inputs, sample));
  const calibrated = await calibrate(model, settings, shapes);
  if (calibrated) return calibrated;
  if (shapes === undefined) return conditionsOf(model, settings, resolveShapes(inputs), []);
  // A sample may be private. Where the settings suffice, it leaves no trace in the circuit but its shape.
  const isNeeded = statedRanges(inputs, settings.range).includes(undefined);
  return conditionsOf(model, settings, shapes, isNeeded ? [sampleOf(inputs, shapes, sample!)] : []);
}

/** Undefined for a program with no calibration data. */
export async function calibrate(
  model: OnnxModel,
  settings: ModelSettings,
  shapes?: readonly Shape[],
): Promise<Conditions | undefined> {
  if (settings.calibration === undefined) return undefined;
  const notes: string[] = [];
  const reporter = { ...silentReporter, note: (note: string) => void notes.push(note) };
  const dataset = datasetOf(model, await loadData(settings.calibration), shapes, reporter);
  return { ...conditionsOf(model, settings, dataset.shapes, runsOf(dataset)), notes };
}

export function conditionsOf(
  { inputs }: OnnxModel,
  settings: ModelSettings,
  shapes: readonly Shape[],
  samples: readonly Sample[],
): Conditions {
  const stated = statedRanges(inputs, settings.range);
  const seen = (input: number): Float64Array[] => samples.map((values) => values[input]);
  const ranges = inputs.map((input, i) => stated[i] ?? rangeAround(input, seen(i)));
  return { shapes, ranges, stated: stated.map(Boolean), samples, notes: [] };
}

/** Without `given` shapes, the first sample decides them. */
export function datasetOf(
  model: OnnxModel,
  data: Data,
  given: readonly Shape[] | undefined,
  reporter: Reporter,
): Dataset {
  const { inputs } = model;
  const slots = slotsOf(inputs).map((slot, i) => ({ ...slot, shape: given?.[i] ?? slot.shape }));
  const { rows, perRun } = splitSamples(data, slots, batchOf(model, given), reporter);
  const shapes = given ?? resolveShapes(inputs, rows[0].tensors, perRun);
  const ofRow = rowShapes(shapes, perRun);
  return { rows, perRun, shapes, values: rows.map((row) => sampleOf(inputs, ofRow, row)) };
}

export function runsOf({ values, perRun }: Pick<Dataset, "values" | "perRun">): Sample[] {
  return batchesOf(values, perRun).map((batch) => joinRows(filled(batch, perRun)));
}

export function joinRows(rows: readonly Sample[]): Sample {
  if (rows.length === 1) return rows[0];
  return rows[0].map(({ length }, input) => {
    const joined = new Float64Array(length * rows.length);
    rows.forEach((row, n) => joined.set(row[input], n * length));
    return joined;
  });
}

/** Without `conditions`, only what was stated. */
export async function identityOf(
  model: OnnxModel,
  settings: ModelSettings,
  conditions?: Conditions,
): Promise<Identity> {
  const entries = Object.entries(statedSettings(settings));
  if (settings.calibration !== undefined) entries.push(["calibration", await hashData(settings.calibration)]);
  const ranges = conditions?.ranges ?? statedRanges(model.inputs, settings.range);
  model.inputs.forEach((input, i) => {
    if (ranges[i]) entries.push([`range of ${input.name}`, ranges[i].join()]);
    if (conditions && isOpen(input)) entries.push([`shape of ${input.name}`, conditions.shapes[i].join()]);
  });
  return { source: model.hash, settings: Object.fromEntries(entries) };
}

/** The input as the float model sees it. */
export function sampleOf(inputs: readonly ModelInput[], shapes: readonly Shape[], input: Input): Sample {
  return tensorsFor(inputs, input).map((tensor, i) => {
    const { name, type } = inputs[i];
    checkShape(name, shapes[i], tensor, input.origin);
    checkValues(name, isInteger(type), tensor, input.origin);
    const stored = new Float64Array(tensor.values.length);
    for (let place = 0; place < stored.length; place++) {
      const value = Number(tensor.values[place]);
      stored[place] = type === "float32" ? Math.fround(value) : value;
      if (Math.abs(stored[place]) <= 2 ** 64) continue;
      throw new LemmaError(
        `${input.origin} gives ${quote(name)} the value ${value} at place ${place}, beyond the limit of 2^64.`,
        "Scale the input down.",
      );
    }
    return stored;
  });
}

function tensorsFor(inputs: readonly ModelInput[], input: Input): InputTensor[] {
  // Whoever runs the input reports its surplus tensors.
  return matchTensors(slotsOf(inputs), input, silentReporter);
}

function slotsOf(inputs: readonly ModelInput[]): Slot[] {
  return inputs.map(({ name, shape, type }) => ({ name, shape, whole: isInteger(type) }));
}
