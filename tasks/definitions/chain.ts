import { define, type ProgramArguments, programOptions, SAMPLE, withProgram } from "./define";

interface Arguments extends ProgramArguments {
  networks?: string;
  allowDevelopmentKey: boolean;
  receipts: string[];
  port?: string;
}

withProgram(
  define("deploy", "Deploy a program's verifier, and record its address", (args: Arguments) => ({
    ...programOptions(args),
    networks: args.networks?.split(",").map((name) => name.trim()),
    allowDevelopmentKey: args.allowDevelopmentKey,
  })),
  SAMPLE,
)
  .addOptionalParam("networks", "Networks to deploy to, as a,b (default: the current network)")
  .addFlag("allowDevelopmentKey", "Deploy a key made by one party to a chain that may hold real value");

define("submit", "Have receipts checked on chain", ({ receipts }: Arguments) => ({
  receipts,
})).addVariadicPositionalParam("receipts", "The receipts' files");

define("devnet", "Run three local chains until interrupted", ({ port }: Arguments) => ({
  port: port === undefined ? undefined : Number(port.trim() || NaN),
})).addOptionalParam("port", "The first of three ports in a row, or 0 for any free ones (default: 8545)");
