// Importing this in a Hardhat config makes it compile with the `solc` package from npm, so that
// nothing is fetched at build time and the lockfile pins the compiler. It also turns telemetry off.

import { once } from "node:events";
import { Worker } from "node:worker_threads";
import {
  TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD,
  TASK_COMPILE_SOLIDITY_RUN_SOLCJS,
} from "hardhat/builtin-tasks/task-names";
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

const THREAD = `const { parentPort, workerData } = require("node:worker_threads");
const solc = require(workerData);
parentPort.on("message", (input) => parentPort.postMessage(solc.compile(input)));`;

let thread: Worker | undefined;
let queue: Promise<unknown> = Promise.resolve();

// Hardhat starts a process for each compilation, which then takes seconds to load the compiler and warm it up.
subtask(TASK_COMPILE_SOLIDITY_RUN_SOLCJS, ({ input }: { input: unknown }): Promise<unknown> => {
  const compile = async (): Promise<unknown> => {
    thread ??= new Worker(THREAD, { eval: true, execArgv: [], workerData: require.resolve("solc") });
    thread.ref();
    thread.postMessage(JSON.stringify(input));
    try {
      const [output] = (await once(thread, "message")) as [string];
      thread.unref();
      return JSON.parse(output);
    } catch (error) {
      void thread.terminate();
      thread = undefined;
      throw error;
    }
  };
  return (queue = queue.then(compile, compile));
});
