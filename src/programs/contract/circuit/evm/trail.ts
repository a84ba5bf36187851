// The way that a path has come, with each finished round of a loop left out. It tells the rounds of one run of a loop
// from those of an earlier run, so that `maxLoops` bounds each alike.

import type { Point } from "./flow";

export interface Trail {
  readonly point: Point;
  readonly before?: Trail;
  readonly length: number;
  /** The same for every round of one run of the loop that starts here. */
  readonly run: object;
  readonly round: number;
}

export function visit(trail: Trail | undefined, point: Point, isNew: boolean): Trail {
  for (let step = isNew ? undefined : trail; step !== undefined; step = step.before)
    if (step.point === point) return { ...step, round: step.round + 1 };
  return { point, before: trail, length: (trail?.length ?? 0) + 1, run: {}, round: 0 };
}

/** The last steps that the two have in common, which may be of different rounds. */
export function parting(a?: Trail, b?: Trail): [Trail, Trail] | undefined {
  while (a !== undefined && b !== undefined && a.run !== b.run) {
    if (a.length >= b.length) a = a.before;
    else b = b.before;
  }
  return a && b && [a, b];
}

/** How many rounds, or levels of recursion, have led from the earlier passes of a branch to this one. */
export function roundsSince(earlier: readonly Trail[], now: Trail): number {
  const { depth, stack } = now.point;
  const heights = earlier.map(({ point }) => point.stack.length);
  const levels = new Set(heights.filter((height) => depth > 1 && height < stack.length));
  const [last, loop] = parting(earlier.at(-1), now) ?? [];
  const rounds = new Set<number>();
  for (const each of last === loop ? [] : earlier) {
    const [then] = parting(each, loop) ?? [];
    if (then?.run === loop!.run) rounds.add(then.round);
  }
  return Math.max(levels.size, rounds.size);
}
