// How far a quantised graph strays from the float one, as a share that compares with the tolerance.

import { evaluate, type Sample } from "../graph/evaluate";
import type { Graph, Node } from "../graph/node";
import { isComparison } from "./compared";
import type { FixedGraph } from "./quantise";

type Measure = (got: Float64Array, wanted: Float64Array) => number;

/** Past this, a sigmoid or a softmax weight is too flat to show an error. */
const FLAT_FROM = 12;
/** How much closer than an output the operand of a branch is held. */
const BRANCH_STRICTNESS = 16;

/** The largest error, as a share of the largest wanted value. */
export function relativeError(got: ArrayLike<number>, wanted: ArrayLike<number>, leastScale = 0): number {
  let [error, scale] = [0, leastScale];
  for (let i = 0; i < wanted.length; i++) {
    // A mask's infinities are cut off on purpose.
    if (!Number.isFinite(wanted[i])) continue;
    error = Math.max(error, Math.abs(got[i] - wanted[i]));
    scale = Math.max(scale, Math.abs(wanted[i]));
  }
  return error === 0 ? 0 : Number.isNaN(error) ? Infinity : error / scale;
}

/** The float graph's results on one sample, against which quantised graphs are held. */
export class Reference {
  readonly outputs: readonly Float64Array[];
  readonly #watched = new Map<Node, { values: Float64Array; measure: Measure }>();

  constructor(
    graph: Graph,
    readonly sample: Sample,
  ) {
    const measures = watchedNodes(graph);
    this.outputs = evaluate(graph, sample, (node, values) => {
      const measure = measures.get(node);
      if (measure) this.#watched.set(node, { values, measure });
    });
  }

  get isFinite(): boolean {
    return this.outputs.every((values) => values.every(Number.isFinite));
  }

  /** `leastScales` keep an output that happens to be zero from asking for endless precision. */
  drift(graph: FixedGraph, leastScales: readonly number[]): { outputs: number; inner: number } {
    let inner = 0;
    const results = evaluate(graph, this.sample, ({ original }, values) => {
      const watch = this.#watched.get(original);
      if (watch) inner = Math.max(inner, watch.measure(values, watch.values));
    });
    const errors = results.map((values, i) => {
      const error = relativeError(values, this.outputs[i], leastScales[i]);
      return graph.outputs[i].whole && error > 0 ? Math.max(error, 1) : error;
    });
    return { outputs: errors.reduce((most, error) => Math.max(most, error), 0), inner };
  }
}

/**
 * A confident softmax or a clear winner hides the errors before it, which a closer input would show.
 * So the operands of such steps are measured too.
 */
function watchedNodes({ nodes }: Graph): Map<Node, Measure> {
  const measures = new Map<Node, Measure>();
  for (const node of nodes) {
    const measure = measureBefore(node);
    if (measure === undefined) continue;
    for (const arg of node.args) if (!arg.whole && !arg.values) measures.set(arg, measure);
  }
  return measures;
}

function measureBefore(node: Node): Measure | undefined {
  if (node.op === "argmax") return (got, wanted) => relativeError(got, wanted);
  if (isComparison(node)) return (got, wanted) => BRANCH_STRICTNESS * relativeError(got, wanted);
  return node.op === "apply" && (node.fn === "sigmoid" || node.fn === "decay") ? logitError : undefined;
}

/** Where two classes are level, an error in their logits moves the result by half that share. */
function logitError(got: Float64Array, wanted: Float64Array): number {
  let error = 0;
  for (let i = 0; i < wanted.length; i++) {
    if (Math.abs(wanted[i]) < FLAT_FROM) error = Math.max(error, Math.abs(got[i] - wanted[i]));
  }
  return Number.isNaN(error) ? Infinity : error / 2;
}
