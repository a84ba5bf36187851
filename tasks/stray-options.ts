// An option that a program's kind would ignore is an error: the user expects it to do something.

import { LemmaError, quote } from "../src/support/errors";
import type { ProgramOptions } from "./api";

export const MODEL_OPTIONS = ["range", "calibration", "tolerance", "maxConstraints", "wasm", "opening"];

/** `what` is as in "a query", or "not a Prover". */
export function refuseOptions(options: ProgramOptions, names: readonly string[], what: string): void {
  const stray = names.find((name) => options[name as "input"] !== undefined);
  if (stray === undefined) return;
  throw new LemmaError(
    `${quote(options.program)} is ${what}, so it has no use for \`${stray}\`.`,
    "Leave that out.",
  );
}
