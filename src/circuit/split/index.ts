// Cutting a finished circuit into parts that are proved one by one.
//
// A part takes a run of the circuit's steps, with their constraints. A wire that a later part reads is packed
// into a link: a salted commitment that is a public signal of both. Both sides range-check what is packed, so
// they hold the same value whatever the rest of the circuit enforces. The parts together are therefore
// satisfiable exactly when the whole is.

import type { Circuit } from "../circuit";
import type { Recorder } from "../recorder";
import { Outline } from "./outline";
import { buildPart, type Part } from "./part";
import { planCuts } from "./plan";

export type { Part, Wiring } from "./part";

export interface Split {
  readonly partCount: number;
  readonly linkCount: number;
  /** Builds a part anew each time, since all of them at once would double the memory. */
  part(index: number): Part;
}

/** The circuit's last input and last signal must be its context, which every part then binds. */
export function splitCircuit(circuit: Circuit, recorder: Recorder, maxConstraints: number): Split {
  const outline = new Outline(circuit, recorder);
  const plan = planCuts(outline, maxConstraints);
  return {
    partCount: plan.parts.length,
    linkCount: plan.links.length,
    part: (index) => buildPart(outline, plan, index),
  };
}

/** No cut can go through a sum, and each of its terms may cost a part a few hundred constraints to fetch. */
export function longestSumFor(maxConstraints: number): number {
  return Math.max(16, Math.floor(maxConstraints / 512));
}
