import { BLOCK, define, INPUT, type ProgramArguments, programOptions, SAMPLE, withProgram } from "./define";

interface Arguments extends ProgramArguments {
  data: string;
  check: boolean;
  block?: string;
}

withProgram(define("inspect", "Show a program's layers, constraints and costs", programOptions), SAMPLE);

withProgram(
  define("run", "Compute the outputs that a proof would carry", (args: Arguments) => ({
    ...programOptions(args),
    check: args.check,
    block: args.block,
  })),
  INPUT,
)
  .addFlag("check", "Also check every constraint")
  .addOptionalParam("block", BLOCK);

withProgram(
  define("accuracy", "Measure a program's error against the float model", (args: Arguments) => ({
    ...programOptions(args),
    data: args.data,
  })),
).addOptionalParam("data", "A file with one sample in each row (required)");

define(
  "check",
  "Prove a Cairo 0 program's annotations with Z3",
  (args: Record<string, string | undefined>) => ({
    program: args.program!,
    function: args.function,
    timeout: args.timeout === undefined ? undefined : Number(args.timeout),
  }),
)
  .addPositionalParam("program", "A configured name, or the path of the file that cairo-compile wrote")
  .addOptionalParam("function", "The one function to check (default: each that has an annotation)")
  .addOptionalParam("timeout", "The seconds allowed for each function (default: 60)");
