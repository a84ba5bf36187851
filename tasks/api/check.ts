import type { FunctionVerdict } from "../../src/programs/cairo/check";
import type { CommonOptions } from "./common";

export type { Counterexample, FunctionVerdict, Verdict } from "../../src/programs/cairo/check";

export interface CheckTasks {
  /** Proves the annotations of a Cairo 0 program with Z3. A verdict other than Verified is a result, not an error. */
  check(options: CheckOptions): Promise<CheckResult>;
}

export interface CheckOptions extends CommonOptions {
  /** A configured name, or the path of the file that cairo-compile wrote. */
  program: string;
  /** The one function to check, with its namespace. By default, each that has an annotation. */
  function?: string;
  /** In seconds, for each function. Default: 60. */
  timeout?: number;
}

export interface CheckResult {
  program: string;
  /** Whether every verdict is Verified. */
  verified: boolean;
  functions: FunctionVerdict[];
}
