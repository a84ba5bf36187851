// hardhat-lemma/solc: importing this in a config makes Hardhat compile with the project's `solc` package,
// where that is the version asked for. Any other version is downloaded as usual.

import { createRequire } from "node:module";
import { TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD } from "hardhat/builtin-tasks/task-names";
import { subtask } from "hardhat/config";
import type { SolcBuild } from "hardhat/types";

subtask(
  TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD,
  async (args: { solcVersion: string }, { config }, runSuper): Promise<SolcBuild> => {
    const load = createRequire(config.paths.configFile);
    const version = args.solcVersion;
    if (installedVersion(load) !== version) return (await runSuper(args)) as SolcBuild;
    // Block explorers need the commit, and refuse the platform that follows it.
    const longVersion = (load("solc") as { version(): string }).version().replace(/\.Emscripten.*/, "");
    return { version, longVersion, compilerPath: load.resolve("solc/soljson.js"), isSolcJs: true };
  },
);

function installedVersion(load: NodeJS.Require): string | undefined {
  try {
    return (load("solc/package.json") as { version: string }).version;
  } catch {
    return undefined;
  }
}
