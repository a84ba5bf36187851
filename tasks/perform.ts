import type { HardhatRuntimeEnvironment } from "hardhat/types";
import type { Lemma } from "./api";
import type { Project } from "./project";

export type TaskName = keyof Lemma;
export type OptionsOf<Name extends TaskName> = NonNullable<Parameters<Lemma[Name]>[0]>;
export type ResultOf<Name extends TaskName> = Awaited<ReturnType<Lemma[Name]>>;

/** What each task's file exports. */
export interface Task<Name extends TaskName> {
  perform(project: Project, options: OptionsOf<Name>): Promise<ResultOf<Name>>;
  /** The result as lines for a person to read. */
  describe(result: ResultOf<Name>): string[];
  /** Why the command should exit non-zero even though it has a result. */
  failureOf?(result: ResultOf<Name>): Error | undefined;
}

export const loadTask: { [Name in TaskName]: () => Promise<Task<Name>> } = {
  inspect: () => import("./inspect"),
  run: () => import("./run"),
  accuracy: () => import("./accuracy"),
  check: () => import("./check"),
  setup: () => import("./setup"),
  verifier: () => import("./verifier"),
  commit: () => import("./commit"),
  prove: () => import("./prove"),
  verify: () => import("./verify"),
  deploy: () => import("./deploy"),
  submit: () => import("./submit"),
  export: () => import("./export"),
  ceremony: () => import("./ceremony"),
  lora: () => import("./lora"),
  gateway: () => import("./gateway"),
  prepare: () => import("./prepare"),
  attest: () => import("./attest"),
  operators: () => import("./operators"),
  state: () => import("./state"),
  notaries: () => import("./notaries"),
  notary: () => import("./notary"),
  serve: () => import("./serve"),
  worker: () => import("./worker"),
  status: () => import("./status"),
  devnet: () => import("./devnet"),
  init: () => import("./init"),
  types: () => import("./types"),
};

export async function perform<Name extends TaskName>(
  hre: HardhatRuntimeEnvironment,
  name: Name,
  options: OptionsOf<Name>,
): Promise<ResultOf<Name>> {
  const { resolveConfig } = await import("./config");
  const { TerminalReporter } = await import("./terminal/reporter");
  const config = resolveConfig(hre.userConfig.lemma, hre.config);
  const terminal = new TerminalReporter(process.stderr);
  try {
    const task: Task<Name> = await loadTask[name]();
    return await task.perform({ hre, config, reporter: options.reporter ?? terminal }, options);
  } finally {
    terminal.clear();
  }
}
