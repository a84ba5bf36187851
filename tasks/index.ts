// The plugin's entry. Every Hardhat command loads it, so it only declares things: each task's code, and
// the validation of the config, load when a task runs.

import { extendEnvironment } from "hardhat/config";
import "hardhat/types/config";
import "hardhat/types/runtime";
import type { Lemma, LemmaUserConfig } from "./api";
import "./definitions";
import { perform } from "./perform";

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
  hre.lemma = {
    inspect: (options) => perform(hre, "inspect", options),
    run: (options) => perform(hre, "run", options),
    accuracy: (options) => perform(hre, "accuracy", options),
    setup: (options) => perform(hre, "setup", options),
    verifier: (options) => perform(hre, "verifier", options),
    commit: (options) => perform(hre, "commit", options),
    prove: (options) => perform(hre, "prove", options),
    verify: (options) => perform(hre, "verify", options),
    deploy: (options) => perform(hre, "deploy", options),
    submit: (options) => perform(hre, "submit", options),
    export: (options) => perform(hre, "export", options),
  };
});
