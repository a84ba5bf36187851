import type { Bin } from "../src/receipt/accuracy";
import { loadRunnable } from "../src/receipt/execution";
import { LemmaError } from "../src/support/errors";
import type { AccuracyOptions, AccuracyResult } from "./api";
import { findKey } from "./keys";
import type { Project } from "./project";
import { resolveTarget } from "./target";
import { fields, oneLine, shown, table } from "./terminal/format";

const BAR_WIDTH = 40;

export async function perform(project: Project, options: AccuracyOptions): Promise<AccuracyResult> {
  const { data } = options;
  if (typeof data !== "string") {
    throw new LemmaError("No data was given.", "Pass --data with a file that has one sample in each row.");
  }
  const target = await resolveTarget(project, options);
  if ("key" in target) {
    throw new LemmaError(
      "A key does not hold the float model to compare with.",
      "Name the program or its model, with its files in place. Its stored key is then measured.",
    );
  }
  const { program } = target;
  // A Prover refuses below, whatever key it has.
  const found = program.kind === "contract" ? undefined : await findKey(project, target);
  if (found?.parts)
    project.reporter.note("The key is split, so this measures the circuit as it compiles now.");
  const key = found?.parts ? undefined : found;
  const stored = key && (await loadRunnable(key));
  const accuracy = await program.accuracy({ data, stored }, project.reporter);
  return { program: program.name, ...(key && { id: key.id }), ...accuracy };
}

export function describe(result: AccuracyResult): string[] {
  const { program, id, constraints, reference, samples, outOfRange, layers, worstSample } = result;
  const refused = outOfRange.inputs + outOfRange.inner;
  const agreeing = Math.round(result.argmaxAgreement * samples);
  const errors = refused < samples && {
    "largest error": rounded(result.maxError),
    "mean error": rounded(result.meanError),
    "relative error": `at most ${percent(result.maxRelativeError)}${worstSample ? `, on sample ${worstSample}` : ""}`,
    "over tolerance": `${count(result.overTolerance)} (the tolerance is ${percent(result.tolerance)})`,
  };
  const sections = [
    fields({
      program,
      id,
      constraints,
      "float model": reference === "lemma" ? "Lemma's own evaluation" : reference,
      samples,
      // Rounded down, so that only full agreement reads as 100%.
      "same class": result.hasClasses
        ? `${count(agreeing)} (${Math.floor((1e4 * agreeing) / samples) / 100}%)`
        : undefined,
      "out of range":
        refused &&
        `${count(refused)} (${count(outOfRange.inputs)} at an input, ${count(outOfRange.inner)} inside)`,
      ...errors,
    }),
    outOfRange.examples.map(({ problem }) => oneLine(problem)),
    histogramLines(result.histogram),
    layers.length === 0
      ? []
      : table(
          ["Layer", "Operator", "Error it causes"],
          layers.map(({ name, operator, error }) => [shown(name), shown(operator), percent(error)]),
        ),
  ];
  return sections.filter((lines) => lines.length > 0).flatMap((lines, i) => (i > 0 ? ["", ...lines] : lines));
}

function histogramLines(bins: readonly Bin[]): string[] {
  if (bins.length === 0) return [];
  const most = Math.max(...bins.map(({ samples }) => samples));
  return table(
    ["Relative error", "Samples", ""],
    bins.map(({ upTo, samples }) => [
      upTo === 0 ? "none" : `up to ${percent(upTo)}`,
      samples,
      "█".repeat(Math.ceil((BAR_WIDTH * samples) / most)),
    ]),
  );
}

const count = (amount: number): string => amount.toLocaleString("en-US");
const rounded = (value: number): string => String(Number(value.toPrecision(3)));
const percent = (share: number): string => `${rounded(100 * share)}%`;
