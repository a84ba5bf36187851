// Made-up inputs, on which a model's scales are chosen where real ones are few.

import { seededRandom } from "../../../support/random";
import type { Sample } from "../graph/evaluate";
import { type Graph, workOf } from "../graph/node";

/** One input, as far as making up values for it goes. */
export interface Domain {
  readonly size: number;
  readonly whole: boolean;
  readonly min: number;
  readonly max: number;
}

/** Inputs like the real ones or, with none of those, spread over the range. */
export function ordinaryProbes(domains: readonly Domain[], real: readonly Sample[], count: number): Sample[] {
  const random = seededRandom(1);
  return Array.from({ length: count }, (_, n) =>
    domains.map((domain, input) => {
      const base = real.length > 0 ? real[n % real.length][input] : undefined;
      if (base === undefined || base.every((value) => value === 0)) return spread(domain, n, random);
      // A turn keeps neighbours together, as in an image. Every third probe keeps each value's place.
      const turn = n % 3 === 0 ? 0 : Math.floor(random() * base.length);
      const jitter = domain.whole ? 0 : n % 3 === 1 ? 0.25 : 0.75;
      return fill(domain, (i) => base[(i + turn) % base.length] * (1 + jitter * (2 * random() - 1)));
    }),
  );
}

/** Inputs at the ends of the range. They show how large values can grow, and nothing about accuracy. */
export function extremeProbes(domains: readonly Domain[]): Sample[] {
  const random = seededRandom(2);
  const shares = [(): number => 0, (): number => 1, (): number => Math.round(random()), random];
  return shares.map((share) => domains.map((domain) => fill(domain, () => between(domain, share()))));
}

export function spaced<T>(items: readonly T[], most: number): T[] {
  const count = Math.min(most, items.length);
  return Array.from({ length: count }, (_, i) => items[Math.floor((i * items.length) / count)]);
}

/** All the samples or, of too many, those with the largest values. */
export function outermost(samples: readonly Sample[], most: number): readonly Sample[] {
  if (samples.length <= most) return samples;
  const sized = samples.map((sample) => {
    let squares = 0;
    for (const values of sample) for (let i = 0; i < values.length; i++) squares += values[i] * values[i];
    return { sample, squares };
  });
  return sized
    .sort((a, b) => b.squares - a.squares)
    .slice(0, most)
    .map(({ sample }) => sample);
}

/** Of evaluating a graph once. Moving a value takes several times as long as a multiplication. */
export function costOf({ nodes }: Graph): number {
  return nodes.reduce((total, node) => total + (node.values ? 0 : workOf(node) + 4 * node.size), 1);
}

/** Images and counts are mostly at their lowest value, so half of the probes are too, in runs. */
function spread(domain: Domain, n: number, random: () => number): Float64Array {
  let raised = true;
  return fill(domain, () => {
    if (n % 2 === 1 && domain.size >= 64 && random() < (raised ? 0.25 : 0.08)) raised = !raised;
    return between(domain, raised ? random() : 0);
  });
}

function between({ min, max }: Domain, share: number): number {
  return min + share * (max - min);
}

function fill({ size, whole, min, max }: Domain, value: (i: number) => number): Float64Array {
  const round = whole ? Math.round : Math.fround;
  return Float64Array.from({ length: size }, (_, i) => Math.min(Math.max(round(value(i)), min), max));
}
