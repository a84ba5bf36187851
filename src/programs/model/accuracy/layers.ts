// An error grows or fades on its way to the outputs. So each layer is rounded alone, and the outputs measured.

import type { LayerError } from "../../../receipt/accuracy";
import type { Reporter } from "../../../support/reporter";
import { relativeError } from "../fixed/drift";
import { costOf, spaced } from "../fixed/probes";
import type { FixedGraph } from "../fixed/quantise";
import { evaluate, type Sample } from "../graph/evaluate";
import type { Graph, Node, Place } from "../graph/node";
import type { Prepared } from "../prepare";

const WORK = 2 ** 29;
const MOST_SAMPLES = 64;
const MOST_LAYERS = 5;
/** Below this lies the noise of doubles. */
const LEAST_ERROR = 1e-12;

export function layerErrors(
  { float, graph }: Prepared,
  runs: readonly Sample[],
  reporter: Reporter,
): LayerError[] {
  const step = "Tracing errors to layers";
  const places = [
    ...new Set(graph.nodes.flatMap(({ op, whole, place }) => (op === "constant" || whole ? [] : place))),
  ];
  const affordable = Math.max(1, Math.floor(WORK / (costOf(graph) * places.length)));
  const samples = spaced(runs, Math.min(affordable, MOST_SAMPLES));
  const wanted = samples.map((sample) => evaluate(float.graph, sample));

  const layers = places.map((place, done) => {
    reporter.progress(step, done / places.length);
    const mixed = roundedOnlyAt(graph, place);
    const errors = samples.map((sample, n) =>
      evaluate(mixed, sample).reduce(
        (most, got, i) =>
          Math.max(most, relativeError(got, wanted[n][i], 2 ** -graph.outputs[i].fractionBits)),
        0,
      ),
    );
    // An error with no bound counts as a wholly wrong answer.
    const error = errors.reduce((sum, each) => sum + (Number.isFinite(each) ? each : 1), 0) / samples.length;
    return { name: place.name, operator: place.operator, error };
  });
  reporter.progress(step, 1);
  return layers
    .filter(({ error }) => error > LEAST_ERROR)
    .sort((a, b) => b.error - a.error)
    .slice(0, MOST_LAYERS);
}

/** A constant counts toward the layer that reads it. */
function roundedOnlyAt(graph: FixedGraph, place: Place): Graph {
  const copies = new Map<Node, Node>();
  const nodes = new Set<Node>();
  for (const node of graph.nodes) {
    const isRounded = node.place === place;
    const args = (node.args as FixedGraph["nodes"]).map((arg) => {
      if (arg.op !== "constant") return copies.get(arg)!;
      return isRounded ? arg : arg.original;
    });
    const copy = { ...node, args, fractionBits: isRounded ? node.fractionBits : undefined };
    copies.set(node, copy);
    for (const each of [...args, copy]) nodes.add(each);
  }
  return { nodes: [...nodes], outputs: graph.outputs.map((node) => copies.get(node)!) };
}
