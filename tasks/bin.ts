#!/usr/bin/env node
// npx hardhat-lemma init, for a folder that has no Hardhat config yet.

import { parseArgs } from "node:util";
import { messageOf } from "../src/support/errors";
import { describe, scaffold } from "./scaffold";
import { templateNames } from "./scaffold/templates";
import { oneLine, safeJson } from "./terminal/format";

const USAGE = `Usage: npx hardhat-lemma init [--template ${templateNames().join("|")}] [--json]`;

function main(): string {
  const { values, positionals } = parseArgs({
    options: {
      template: { type: "string" },
      json: { type: "boolean" },
      help: { type: "boolean", short: "h" },
    },
    allowPositionals: true,
  });
  if (values.help) return USAGE;
  if (positionals.join(" ") !== "init")
    throw new Error(`${USAGE}. Other tasks are: npx hardhat lemma <task>.`);
  const result = scaffold({ root: process.cwd() }, values.template);
  return values.json ? safeJson(result) : describe(result).join("\n");
}

try {
  console.log(main());
} catch (cause) {
  const error = oneLine(messageOf(cause));
  if (process.argv.includes("--json")) console.log(safeJson({ error }));
  console.error(`Error: ${error}`);
  process.exitCode = 1;
}
