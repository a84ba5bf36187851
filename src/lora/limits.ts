import { LemmaError } from "../support/errors";
import * as z from "../support/schema";

export const LIMITS = {
  modules: 1024,
  /** Of a module's input, and of its output. */
  features: 2 ** 16,
  rank: 256,
  /** Of one proof, which is never split. */
  constraints: 2 ** 22,
  tokensPerProof: 64,
  tokensPerQuery: 256,
  /** An adapter's name and a hash of the module's must fit in a program's name. */
  nameLength: 48,
} as const;

export const moduleNameSchema = z.string().regex(/^[\w.-]{1,200}$/, "expected a module's name");

export function checkCount(name: string, value: unknown, least: number, most: number): number {
  if (typeof value === "number" && Number.isInteger(value) && value >= least && value <= most) return value;
  throw new LemmaError(
    `The setting \`${name}\` is ${value === undefined ? "missing" : "not valid"}.`,
    `Give a whole number from ${least} to ${most}.`,
  );
}
