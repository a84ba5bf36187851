import { existsSync } from "node:fs";
import path from "node:path";
import { TASK_COMPILE } from "hardhat/builtin-tasks/task-names";
import { task } from "hardhat/config";
import { TYPES_FILE } from "../typing/file";
import { define } from "./define";

define("init", "Add a template's files to the project", ({ template }: { template?: string }) => ({
  template,
})).addOptionalParam(
  "template",
  "The example to start from: mnist (the default), tipper, membership or lora",
);

define("types", "Write the TypeScript types of each program's inputs and outputs", () => ({}));

// Only a project that has the file pays for keeping it current.
task(TASK_COMPILE, async (args, hre, runSuper): Promise<unknown> => {
  const result: unknown = await runSuper(args);
  if (existsSync(path.join(hre.config.paths.root, TYPES_FILE))) await (await import("../types")).refresh(hre);
  return result;
});
