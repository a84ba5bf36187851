// Compiles each example's contracts with the project's own. They import from "hardhat-lemma/", as a
// user's would, which Hardhat does not resolve inside the package of that name.

import fs from "node:fs";
import path from "node:path";
import {
  TASK_COMPILE_SOLIDITY_GET_SOURCE_PATHS,
  TASK_COMPILE_SOLIDITY_READ_FILE,
} from "hardhat/builtin-tasks/task-names";
import { subtask } from "hardhat/config";
import "./self-import";

subtask(TASK_COMPILE_SOLIDITY_GET_SOURCE_PATHS, async (args, { config }, runSuper): Promise<string[]> => {
  const examples = path.join(config.paths.root, "examples");
  const contracts = fs
    .readdirSync(examples, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".sol") && file.split(path.sep)[1] === "contracts")
    .map((file) => path.join(examples, file));
  return [...((await runSuper(args)) as string[]), ...contracts];
});

subtask(TASK_COMPILE_SOLIDITY_READ_FILE, async (args, { config }, runSuper): Promise<string> => {
  const source = (await runSuper(args)) as string;
  // The tests' own projects share these tasks.
  if (config.paths.root !== path.dirname(__dirname)) return source;
  return source.replaceAll('from "hardhat-lemma/contracts/', 'from "contracts/');
});
