// The plugin's entry. Every Hardhat command loads it, so it only declares things: each task's code, and
// the validation of the config, load when a task runs.

import { extendEnvironment } from "hardhat/config";
import "hardhat/types/config";
import "hardhat/types/runtime";
import type { Lemma, LemmaUserConfig } from "./api";
import "./definitions/chain";
import "./definitions/help";
import "./definitions/keys";
import "./definitions/lora";
import "./definitions/programs";
import "./definitions/project";
import "./definitions/service";
import "./definitions/state";
import { loadTask, perform, type TaskName } from "./perform";

export type * from "./api";
export type { Outputs } from "../src/receipt/outputs";
export type { Commitments, Receipt } from "../src/receipt/receipt";
export type { Reporter } from "../src/support/reporter";
export { LemmaError } from "../src/support/errors";

declare module "hardhat/types/config" {
  interface HardhatUserConfig {
    lemma?: LemmaUserConfig;
  }
}

declare module "hardhat/types/runtime" {
  interface HardhatRuntimeEnvironment {
    lemma: Lemma;
  }
}

extendEnvironment((hre) => {
  const names = Object.keys(loadTask) as TaskName[];
  const functions = names.map((name) => [name, (options = {}) => perform(hre, name, options as never)]);
  hre.lemma = Object.fromEntries(functions) as Lemma;
});
