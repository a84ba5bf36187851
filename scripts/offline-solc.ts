// Importing this in a Hardhat config makes it compile with the `solc` package from npm, so that
// nothing is fetched at build time and the lockfile pins the compiler. It also turns telemetry off.

import { TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD } from "hardhat/builtin-tasks/task-names";
import { subtask } from "hardhat/config";
import { HardhatPluginError } from "hardhat/plugins";
import type { SolcBuild } from "hardhat/types";
import { version } from "solc/package.json";

export const SOLC_VERSION: string = version;

process.env.HARDHAT_DISABLE_TELEMETRY_PROMPT = "true";
process.env.ORT_DISABLE_TELEMETRY = "1";

subtask(
  TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD,
  ({ solcVersion }: { solcVersion: string }): Promise<SolcBuild> => {
    if (solcVersion !== version) {
      throw new HardhatPluginError(
        "offline-solc",
        `The config asks for solc ${solcVersion}, but the installed solc package is ${version}. Make them agree.`,
      );
    }
    const compilerPath = require.resolve("solc/soljson.js");
    return Promise.resolve({ version, longVersion: version, compilerPath, isSolcJs: true });
  },
);
