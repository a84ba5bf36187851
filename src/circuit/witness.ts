import { LemmaError, quote } from "../support/errors";
import { Assignment } from "./assignment";
import { type Circuit, Hint, STEP_WORDS } from "./circuit";
import { invert } from "./field";
import { floorDivide, floorRoot } from "./int";

const ASSERTION = "the assertion ";

export class UnsatisfiedError extends LemmaError {
  override readonly name = "UnsatisfiedError";

  constructor(readonly place: string) {
    const isAssertion = place.startsWith(ASSERTION);
    super(
      `On this input, ${isAssertion ? `${place} is false` : `a value in ${place} is outside the range that the circuit allows there`}.`,
      isAssertion
        ? "Check the input: no proof exists for it."
        : "Check the input. If it is an ordinary one, add it to the program's `calibration` data and run setup again.",
    );
  }
}

/** A label for constraints that its author means some inputs to fail. */
export function assertionLabel(claim: string): string {
  return ASSERTION + quote(claim);
}

export interface Step {
  readonly index: number;
  readonly hint: Hint;
  readonly firstWire: number;
  readonly count: number;
}

/**
 * Runs the witness program. Fails, naming the place, if the inputs admit no witness.
 *
 * `intercept` is for tests that play a dishonest prover: it may overwrite each step's wires, and the
 * program then carries on from the forged values however far out of range they lead.
 */
export function solve(
  circuit: Circuit,
  inputs: readonly bigint[],
  intercept?: (step: Step, assignment: Assignment) => void,
): Assignment {
  if (inputs.length !== circuit.inputCount) {
    throw new RangeError(`The circuit takes ${circuit.inputCount} inputs, not ${inputs.length}`);
  }
  const { steps } = circuit;
  const assignment = new Assignment(circuit);
  let nextInput = 0;
  for (let index = 0, at = 0; at < steps.length; index++, at += STEP_WORDS) {
    const hint: Hint = steps[at];
    if (hint === Hint.Input) assignment.set(steps[at + 1], inputs[nextInput++]);
    const solved = runStep(circuit, index, assignment);
    if (intercept) intercept({ index, hint, firstWire: steps[at + 1], count: steps[at + 2] }, assignment);
    else if (!solved) throw new UnsatisfiedError(placeOf(circuit, index));
  }
  return assignment;
}

/** Finds a step's wires, which must still be zero, unless it is an input. Returns whether any values fit. */
export function runStep({ field, steps }: Circuit, index: number, assignment: Assignment): boolean {
  const at = index * STEP_WORDS;
  const hint: Hint = steps[at];
  const wire = steps[at + 1];
  const a = steps[at + 3];
  const b = steps[at + 4];
  const c = steps[at + 5];
  switch (hint) {
    case Hint.Input:
      return true;
    case Hint.Residue:
      assignment.set(wire, assignment.residue(a, b, c));
      return true;
    case Hint.Bits:
      return assignment.setBits(wire, steps[at + 2], assignment.sum(c));
    case Hint.Quotient: {
      const divisor = BigInt(assignment.sum(b));
      if (divisor === 0n) return false;
      assignment.set(wire, floorDivide(BigInt(assignment.sum(a)), divisor));
      return true;
    }
    case Hint.Root:
      assignment.set(wire, floorRoot(BigInt(assignment.sum(a))));
      return true;
    case Hint.AtLeast:
      assignment.set(wire, assignment.sum(a) >= assignment.sum(b) ? 1 : 0);
      return true;
    case Hint.Inverse:
      assignment.set(wire, invert(field, BigInt(assignment.sum(a))));
      return true;
  }
}

function placeOf(circuit: Circuit, step: number): string {
  return circuit.labels.findLast(({ firstStep }) => firstStep <= step)?.text ?? "the circuit";
}
