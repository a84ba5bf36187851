import { sizeOf } from "../circuit/signature";
import { LemmaError, quote } from "../support/errors";
import type { Reporter } from "../support/reporter";
import type { Input, InputTensor, Slot } from "./input";

/** The input's tensors in the order of the slots. Surplus ones are left out, with a note. */
export function matchTensors(slots: readonly Slot[], input: Input, reporter: Reporter): InputTensor[] {
  const { origin } = input;
  const tensors = typeof input.tensors === "function" ? input.tensors(slots, reporter) : input.tensors;
  const names = slots.map(({ name }) => name);
  const wanted = `The program takes ${names.map(quote).join(", ") || "no input"}.`;
  const byName = tensors.some(({ name }) => name !== undefined);
  const matched = names.map((name, i) => {
    const tensor = byName ? tensors.find((candidate) => candidate.name === name) : tensors[i];
    if (tensor) return tensor;
    throw new LemmaError(`${origin} has no values for the input ${quote(name)}.`, wanted);
  });
  const surplus = tensors.length - matched.length;
  if (surplus > 0) {
    reporter.note(`Warning: ignoring ${surplus} surplus ${surplus === 1 ? "tensor" : "tensors"}. ${wanted}`);
  }
  return matched;
}

/**
 * Flat values fit any shape of their size, and so do flat rows, one for each sample of a batch. Other nested
 * values must agree with the shape, except in dimensions of length 1.
 */
export function checkShape(
  name: string,
  shape: readonly number[],
  tensor: InputTensor,
  origin: string,
): void {
  const [given, wanted] = [tensor.shape, shape].map((lengths) => lengths.filter((length) => length !== 1));
  const isFlat = given.length <= 1 || (given.length === 2 && given[0] === shape[0]);
  if (tensor.values.length === sizeOf(shape) && (isFlat || given.join() === wanted.join())) return;
  throw new LemmaError(
    `${origin} gives ${quote(name)} ${tensor.values.length} values in the shape [${tensor.shape.join(", ")}], ` +
      `but it takes ${sizeOf(shape)} in the shape [${shape.join(", ")}].`,
    "Give the values in that shape, or as one flat array in row-major order.",
  );
}

/** Refuses what no circuit can hold: NaN, infinities, and fractions where whole numbers belong. */
export function checkValues(name: string, whole: boolean, { values }: InputTensor, origin: string): void {
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (typeof value === "bigint" || (whole ? Number.isSafeInteger(value) : Number.isFinite(value))) continue;
    const problem = `${origin} gives ${quote(name)} the value ${value} at place ${i}.`;
    if (!Number.isFinite(value))
      throw new LemmaError(problem, "Only finite numbers can be proven: replace it.");
    throw new LemmaError(
      problem,
      "That input takes whole numbers. Write those beyond 2^53 as decimal strings.",
    );
  }
}
