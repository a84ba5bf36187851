import { arithmetic } from "./arithmetic";
import type { Operator, Operators } from "./call";
import { constants } from "./constants";
import { convolution } from "./convolution";
import { linear } from "./linear";
import { movement } from "./movement";
import { pooling } from "./pooling";
import { reduction } from "./reduction";

/** The versions whose meaning the operators follow, by domain. */
export const OPSETS: Readonly<Record<string, { first: number; last: number }>> = {
  "": { first: 7, last: 25 },
};

const STANDARD: Operators = {
  ...arithmetic,
  ...constants,
  ...convolution,
  ...linear,
  ...movement,
  ...pooling,
  ...reduction,
};

export function findOperator(domain: string, name: string): Operator | undefined {
  return domain === "" && Object.hasOwn(STANDARD, name) ? STANDARD[name] : undefined;
}
