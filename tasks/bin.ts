#!/usr/bin/env node
// npx hardhat-lemma: what needs no Hardhat config.

import { parseArgs } from "node:util";
import { messageOf } from "../src/support/errors";
import { describe, scaffold } from "./scaffold";
import { templateNames } from "./scaffold/templates";
import { oneLine, safeJson } from "./terminal/format";
import { interruption } from "./terminal/signals";

const usage = (): string => `Usage: npx hardhat-lemma init [--template ${templateNames().join("|")}] [--json]
       npx hardhat-lemma serve [--config lemma.json] [--host <address>] [--port <port>] [--json]
       npx hardhat-lemma worker [--config lemma.json] [--json]`;

const FLAGS = new Map([
  ["init", ["template", "json"]],
  ["serve", ["config", "host", "port", "json"]],
  ["worker", ["config", "json"]],
]);

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    options: {
      template: { type: "string" },
      config: { type: "string" },
      host: { type: "string" },
      port: { type: "string" },
      json: { type: "boolean" },
      help: { type: "boolean", short: "h" },
    },
    allowPositionals: true,
  });
  if (values.help) return console.log(usage());
  const command = positionals.join(" ");
  const flags = FLAGS.get(command);
  if (flags === undefined)
    throw new Error(
      "Usage: npx hardhat-lemma init, serve or worker. --help gives their flags. Other tasks are: npx hardhat lemma <task>.",
    );
  const stray = Object.keys(values).find((name) => !flags.includes(name));
  if (stray !== undefined) throw new Error(`${command} has no --${stray}. Leave it out.`);

  const show = async <Result extends object>(
    result: Result,
    lines: (result: Result) => string[],
  ): Promise<void> => {
    const serving = "stop" in result ? interruption().then(result.stop as () => Promise<void>) : undefined;
    console.log(values.json ? safeJson(result) : lines(result).join("\n"));
    await serving;
  };
  if (command === "init") return show(scaffold({ root: process.cwd() }, values.template), describe);
  const { serve, work, describeService, describeWorker } = await import("./standalone");
  const { config = "lemma.json", host, port } = values;
  if (command === "worker") return show(await work(config), describeWorker);
  return show(
    await serve(config, { host, port: port === undefined ? undefined : Number(port.trim() || NaN) }),
    describeService,
  );
}

main().catch((cause: unknown) => {
  const error = oneLine(messageOf(cause));
  if (process.argv.includes("--json")) console.log(safeJson({ error }));
  console.error(`Error: ${error}`);
  process.exitCode = 1;
});
