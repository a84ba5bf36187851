// The command line: each task's parameters, and how their text becomes the options of `hre.lemma`.
// Every value is declared a string, because Hardhat's numeric types would round a context.

import { scope } from "hardhat/config";
import type { ConfigurableTaskDefinition } from "hardhat/types";
import { LemmaError, quote } from "../src/support/errors";
import type { ProgramOptions, Range, VerifyOptions } from "./api";
import type { OptionsOf, TaskName } from "./perform";

/** Everything that any task declares. Each task reads only its own. */
interface Arguments {
  json: boolean;
  program: string;
  input: string;
  range?: string;
  calibration?: string;
  tolerance?: string;
  data: string;
  check: boolean;
  out: string;
  context?: string;
  opening?: string;
  file: string;
  key?: string;
  public?: string;
  networks?: string;
  allowDevelopmentKey: boolean;
  receipts: string[];
}

const SAMPLE = "A sample input, which stands in for a range that is not stated";
const INPUT = "The input file (required)";

const lemma = scope("lemma", "Prove work done off chain, and verify it in a contract");

function define<Name extends TaskName>(
  name: Name,
  description: string,
  optionsOf: (args: Arguments) => OptionsOf<Name>,
): ConfigurableTaskDefinition {
  return lemma
    .task(name, description, async (args: Arguments, hre) => {
      const { runCommand } = await import("./terminal/command");
      return runCommand(hre, name, () => optionsOf(args), args.json);
    })
    .addFlag("json", "Print the result as one JSON document");
}

function withProgram(task: ConfigurableTaskDefinition, input?: string): ConfigurableTaskDefinition {
  if (input !== undefined) task.addOptionalParam("input", input);
  return task
    .addPositionalParam("program", "A configured name, the path of a model, or the path of a key's folder")
    .addOptionalParam("range", "The range of every input, as min,max")
    .addOptionalParam("calibration", "A file of sample inputs, to choose ranges and scales on")
    .addOptionalParam("tolerance", "The error allowed, as a share of the largest output (default: 0.01)");
}

function programOptions(args: Arguments): ProgramOptions & { input: string } {
  const { program, input, range, calibration, tolerance } = args;
  return {
    program,
    input,
    range: range === undefined ? undefined : parseRange(range),
    calibration,
    tolerance: tolerance === undefined ? undefined : Number(tolerance),
  };
}

function parseRange(text: string): Range {
  const parts = text.replace(/^\[(.*)\]$/, "$1").split(",");
  const [min, max] = parts.map((part) => (part.trim() === "" ? NaN : Number(part)));
  if (parts.length === 2 && !Number.isNaN(min) && !Number.isNaN(max)) return [min, max];
  throw new LemmaError(`--range ${quote(text)} is not two numbers.`, "Write min,max, as in --range -1,1.");
}

function verifyOptions({ file, key, public: signals, opening }: Arguments): VerifyOptions {
  if (signals === undefined) return { receipt: file, key, opening };
  if (opening !== undefined) throw new LemmaError("A snarkjs proof has no opening.", "Leave out --opening.");
  if (key !== undefined) return { proof: file, key, public: signals };
  throw new LemmaError("--public needs a verifying key.", "Add --key verification_key.json.");
}

withProgram(define("inspect", "Show a program's layers, constraints and costs", programOptions), SAMPLE);

withProgram(
  define("run", "Compute the outputs that a proof would carry", (args) => ({
    ...programOptions(args),
    check: args.check,
  })),
  INPUT,
).addFlag("check", "Also check every constraint");

withProgram(
  define("accuracy", "Measure a program's error against the float model", (args) => ({
    ...programOptions(args),
    data: args.data,
  })),
).addOptionalParam("data", "A file with one sample in each row (required)");

withProgram(define("setup", "Compile a program and make its keys", programOptions), SAMPLE);

withProgram(define("verifier", "Write the Solidity verifier of a program's key", programOptions), SAMPLE);

withProgram(
  define("commit", "Commit to an input before proving, and write its opening", (args) => ({
    ...programOptions(args),
    out: args.out,
  })),
  INPUT,
).addOptionalParam("out", "A new file for the opening, which is secret (required)");

withProgram(
  define("prove", "Prove one run, and write its receipt", (args) => ({
    ...programOptions(args),
    out: args.out,
    context: args.context,
    opening: args.opening,
  })),
  INPUT,
)
  .addOptionalParam("out", "Where to write the receipt", "receipt.json")
  .addOptionalParam("context", "What the proof is bound to: up to 32 bytes of hex, or a whole number")
  .addOptionalParam("opening", "The file of an earlier opening, to prove on its inputs' commitments");

define("verify", "Check a receipt, or a snarkjs proof", verifyOptions)
  .addPositionalParam("file", "A receipt, or with --key and --public a snarkjs proof")
  .addOptionalParam("key", "For a receipt, a key's folder. For a snarkjs proof, its verifying key")
  .addOptionalParam("opening", "The file of an opening, to check against the receipt's commitments")
  .addOptionalParam("public", "The public signals of a snarkjs proof");

withProgram(
  define("deploy", "Deploy a program's verifier, and record its address", (args) => ({
    ...programOptions(args),
    networks: args.networks?.split(",").map((name) => name.trim()),
    allowDevelopmentKey: args.allowDevelopmentKey,
  })),
  SAMPLE,
)
  .addOptionalParam("networks", "Networks to deploy to, as a,b (default: the current network)")
  .addFlag("allowDevelopmentKey", "Deploy a key made by one party to a chain that may hold real value");

define("submit", "Have receipts checked on chain", ({ receipts }) => ({
  receipts,
})).addVariadicPositionalParam("receipts", "The receipts' files");

withProgram(
  define("export", "Write a program's circuit, keys and witness for snarkjs", (args) => ({
    ...programOptions(args),
    out: args.out,
  })),
  "The input to write a witness for",
).addOptionalParam("out", "The folder to write to (required)");
