// All that decides a model's circuit: what the user stated, and what is taken from data.

import { createHash } from "node:crypto";
import type { Input, InputTensor } from "../../inputs/input";
import { loadSamples, MAX_INPUT_BYTES } from "../../inputs/load";
import { checkShape, checkValues, matchTensors } from "../../inputs/match";
import type { Identity } from "../../receipt/program";
import { LemmaError, quote } from "../../support/errors";
import { readFile } from "../../support/files";
import { silentReporter } from "../../support/reporter";
import { isInteger } from "./graph/data-type";
import type { Sample } from "./graph/evaluate";
import type { Shape } from "./graph/shape";
import type { ModelInput, OnnxModel } from "./onnx/read";
import { type Range, rangeAround, statedRanges } from "./ranges";
import { type ModelSettings, statedSettings } from "./settings";
import { isOpen, resolveShapes } from "./shapes";

/** What the inputs look like. */
export interface Conditions {
  readonly shapes: readonly Shape[];
  readonly ranges: readonly Range[];
  /** For each input, whether its range was stated. */
  readonly stated: readonly boolean[];
  /** The real inputs that scales are chosen on. */
  readonly samples: readonly Sample[];
}

export async function findConditions(
  model: OnnxModel,
  settings: ModelSettings,
  sample?: Input,
): Promise<Conditions> {
  const { inputs } = model;
  const stated = statedRanges(inputs, settings.range);
  const calibration =
    settings.calibration === undefined ? undefined : await loadSamples(settings.calibration);
  if (calibration?.length === 0) {
    throw new LemmaError(
      `The data file ${quote(settings.calibration!)} has no samples.`,
      "Add some, or leave it out.",
    );
  }
  const first = sample ?? calibration?.[0];
  const shapes = resolveShapes(inputs, first && tensorsFor(inputs, first));

  // A sample may be private. Where the settings suffice, it leaves no trace in the circuit but its shape.
  const data = calibration ?? (sample && stated.includes(undefined) ? [sample] : []);
  const samples = data.map((input) => sampleOf(inputs, shapes, input));
  const ranges = inputs.map(
    (input, i) =>
      stated[i] ??
      rangeAround(
        input,
        samples.map((values) => values[i]),
      ),
  );
  return { shapes, ranges, stated: stated.map(Boolean), samples };
}

/** Without `conditions`, only what was stated. */
export async function identityOf(
  model: OnnxModel,
  settings: ModelSettings,
  conditions?: Conditions,
): Promise<Identity> {
  const entries = Object.entries(statedSettings(settings));
  if (settings.calibration !== undefined) {
    const bytes = await readFile(settings.calibration, "data file", MAX_INPUT_BYTES);
    entries.push(["calibration", createHash("sha256").update(bytes).digest("hex")]);
  }
  const ranges = conditions?.ranges ?? statedRanges(model.inputs, settings.range);
  model.inputs.forEach((input, i) => {
    if (ranges[i]) entries.push([`range of ${input.name}`, ranges[i].join()]);
    if (conditions && isOpen(input)) entries.push([`shape of ${input.name}`, conditions.shapes[i].join()]);
  });
  return { source: model.hash, settings: Object.fromEntries(entries) as Record<string, string> };
}

/** The input as the float model sees it. */
export function sampleOf(inputs: readonly ModelInput[], shapes: readonly Shape[], input: Input): Sample {
  return tensorsFor(inputs, input).map((tensor, i) => {
    const { name, type } = inputs[i];
    checkShape(name, shapes[i], tensor, input.origin);
    checkValues(name, isInteger(type), tensor, input.origin);
    const values = Float64Array.from(tensor.values, Number);
    const stored = type === "float32" ? values.map(Math.fround) : values;
    const huge = stored.findIndex((value) => !(Math.abs(value) <= 2 ** 64));
    if (huge < 0) return stored;
    throw new LemmaError(
      `${input.origin} gives ${quote(name)} the value ${values[huge]} at place ${huge}, beyond the limit of 2^64.`,
      "Scale the input down.",
    );
  });
}

function tensorsFor(inputs: readonly ModelInput[], input: Input): InputTensor[] {
  const names = inputs.map(({ name }) => name);
  // Whoever runs the input reports its surplus tensors.
  return matchTensors(names, input, silentReporter);
}
