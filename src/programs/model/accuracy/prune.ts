// A witness program does more than a measurement needs: it hashes commitments, writes bits that only
// constraints read, and adds up wires that are still zero.

import { type Circuit, Hint, STEP_WORDS } from "../../../circuit/circuit";

/** These find a value for any operands. */
const INFALLIBLE = new Set([Hint.Residue, Hint.AtLeast, Hint.Inverse]);

export interface Pruned {
  /** Its steps give the wanted wires the same values as the original's, and fail on the same inputs. */
  readonly circuit: Circuit;
  /** For each step, its index in the original. */
  readonly origins: Uint32Array;
  /** For each wire, whether it is wanted or a step reads it. */
  readonly isRead: Uint8Array;
}

export function prune(circuit: Circuit, wanted: readonly number[]): Pruned {
  const { steps, sumStarts, termWires, termCoefficients, wireCount } = circuit;
  const stepCount = steps.length / STEP_WORDS;
  const setBy = new Int32Array(wireCount).fill(-1);
  for (let step = 0, at = 0; step < stepCount; step++, at += STEP_WORDS) {
    setBy.fill(step, steps[at + 1], steps[at + 1] + steps[at + 2]);
  }
  const eachTerm = (step: number, operand: number, visit: (term: number) => void): void => {
    const sum = steps[step * STEP_WORDS + 3 + operand];
    for (let term = sumStarts[sum]; term < sumStarts[sum + 1]; term++) {
      if (setBy[termWires[term]] < step) visit(term);
    }
  };

  const isRead = new Uint8Array(wireCount);
  for (const wire of wanted) isRead[wire] = 1;
  const kept: number[] = [];
  let termCount = 0;
  for (let step = stepCount - 1; step >= 0; step--) {
    if (INFALLIBLE.has(steps[step * STEP_WORDS]) && !isRead[steps[step * STEP_WORDS + 1]]) continue;
    kept.push(step);
    for (let operand = 0; operand < 3; operand++) {
      eachTerm(step, operand, (term) => {
        isRead[termWires[term]] = 1;
        termCount++;
      });
    }
  }

  const origins = Uint32Array.from(kept).reverse();
  const program = {
    steps: new Uint32Array(origins.length * STEP_WORDS),
    sumStarts: new Uint32Array(3 * origins.length + 1),
    termWires: new Uint32Array(termCount),
    termCoefficients: new Uint32Array(termCount),
  };
  let next = 0;
  origins.forEach((step, n) => {
    program.steps.set(steps.subarray(step * STEP_WORDS, step * STEP_WORDS + 3), n * STEP_WORDS);
    for (let operand = 0; operand < 3; operand++) {
      eachTerm(step, operand, (term) => {
        program.termWires[next] = termWires[term];
        program.termCoefficients[next++] = termCoefficients[term];
      });
      program.steps[n * STEP_WORDS + 3 + operand] = 3 * n + operand;
      program.sumStarts[3 * n + operand + 1] = next;
    }
  });
  return { circuit: { ...circuit, ...program, rows: new Uint32Array(), labels: [] }, origins, isRead };
}
