// Each limit is checked before the memory that it guards is spent.

import { LemmaError } from "../support/errors";

export const LIMITS = {
  /** Of a file, or of a folder's images together. */
  bytes: 2 ** 28,
  values: 2 ** 26,
  samples: 2 ** 20,
  /** In JSON, with its objects. */
  arrays: 2 ** 23,
  lines: 2 ** 22,
  pixels: 2 ** 24,
} as const;

export function checkLimit(unit: keyof typeof LIMITS, amount: number, origin: string): void {
  if (amount <= LIMITS[unit]) return;
  const [shown, allowed] = [amount, LIMITS[unit]].map((count) => count.toLocaleString("en-US"));
  throw new LemmaError(
    `${origin} has ${shown} ${unit}, over the limit of ${allowed}.`,
    unit === "pixels" ? "Resize it to what the model takes." : "Use a part of the data.",
  );
}
