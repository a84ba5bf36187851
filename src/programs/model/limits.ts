// Each limit is checked before the memory or time that it guards is spent.

import { LemmaError } from "../../support/errors";

export const LIMITS = {
  /** Of the model's file, and of its external weights together. */
  bytes: 2 ** 29,
  dimensions: 16,
  /** Of subgraphs and function calls. */
  nesting: 32,
  tensorValues: 2 ** 24,
  /** In all the tensors that one run computes. */
  graphValues: 2 ** 27,
  graphNodes: 2 ** 20,
  multiplications: 2 ** 31,
  constraints: 2 ** 26,
} as const;

/** `subject` and `unit` read as in "A tensor would have" 12 "values". */
export function checkLimit(limit: keyof typeof LIMITS, amount: number, subject: string, unit: string): void {
  if (amount <= LIMITS[limit]) return;
  const [shown, allowed] = [amount, LIMITS[limit]].map((count) => Math.ceil(count).toLocaleString("en-US"));
  throw new LemmaError(
    `${subject} ${shown} ${unit}, over the limit of ${allowed}.`,
    "Use a smaller model, or a smaller input.",
  );
}
