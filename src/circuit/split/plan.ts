// Where to cut. Each part is as large as fits, unless a shorter one ends where much less has to cross.

import { LemmaError } from "../../support/errors";
import { STEP_WORDS } from "../circuit";
import {
  type Cargo,
  cargoOf,
  hashCost,
  type Link,
  packWords,
  SEND_OVERHEAD,
  sendCost,
  SIGNAL_COST,
  unpackCost,
} from "./links";
import type { Outline } from "./outline";

/** Each part costs a pairing check, and more than this many would not fit in a transaction's gas. */
export const MAX_PARTS = 64;
/** The context's constraint and signal, and the binding row of the constant. */
const CONTEXT_COST = SIGNAL_COST + 1;

export interface Plan {
  readonly parts: readonly { readonly firstStep: number; readonly endStep: number }[];
  readonly links: readonly Link[];
  /** For each wire that crosses: its link, and its word in that link. */
  readonly places: ReadonlyMap<number, readonly [link: number, word: number]>;
}

export function planCuts(outline: Outline, maxConstraints: number): Plan {
  // A reader hashes the whole of a link, so none may take much of a part. With its salt it fills its blocks.
  const linkWords = 4 * Math.ceil(maxConstraints / 16 / hashCost(3)) - 1;
  const parts: Plan["parts"][number][] = [];
  const links: Link[] = [];
  const places = new Map<number, [number, number]>();
  const plan = { parts, links, places };
  let wordCount = 0;

  for (let firstStep = 0; firstStep < outline.stepCount;) {
    const endStep = chooseEnd(outline, plan, firstStep, maxConstraints, linkWords);
    if (endStep === undefined || parts.length === MAX_PARTS) {
      const limit = maxConstraints.toLocaleString("en-US");
      throw new LemmaError(
        endStep === undefined
          ? `The circuit cannot be cut into parts of ${limit} constraints: one step reads more than a part can take in.`
          : `The circuit would need over ${MAX_PARTS} parts of ${limit} constraints, more than one transaction can verify.`,
        "Raise `maxConstraints`.",
      );
    }
    const crossing: Cargo[] = [];
    for (let wire = outline.wireStarts[firstStep]; wire < outline.wireStarts[endStep]; wire++) {
      if (outline.lastReader[wire] >= endStep) crossing.push(cargoOf(wire, outline.boundsOf(wire)));
    }
    const allWords = packWords(crossing);
    for (let at = 0; at < allWords.length; at += linkWords) {
      const words = allWords.slice(at, at + linkWords);
      words.forEach((word, i) => word.forEach(({ wire }) => places.set(wire, [links.length, i])));
      links.push({ maker: parts.length, words, firstWord: wordCount });
      wordCount += words.length;
    }
    parts.push({ firstStep, endStep });
    firstStep = endStep;
  }
  return plan;
}

/** The step after the part that starts here, or undefined if no part fits. */
function chooseEnd(
  outline: Outline,
  { links, places }: Plan,
  firstStep: number,
  maxConstraints: number,
  linkWords: number,
): number | undefined {
  const { rowStarts, wireStarts, lastReader, stepCount, circuit } = outline;
  const fetched = { wires: new Set<number>(), words: new Set<number>(), links: new Set<number>() };
  let fixed = CONTEXT_COST;
  const fetch = (wire: number): void => {
    if (fetched.wires.has(wire)) return;
    const [link, word] = places.get(wire)!;
    const { words, firstWord } = links[link];
    fixed += 1;
    if (!fetched.words.has(firstWord + word)) fixed += unpackCost(words[word]);
    if (!fetched.links.has(link)) fixed += hashCost(words.length);
    fetched.wires.add(wire);
    fetched.words.add(firstWord + word);
    fetched.links.add(link);
  };

  // What it would cost to send the wires that are still to be read, and how much of that each step ends.
  let sending = 0;
  const ending = new Float64Array(stepCount);
  let best: { end: number; waste: number } | undefined;
  for (let step = firstStep; step < stepCount; step++) {
    outline.forEachRead(step, wireStarts[firstStep], fetch);
    // A signal has a binding row in the key.
    if (circuit.steps[step * STEP_WORDS + 1] <= circuit.publicCount) fixed++;
    const rows = rowStarts[step + 1] - rowStarts[firstStep];
    if (rows + fixed > maxConstraints) break;
    if (step + 1 === stepCount) return stepCount;

    sending -= ending[step];
    for (let wire = wireStarts[step]; wire < wireStarts[step + 1]; wire++) {
      if (lastReader[wire] === 0) continue;
      const cost = sendCost(cargoOf(wire, outline.boundsOf(wire)), linkWords);
      sending += cost;
      ending[lastReader[wire]] += cost;
    }
    if (rows + fixed + sending + SEND_OVERHEAD > maxConstraints) continue;
    // What is sent is paid for twice, and one more part costs gas and a key of its own.
    const waste = (maxConstraints / 2 + 2 * sending) / rows;
    if (best === undefined || waste <= best.waste) best = { end: step + 1, waste };
  }
  return best?.end;
}
