import type { LoraOptions } from "../api";
import { define } from "./define";

type Arguments = Record<string, string | undefined> & { adapters: string[]; trustOwner: boolean };

function optionsOf(args: Arguments): LoraOptions {
  const { action, adapters, name, curve, ptau, host, module, input, receipts, trustOwner } = args;
  const each = <T>(flags: string[], parse: (text: string) => T): object =>
    Object.fromEntries(flags.map((flag) => [flag, args[flag] === undefined ? undefined : parse(args[flag])]));
  return {
    ...{ action, adapters, name, curve, ptau, host, module, input, receipts },
    ...each(["tokens", "budget", "port", "queue", "rate"], (text) => Number(text.trim() || NaN)),
    ...each(["contributions", "urls", "audited"], (text) => text.split(",").map((part) => part.trim())),
    out: args.out ?? (action === "query" ? "deltas.json" : undefined),
    trustOwner: trustOwner || undefined,
  } as LoraOptions;
}

define("lora", "Prove that a private LoRA adapter gave a module's deltas", optionsOf)
  .addPositionalParam("action", "publish, audit, serve, query or check")
  .addVariadicPositionalParam("adapters", "For publish, PEFT's folder. Otherwise, folders that publish wrote")
  .addOptionalParam("name", "For publish: the adapter's name (required)")
  .addOptionalParam("out", "For publish: a new folder (required). For query: a file (default: deltas.json)")
  .addOptionalParam("tokens", "For publish: the tokens in one proof (default: 8)")
  .addOptionalParam("curve", "For publish: bn254 (the default) or bls12-381")
  .addOptionalParam("contributions", "For audit: the hashes of the contributions that you trust, as a,b")
  .addOptionalParam("ptau", "For audit: the Powers of Tau file that you trust, its folder, or auto")
  .addOptionalParam("budget", "For serve: the tokens that each module will ever answer for (required)")
  .addOptionalParam("host", "For serve: the address to listen on (default: 127.0.0.1)")
  .addOptionalParam("port", "For serve: the port, or 0 for any free one (default: 8750)")
  .addOptionalParam("queue", "For serve: the queries in hand at once (default: 4)")
  .addOptionalParam("rate", "For serve: requests a minute from one address (default: 60)")
  .addOptionalParam("urls", "For query: each adapter's server, as a,b, or one for all (required)")
  .addOptionalParam("module", "For query: the module's name (required)")
  .addOptionalParam("input", "For query: a file of activations, one row for each token (required)")
  .addOptionalParam("audited", "For query: the commitment that audit printed for each adapter, as a,b")
  .addFlag("trustOwner", "For query: accept keys that you have not audited, whose owner may forge proofs")
  .addOptionalParam("receipts", "For query: a folder to keep receipts in. For check: that folder (required)");
