import type { BuiltinName } from "./builtins";
import type { CairoType, Members } from "./serde/types";
import type { Hint, Machine } from "./vm/machine";
import type { Felt, Pointer, Value } from "./vm/values";

/** One entry point of a compiled file, with its hints found. It can be run many times. */
export interface CairoProgram {
  readonly format: "executable" | "class" | "cairo0";
  readonly code: readonly Felt[];
  /** The pc of a function, which ends in `ret`. */
  readonly entry: number;
  /** In the order in which it takes them. */
  readonly builtins: readonly BuiltinName[];
  readonly hints: ReadonlyMap<number, readonly Hint[]>;
  /** All in the file that decides what its hints do, as canonical text with no paths. The program's id covers it. */
  readonly advice: string;
  /** Where the file, or an ABI beside it, gives them. */
  readonly types?: { readonly inputs?: Members; readonly output?: CairoType };
  /** What it writes to the output builtin before its result, as Cairo 2.10's flag for a panic. */
  readonly outputPrefix?: readonly Felt[];
  /** The function's arguments. `builtins` has each one's first cell. */
  enter(machine: Machine, builtins: readonly Pointer[], args: readonly Felt[]): Value[];
  /** Once it has returned: where each builtin stopped, and the result. Throws a CairoPanic if there is none. */
  leave(machine: Machine): { stops: Pointer[]; output: Felt[] };
  /** For a message, as in `fib.cairo:12`. */
  placeOf?(pc: number): string | undefined;
  /** The program's own words for a fault, as of `with_attr error_message`, or a panic that ended in one. */
  explain?(machine: Machine): string | undefined;
}
