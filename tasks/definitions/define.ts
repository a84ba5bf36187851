// The command line: each task's parameters, and how their text becomes the options of `hre.lemma`.
// Every value is declared a string, because Hardhat's numeric types would round a context.

import { scope } from "hardhat/config";
import type { ConfigurableTaskDefinition } from "hardhat/types";
import { LemmaError, quote } from "../../src/support/errors";
import type { ProgramOptions, Range } from "../api";
import type { OptionsOf, TaskName } from "../perform";

/** What `withProgram` declares. */
export interface ProgramArguments {
  program: string;
  input: string;
  range?: string;
  calibration?: string;
  tolerance?: string;
  maxConstraints?: string;
  wasm?: string;
  args?: string;
  entry?: string;
  roots?: string;
}

export const SAMPLE = "A sample input, which stands in for a range that is not stated";
export const INPUT =
  "The input file. The input of a Prover, a query or a Cairo program may also be given as JSON text";
export const BLOCK =
  "For a Prover or a query: the settlement block's number, or latest (the default), safe or finalized";

const lemma = scope("lemma", "Prove work done off chain, and verify it in a contract");

export function define<Name extends TaskName, Arguments>(
  name: Name,
  description: string,
  optionsOf: (args: Arguments) => OptionsOf<Name>,
): ConfigurableTaskDefinition {
  return lemma
    .task(name, description, async (args: Arguments & { json: boolean }, hre) => {
      const { runCommand } = await import("../terminal/command");
      return runCommand(hre, name, () => optionsOf(args), args.json);
    })
    .addFlag("json", "Print the result as one JSON document");
}

export function withProgram(task: ConfigurableTaskDefinition, input?: string): ConfigurableTaskDefinition {
  if (input !== undefined) task.addOptionalParam("input", input);
  if (input === INPUT)
    task.addOptionalParam("roots", "For Cairo: each trie's starting root, by label, as JSON or its file");
  return task
    .addPositionalParam(
      "program",
      "A configured name, the path of a source file, or the path of a key's folder",
    )
    .addOptionalParam("range", "The range of every input, as min,max")
    .addOptionalParam("calibration", "A file of sample inputs, to choose ranges and scales on")
    .addOptionalParam("tolerance", "The error allowed, as a share of the largest output (default: 0.01)")
    .addOptionalParam("maxConstraints", "Split a larger circuit into parts of this size (default: 2097152)")
    .addOptionalParam("entry", "For Cairo: the function to run")
    .addOptionalParam("wasm", "circom's witness program, for a .zkey")
    .addOptionalParam(
      "args",
      "For a Prover's constructor or a query, in place of the config's: JSON, or its file",
    );
}

export function programOptions(args: ProgramArguments): ProgramOptions & { input: string } {
  const { program, input, range, calibration, tolerance, maxConstraints, wasm } = args;
  return {
    program,
    input,
    range: range === undefined ? undefined : parseRange(range),
    calibration,
    wasm,
    args: args.args,
    entry: args.entry,
    roots: args.roots,
    tolerance: tolerance === undefined ? undefined : Number(tolerance),
    maxConstraints: maxConstraints === undefined ? undefined : Number(maxConstraints),
  };
}

export function networksOf({ networks }: { networks?: string }): string[] | undefined {
  return networks?.split(",").map((name) => name.trim());
}

export function portOf({ port }: { port?: string }): { port?: number } {
  return { port: port === undefined ? undefined : Number(port.trim() || NaN) };
}

function parseRange(text: string): Range {
  const parts = text.replace(/^\[(.*)\]$/, "$1").split(",");
  const [min, max] = parts.map((part) => (part.trim() === "" ? NaN : Number(part)));
  if (parts.length === 2 && !Number.isNaN(min) && !Number.isNaN(max)) return [min, max];
  throw new LemmaError(`--range ${quote(text)} is not two numbers.`, "Write min,max, as in --range -1,1.");
}
