// From a model and its conditions to a quantised graph: all of compiling but the constraints.

import { sizeOf, type TensorSpec } from "../../circuit/signature";
import { quote } from "../../support/errors";
import type { Reporter } from "../../support/reporter";
import type { Conditions } from "./conditions";
import { checkConstraints } from "./fixed/estimate";
import { plan } from "./fixed/plan";
import type { Domain } from "./fixed/probes";
import type { FixedGraph } from "./fixed/quantise";
import { countReaders, type Readers } from "./fixed/readers";
import { isInteger } from "./graph/data-type";
import { lower, type LoweredModel, type Port } from "./lower";
import type { OnnxModel } from "./onnx/read";
import { DEFAULT_TOLERANCE, type ModelSettings } from "./settings";
import { inputSpecs } from "./specs";

export interface Prepared {
  readonly float: LoweredModel;
  readonly graph: FixedGraph;
  readonly tolerance: number;
  readonly readers: Readers;
  readonly inputs: readonly TensorSpec[];
}

export function prepare(
  model: OnnxModel,
  settings: ModelSettings,
  conditions: Conditions,
  reporter: Reporter,
  { onlyToRun = false } = {},
): Prepared {
  const { shapes, ranges, stated, samples, notes } = conditions;
  for (const note of notes) reporter.note(note);
  const float = lower(model, shapes, {
    privateWeights: settings.visibility?.weights === "private",
    onlyClass: settings.visibility?.outputs === "class",
  });
  if (!onlyToRun) checkConstraints(float.graph);
  float.inputs.forEach(({ name, type }, i) => {
    if (stated[i] || isInteger(type)) return;
    const source = samples.length > 0 ? "judged from the data given" : "as no range or sample was given";
    reporter.note(
      `The input ${quote(name)} may lie in [${ranges[i].join(", ")}], ${source}. Set \`range\` to change that.`,
    );
  });

  const domains = float.inputs.map((port, i) => domainOf(port, conditions, i));
  const { tolerance = DEFAULT_TOLERANCE } = settings;
  const { graph, shortfall } = plan(float.graph, { domains, samples, tolerance }, reporter);
  if (shortfall !== undefined) reporter.note(toleranceWarning(shortfall, tolerance, "on trial inputs"));
  return {
    float,
    graph,
    tolerance,
    readers: countReaders(graph),
    inputs: inputSpecs(float.inputs, ranges, graph),
  };
}

export function toleranceWarning(error: number, tolerance: number, where: string): string {
  const percent = (share: number): string => `${Number((100 * share).toPrecision(2))}%`;
  const amount = error < 1 ? `by ${percent(error)} of their largest value` : "widely";
  return (
    `Warning: ${where}, the outputs differ from the float model's ${amount}, and the tolerance is ${percent(tolerance)}. ` +
    "Give `calibration` data like the real inputs, a narrower `range`, or a looser `tolerance`."
  );
}

function domainOf({ type, shape }: Port, { ranges, stated, samples }: Conditions, input: number): Domain {
  const [min, max] = ranges[input];
  const domain = { size: sizeOf(shape), whole: isInteger(type), min, max };
  if (!domain.whole || stated[input] || max - min < 2 ** 16) return domain;
  // A wide integer is mostly a count or an index, and far smaller than its type allows.
  let [least, most] = [0, 1];
  for (const sample of samples)
    for (const value of sample[input]) [least, most] = [Math.min(least, value), Math.max(most, value)];
  return { ...domain, min: least, max: most };
}
