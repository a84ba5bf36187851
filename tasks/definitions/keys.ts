import { LemmaError } from "../../src/support/errors";
import type { VerifyOptions } from "../api";
import { define, INPUT, type ProgramArguments, programOptions, SAMPLE, withProgram } from "./define";

interface Arguments extends ProgramArguments {
  out: string;
  context?: string;
  opening?: string;
  file: string;
  key?: string;
  public?: string;
}

function verifyOptions({ file, key, public: signals, opening }: Arguments): VerifyOptions {
  if (signals === undefined) return { receipt: file, key, opening };
  if (opening !== undefined) throw new LemmaError("A snarkjs proof has no opening.", "Leave out --opening.");
  if (key !== undefined) return { proof: file, key, public: signals };
  throw new LemmaError("--public needs a verifying key.", "Add --key verification_key.json.");
}

withProgram(define("setup", "Compile a program and make its keys", programOptions), SAMPLE);

withProgram(define("verifier", "Write the Solidity verifier of a program's key", programOptions), SAMPLE);

withProgram(
  define("commit", "Commit to an input before proving, and write its opening", (args: Arguments) => ({
    ...programOptions(args),
    out: args.out,
  })),
  INPUT,
).addOptionalParam("out", "A new file for the opening, which is secret (required)");

withProgram(
  define("prove", "Prove one run, and write its receipt", (args: Arguments) => ({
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
  define("export", "Write a program's circuit, keys and witness for snarkjs", (args: Arguments) => ({
    ...programOptions(args),
    out: args.out,
  })),
  "The input to write a witness for",
).addOptionalParam("out", "The folder to write to (required)");
