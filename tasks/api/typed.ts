// `run` and `prove`, typed by the program's name. Each is one generic signature and not two overloads,
// since a wrong input would fall through to the untyped one.

import type { Outputs } from "../../src/receipt/outputs";
import type { Receipt } from "../../src/receipt/receipt";
import type { ProveOptions, ProveResult } from "./keys";
import type { RunOptions, RunResult } from "./programs";

/** `lemma types` adds an entry for each configured program. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface ProgramTypes {}

/** Values that are flat, or nested in the tensor's shape. */
export type Tensor<Value> =
  readonly (Value | Tensor<Value>)[] | (ArrayBufferView & ArrayLike<Extract<Value, number | bigint>>);

/** The intersection keeps the known names among an editor's suggestions. */
// eslint-disable-next-line @typescript-eslint/no-redundant-type-constituents -- a project adds the names
type ProgramName = Extract<keyof ProgramTypes, string> | (string & {});

type PartOf<Name, Part extends string, Untyped> = Name extends keyof ProgramTypes
  ? ProgramTypes[Name][Part & keyof ProgramTypes[Name]]
  : Untyped;

type With<Base, Changes> = Omit<Base, keyof Changes> & Changes;
/** A Prover's function may take no arguments, so only a typed program must have an input. */
type Given<Name> = {
  program: Name;
  input?: string | PartOf<Name, "input", object>;
} & (Name extends keyof ProgramTypes ? { input: unknown } : unknown);
type Shown<Name> = { outputs: PartOf<Name, "publicOutputs", Outputs> };

export interface TypedTasks {
  /** The outputs that a proof would carry, or commit to. Makes no key. */
  run<Name extends ProgramName>(
    options: With<RunOptions, Given<Name>>,
  ): Promise<With<RunResult, { outputs: PartOf<Name, "outputs", Outputs> }>>;
  /**
   * Proves one run.
   *
   * @example
   * const { receipt } = await hre.lemma.prove({ program: "mnist", input: "digit.json", context: account });
   */
  prove<Name extends ProgramName>(
    options: With<ProveOptions, Given<Name>>,
  ): Promise<With<ProveResult, Shown<Name> & { receipt: With<Receipt, Shown<Name>> }>>;
}
