// Finds the least precision at which a model keeps to its tolerance.

import { LemmaError } from "../../../support/errors";
import type { Reporter } from "../../../support/reporter";
import type { Sample } from "../graph/evaluate";
import type { Graph } from "../graph/node";
import { findCompared } from "./compared";
import { Reference } from "./drift";
import { estimateConstraints } from "./estimate";
import { costOf, type Domain, extremeProbes, ordinaryProbes, outermost, spaced } from "./probes";
import { type FixedGraph, quantise } from "./quantise";
import { quantile, survey } from "./survey";

const PRECISION = { least: 4, most: 36 };
/** The arithmetic that one round of probes may take. */
const ROUND_WORK = 2 ** 28;
const PROBES = { least: 2, madeUp: 48, real: 256 };
/** Of real samples 99%, and of made-up ones 90%, must stay within this part of the tolerance. */
const MARGIN = 1 / 2;
const LEAST_SCALE = 2 ** -10;
/** A few samples say little about other inputs, so a circuit that stays small gets more bits than they need. */
const SPARE = { belowSamples: 64, bits: [8, 6, 4, 2], constraints: 2 ** 16 };

export interface Plan {
  readonly graph: FixedGraph;
  /** The outputs' error on the probes, where no precision brought it within the tolerance. */
  readonly shortfall?: number;
}

export function plan(
  graph: Graph,
  {
    domains,
    samples,
    tolerance,
  }: { domains: readonly Domain[]; samples: readonly Sample[]; tolerance: number },
  reporter: Reporter,
): Plan {
  const step = "Choosing scales";
  reporter.progress(step, 0);
  const affordable = Math.max(PROBES.least, Math.floor(ROUND_WORK / costOf(graph)));
  const chosen = spaced(samples, Math.min(affordable, PROBES.real));
  const madeUp = ordinaryProbes(
    domains,
    chosen,
    Math.max(0, Math.min(affordable, PROBES.madeUp) - chosen.length),
  );

  const [real, probes] = [chosen, madeUp].map((list) =>
    list.map((sample) => new Reference(graph, sample)).filter((reference) => reference.isFinite),
  );
  if (real.length === 0 && (chosen.length > 0 || probes.length === 0)) throw noResult(chosen.length > 0);
  const usable = [...real, ...probes].map(({ sample }) => sample);
  // Samples that were passed over must still fit the range checks.
  const others = samples.length > chosen.length ? outermost(samples, affordable) : [];
  const extents = survey(graph, usable, [...extremeProbes(domains), ...others]);
  const compared = findCompared(graph);
  const leastScales = graph.outputs.map((node) => LEAST_SCALE * extents.get(node)!.typical);

  let best: { graph: FixedGraph; excess: number; error: number } | undefined;
  for (let precision = PRECISION.least; precision <= PRECISION.most;) {
    const fixed = quantise(graph, extents, compared, precision);
    const [onReal, onProbes] = [real, probes].map((list) =>
      list.map((item) => item.drift(fixed, leastScales)),
    );
    const worst = (part: "outputs" | "inner"): number =>
      Math.max(
        quantile(
          onReal.map((drift) => drift[part]),
          0.99,
        ) ?? 0,
        quantile(
          onProbes.map((drift) => drift[part]),
          0.9,
        ) ?? 0,
      );
    const error = worst("outputs");
    const excess = Math.max(error / MARGIN, worst("inner")) / tolerance;
    // More precision must earn its constraints.
    if (best === undefined || excess <= 1 || excess < 0.9 * best.excess)
      best = { graph: fixed, excess, error };
    if (excess <= 1) break;
    // Each bit about halves the error.
    precision += Math.min(Math.max(1, Math.floor(Math.log2(excess))), 4);
    reporter.progress(step, Math.min(0.99, precision / PRECISION.most));
  }
  reporter.progress(step, 1);
  const { graph: least, error } = best!;
  const { precision } = least;
  for (const bits of samples.length > 0 && samples.length < SPARE.belowSamples ? SPARE.bits : []) {
    if (precision + bits > PRECISION.most || error > tolerance * MARGIN) continue;
    const finer = quantise(graph, extents, compared, precision + bits, precision + bits / 2);
    const holds = (item: Reference): boolean => item.drift(finer, leastScales).outputs <= tolerance * MARGIN;
    if (estimateConstraints(finer) <= SPARE.constraints && real.every(holds)) return { graph: finer };
  }
  return { graph: least, shortfall: error > tolerance ? error : undefined };
}

function noResult(onReal: boolean): LemmaError {
  return new LemmaError(
    `The float model gives NaN or infinity, or indexes past a tensor's end, on ${onReal ? "this input" : "every input tried in its range"}.`,
    onReal
      ? "Check the input. A model that makes NaN on purpose, as PowerTransformer's export does, cannot be proven."
      : "Give a sample with --input, or a narrower `range`.",
  );
}
