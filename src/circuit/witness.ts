import { LemmaError, quote } from "../support/errors";
import { Assignment } from "./assignment";
import { type Circuit, Hint, STEP_WORDS } from "./circuit";
import { invert, reduce } from "./field";
import { floorDivide, floorRoot } from "./int";

/** A damaged file must not ask for a number of any size. */
const MAX_SHIFT_BITS = 10;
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

/** The same, for inputs that depend on wires found before them. It goes on past a failure, and gives the first one's place. */
export async function solveAsking(
  circuit: Circuit,
  inputAt: (position: number, assignment: Assignment) => bigint | Promise<bigint>,
): Promise<{ assignment: Assignment; failedAt?: string }> {
  const { steps } = circuit;
  const assignment = new Assignment(circuit);
  let failedAt: string | undefined;
  for (let index = 0, position = 0; index * STEP_WORDS < steps.length; index++) {
    const hint: Hint = steps[index * STEP_WORDS];
    if (hint === Hint.Input)
      assignment.set(steps[index * STEP_WORDS + 1], await inputAt(position++, assignment));
    else if (!runStep(circuit, index, assignment)) failedAt ??= placeOf(circuit, index);
  }
  return { assignment, failedAt };
}

/** Finds a step's wires, which must still be zero, unless it is an input. Returns whether any values fit. */
export function runStep(circuit: Circuit, index: number, assignment: Assignment): boolean {
  const { field, steps } = circuit;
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
    case Hint.Factor: {
      const [rest, divisor, product] = [assignment.sum(a), assignment.sum(b), assignment.sum(c)];
      const isPlain = typeof rest === "number" && typeof divisor === "number" && typeof product === "number";
      if (isPlain && product % divisor === 0) assignment.set(wire, product / divisor - rest);
      else assignment.set(wire, BigInt(product) * invert(field, BigInt(divisor)) - BigInt(rest));
      return true;
    }
    case Hint.WideQuotient:
    case Hint.WideRemainder: {
      const [x, y] = [a, b].map((sum) => wideValue(circuit, sum, assignment));
      const whole = y === 0n ? 0n : hint === Hint.WideQuotient ? x / y : x % y;
      const [shift, width] = termsOf(circuit, c).map(([, coefficient]) => coefficient);
      assignment.set(wire, BigInt.asUintN(width ?? 0, whole >> BigInt(shift ?? 0)));
      return true;
    }
  }
}

function wideValue(circuit: Circuit, sum: number, assignment: Assignment): bigint {
  return termsOf(circuit, sum).reduce(
    (total, [wire, shift]) => total + (reduce(circuit.field, assignment.get(wire)) << BigInt(shift)),
    0n,
  );
}

/** Each term's wire, and its coefficient less one. */
function termsOf(
  { sumStarts, termWires, termCoefficients, coefficients }: Circuit,
  sum: number,
): [number, number][] {
  return Array.from(termWires.subarray(sumStarts[sum], sumStarts[sum + 1]), (wire, i) => {
    const coefficient = coefficients[termCoefficients[sumStarts[sum] + i]];
    return [wire, Number(BigInt.asUintN(MAX_SHIFT_BITS, coefficient - 1n))];
  });
}

function placeOf(circuit: Circuit, step: number): string {
  return circuit.labels.findLast(({ firstStep }) => firstStep <= step)?.text ?? "the circuit";
}
