import { LemmaError } from "../../src/support/errors";
import type { CeremonyAction, VerifyOptions } from "../api";
import { BLOCK, define, INPUT, type ProgramArguments, programOptions, SAMPLE, withProgram } from "./define";

interface Arguments extends ProgramArguments {
  out: string;
  context?: string;
  block?: string;
  pin: boolean;
  opening?: string;
  file: string;
  key?: string;
  public?: string;
  ptau?: string;
  name?: string;
  development: boolean;
  action: CeremonyAction;
  from?: string;
  beacon?: string;
  iterations?: string;
}

function verifyOptions({ file, key, public: signals, opening, args, entry }: Arguments): VerifyOptions {
  if (signals === undefined) return { receipt: file, key, opening, args, entry };
  if (opening !== undefined)
    throw new LemmaError("Another tool's proof has no opening.", "Leave out --opening.");
  if (key !== undefined) return { proof: file, key, public: signals };
  throw new LemmaError("--public needs a verifying key.", "Add --key verification_key.json.");
}

withProgram(
  define("setup", "Compile a program and make its keys", (args: Arguments) => ({
    ...programOptions(args),
    ptau: args.ptau,
    name: args.name,
    development: args.development,
  })),
  SAMPLE,
)
  .addOptionalParam(
    "ptau",
    "Begin a ceremony from a Powers of Tau file, a folder of them, or auto to download",
  )
  .addOptionalParam("name", "With --ptau, the name to record for the first contribution")
  .addFlag("development", "Allow a development key for a changed program that has had a ceremony");

withProgram(
  define("ceremony", "Take a step in the ceremony that setup --ptau began", (args: Arguments) => ({
    ...programOptions(args),
    action: args.action,
    name: args.name,
    out: args.out,
    from: args.from,
    beacon: args.beacon,
    iterations: args.iterations === undefined ? undefined : Number(args.iterations),
    ptau: args.ptau,
  })).addPositionalParam("action", "contribute, beacon, export, accept or verify"),
)
  .addOptionalParam("name", "For contribute and beacon: the name to record")
  .addOptionalParam("out", "For export, and for contribute on a .zkey: a new file to write")
  .addOptionalParam("from", "For accept: the .zkey that came back")
  .addOptionalParam("beacon", "For beacon: public randomness, in hex")
  .addOptionalParam("iterations", "For beacon: hash it 2^N times (default: 10)")
  .addOptionalParam("ptau", "For accept and verify: the Powers of Tau file, its folder, or auto");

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
    block: args.block,
    pin: args.pin,
  })),
  INPUT,
)
  .addOptionalParam("out", "Where to write the receipt", "receipt.json")
  .addOptionalParam("context", "What the proof is bound to: up to 32 bytes of hex, or a whole number")
  .addOptionalParam("opening", "The file of an earlier opening, to prove on its inputs' commitments")
  .addOptionalParam("block", BLOCK)
  .addFlag(
    "pin",
    "For a Prover: have the gateway keep that block's hash, so that the receipt never goes stale",
  );

define("verify", "Check a receipt, or a proof from snarkjs or gnark", verifyOptions)
  .addPositionalParam("file", "A receipt, or with --key and --public another tool's proof")
  .addOptionalParam(
    "key",
    "For a receipt, a key's folder, or the name or file of a query or a Cairo program. For another tool's proof, also its key's file or configured name",
  )
  .addOptionalParam("opening", "The file of an opening, to check against the receipt's commitments")
  .addOptionalParam("args", "For a query, in place of the config's: JSON, or its file")
  .addOptionalParam("entry", "For a Cairo program that --key names: its function")
  .addOptionalParam("public", "The public signals of another tool's proof");

withProgram(
  define(
    "export",
    "Write a program's circuit, keys and witness for snarkjs, or a Cairo run for a STARK prover",
    (args: Arguments) => ({
      ...programOptions(args),
      out: args.out,
    }),
  ),
  "The input to write a witness for",
).addOptionalParam("out", "The folder to write to (required)");
