// Whether a task's `<program>` is a Prover. Every task asks, so this loads nothing heavy.

import path from "node:path";
import { pathFrom } from "../../src/receipt/paths";
import type { ProgramOptions } from "../api";
import { nameForPath } from "../program-name";
import type { Project } from "../project";
import { contractAt, type ContractSettings } from "../settings/contract";
import { MODEL_OPTIONS, refuseOptions } from "../stray-options";

const SOURCE_AND_FUNCTION = /^(.+\.sol)(?::(.+))?$/;
const PROVER_OPTIONS = ["block", "pin", "args", "verifierArgs", "id"];

export interface ContractProgram {
  readonly name: string;
  readonly settings: ContractSettings;
}

/** Fails for an option that the program's kind would ignore. */
export function contractNamed(project: Project, options: ProgramOptions): ContractProgram | undefined {
  const program = configuredContract(project, options.program) ?? contractAtPath(project, options.program);
  // A flag that was not given is false.
  const names = (program ? MODEL_OPTIONS : PROVER_OPTIONS).filter(
    (name) => Reflect.get(options, name) !== false,
  );
  refuseOptions(options, names, `${program ? "a" : "not a"} Prover`);
  return program;
}

export function configuredContract({ config }: Project, name: string): ContractProgram | undefined {
  const settings = config.programs.get(name);
  return settings && "contract" in settings ? { name, settings } : undefined;
}

/** The program that a Solidity file is, with no configuration. */
export function contractAtPath({ config, hre }: Project, argument: string): ContractProgram | undefined {
  const [, file, wanted] = SOURCE_AND_FUNCTION.exec(argument) ?? [];
  if (file === undefined) return undefined;
  const name = nameForSource(config, file, wanted);
  const contract = pathFrom(hre.config.paths.root, path.resolve(file));
  return { name, settings: contractAt("the program", { contract, function: wanted }) };
}

export function nameForSource({ programs }: Project["config"], file: string, wanted?: string): string {
  const stem = [path.parse(file).name, wanted].filter(Boolean).join("-");
  return nameForPath(path.join(path.dirname(file), `${stem}.sol`), [...programs.keys()]);
}
