import { evaluate, type Sample } from "../graph/evaluate";
import type { Graph, Node } from "../graph/node";

/** Where infinities, and the floats that stand for them, are cut off. */
export const SATURATED = 2 ** 100;

/** How large a node's values were on the probes. */
export interface Extent {
  /** The root mean square on a middling probe, or 1 where all values were zero. */
  readonly typical: number;
  /** The largest magnitude on any probe. */
  readonly peak: number;
}

export type Survey = ReadonlyMap<Node, Extent>;

/** `extreme` probes count toward the peaks only. */
export function survey(graph: Graph, ordinary: readonly Sample[], extreme: readonly Sample[]): Survey {
  const seen = new Map(graph.nodes.map((node) => [node, { sizes: [] as number[], peak: 0 }]));
  [...ordinary, ...extreme].forEach((sample, n) => {
    evaluate(graph, sample, (node, values) => {
      if (node.values && n > 0) return;
      const record = seen.get(node)!;
      const { typical, peak } = extentOf(values);
      record.peak = Math.max(record.peak, peak);
      if (n < ordinary.length && typical > 0) record.sizes.push(typical);
    });
  });
  return new Map(
    [...seen].map(([node, { sizes, peak }]) => [node, { typical: quantile(sizes, 0.5) ?? 1, peak }]),
  );
}

/** The least value that the given share of the values do not exceed. */
export function quantile(values: readonly number[], share: number): number | undefined {
  return Float64Array.from(values).sort()[Math.ceil(share * values.length) - 1];
}

/** Zeros are exact at any scale, so they have no say in it. */
function extentOf(values: Float64Array): Extent {
  let [squares, count, peak] = [0, 0, 0];
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i]);
    if (size > peak) peak = size;
    if (size > 0 && size < SATURATED) {
      squares += size * size;
      count++;
    }
  }
  return { typical: Math.sqrt(squares / count), peak: Math.min(peak, SATURATED) };
}
