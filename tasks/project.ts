import type { HardhatRuntimeEnvironment } from "hardhat/types";
import type { Reporter } from "../src/support/reporter";
import type { Config } from "./config";

/** What every task works with. */
export interface Project {
  readonly hre: HardhatRuntimeEnvironment;
  readonly config: Config;
  readonly reporter: Reporter;
}
