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
