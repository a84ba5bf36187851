import { pathFrom } from "../src/receipt/paths";
import type { InitOptions, InitResult } from "./api";
import type { Project } from "./project";
import { scaffold } from "./scaffold";

export { describe } from "./scaffold";

export function perform({ hre, config }: Project, { template }: InitOptions): Promise<InitResult> {
  const { root, configFile, sources, tests } = hre.config.paths;
  const within = (file: string): string => pathFrom(root, file);
  const destination = {
    root,
    configFile: within(configFile),
    sources: within(sources),
    tests: within(tests),
    programs: [...config.programs.keys()],
  };
  return Promise.resolve(scaffold(destination, template));
}
