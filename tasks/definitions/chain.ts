import type { ConfigurableTaskDefinition } from "hardhat/types";
import { LemmaError } from "../../src/support/errors";
import type { DeployOptions, SubmitOptions } from "../api";
import {
  define,
  networksOf,
  portOf,
  type ProgramArguments,
  programOptions,
  SAMPLE,
  withProgram,
} from "./define";

interface Arguments extends ProgramArguments {
  networks?: string;
  dryRun: boolean;
  verify: boolean;
  allowOnePartyKey: boolean;
  owner?: string;
  stop: boolean;
  id?: string;
  receipts: string[];
  save: boolean;
  key?: string;
  public?: string;
  maxHeaders?: string;
  receipt: string;
  verifierArgs?: string;
  requests: string[];
  out: string;
  rotate: boolean;
  trust?: string;
  revoke?: string;
}

function deployOptions(args: Arguments): DeployOptions {
  const { dryRun, verify, allowOnePartyKey, verifierArgs } = args;
  return {
    ...programOptions(args),
    verifierArgs,
    networks: networksOf(args),
    dryRun,
    verify,
    allowOnePartyKey,
  };
}

function deploying(task: ConfigurableTaskDefinition): ConfigurableTaskDefinition {
  return withProgram(task, SAMPLE)
    .addOptionalParam("networks", "Networks to deploy to, as a,b (default: the current network)")
    .addOptionalParam("verifierArgs", "As --args, for a Prover's Verifier")
    .addFlag("dryRun", "Check each network and show the costs, but send nothing")
    .addFlag("verify", "Publish the source on each network's block explorer, through hardhat-verify")
    .addFlag("allowOnePartyKey", "Deploy a key that one party may forge with to a chain that may hold value");
}

const MAX_HEADERS = "The most headers to link on chain, to reach an old block (default: 10000)";

function maxHeadersOf({ maxHeaders }: Arguments): number | undefined {
  return maxHeaders === undefined ? undefined : Number(maxHeaders.trim() || NaN);
}

function submitOptions(args: Arguments): SubmitOptions {
  const { receipts, save, key, public: signals } = args;
  if (key === undefined && signals === undefined) return { receipts, save, maxHeaders: maxHeadersOf(args) };
  if (key !== undefined && signals !== undefined && receipts.length === 1) {
    return { proof: receipts[0], key, public: signals, save };
  }
  throw new LemmaError(
    "Another tool's proof goes alone, with both --key and --public.",
    "For receipts, leave out those flags.",
  );
}

deploying(define("deploy", "Deploy a program's verifier, and record its address", deployOptions));

deploying(
  define("gateway", "Deploy the gateway, and register a program's verifier", (args: Arguments) => ({
    ...deployOptions(args),
    owner: args.owner,
    stop: args.stop,
    id: args.id,
  })),
)
  .addOptionalParam("owner", "The owner of a new gateway (default: the account that deploys it)")
  .addFlag("stop", "Stop the key for good, in place of registering it")
  .addOptionalParam("id", "With --stop: the id of an earlier Prover (default: the one deployed last)");

define("submit", "Have receipts checked on chain", submitOptions)
  .addVariadicPositionalParam(
    "receipts",
    "The receipts' files, or with --key and --public another tool's proof",
  )
  .addFlag("save", "Record the claims in the network's gateway")
  .addOptionalParam("maxHeaders", MAX_HEADERS)
  .addOptionalParam("key", "The verifying key of another tool's proof")
  .addOptionalParam("public", "The public signals of another tool's proof");

define("prepare", "Have the reads of a Prover's groth16 receipt checked on chain", (args: Arguments) => ({
  receipt: args.receipt,
  maxHeaders: maxHeadersOf(args),
}))
  .addPositionalParam("receipt", "The receipt's file")
  .addOptionalParam("maxHeaders", MAX_HEADERS);

define("attest", "As an operator, check a Prover's run and sign it", ({ requests, out }: Arguments) => ({
  requests,
  out,
}))
  .addVariadicPositionalParam(
    "requests",
    "The request's file. Signatures in further copies of it are gathered too",
  )
  .addOptionalParam("out", "Where to write the receipt, once there are enough signatures", "receipt.json");

define("operators", "Show who signs attested seals, or replace them", (args: Arguments) => ({
  networks: networksOf(args),
  rotate: args.rotate,
  dryRun: args.dryRun,
}))
  .addOptionalParam("networks", "Networks, as a,b (default: the current network)")
  .addFlag("rotate", "Replace the operators with those of the config")
  .addFlag("dryRun", "Check each network and show the costs, but send nothing");

define("notaries", "Show the notary keys that Provers trust, or change them", (args: Arguments) => ({
  networks: networksOf(args),
  trust: args.trust,
  revoke: args.revoke,
  dryRun: args.dryRun,
}))
  .addOptionalParam("networks", "Networks, as a,b (default: the current network)")
  .addOptionalParam("trust", "A notary's public key in PEM or hex, or its file")
  .addOptionalParam("revoke", "A key to revoke for good, or its id")
  .addFlag("dryRun", "Check each network and show the costs, but send nothing");

define("notary", "Run the config's notaries until interrupted", portOf).addOptionalParam(
  "port",
  "The port, or 0 for any free one (default: 3002)",
);

define("status", "Compare the deployment records with the keys and the chains", (args: Arguments) => ({
  networks: networksOf(args),
})).addOptionalParam("networks", "Networks to check, as a,b (default: each that has records)");

define("devnet", "Run three local chains until interrupted", portOf).addOptionalParam(
  "port",
  "The first of three ports in a row, or 0 for any free ones (default: 8545)",
);
