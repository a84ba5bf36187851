// Whether a task's `<program>` is a Prover. Every task asks, so this loads nothing heavy.

import path from "node:path";
import { pathFrom } from "../../src/receipt/paths";
import { LemmaError, quote } from "../../src/support/errors";
import type { ProgramOptions } from "../api";
import { nameForPath } from "../program-name";
import type { Project } from "../project";
import { contractAt, type ContractSettings } from "../settings/contract";

const SOURCE_AND_FUNCTION = /^(.+\.sol)(?::(.+))?$/;
const MODEL_OPTIONS = ["range", "calibration", "tolerance", "maxConstraints", "wasm", "opening"];
const PROVER_OPTIONS = ["block", "pin", "args", "verifierArgs", "id"];

export interface ContractProgram {
  readonly name: string;
  readonly settings: ContractSettings;
}

/** Fails for an option that the program's kind would ignore. */
export function contractNamed(project: Project, options: ProgramOptions): ContractProgram | undefined {
  const program = configuredContract(project, options.program) ?? contractAtPath(project, options.program);
  const isGiven = (name: string): boolean => ![undefined, false].includes(options[name as "input"] as never);
  const stray = (program ? MODEL_OPTIONS : PROVER_OPTIONS).find(isGiven);
  if (stray === undefined) return program;
  throw new LemmaError(
    `${quote(options.program)} is ${program ? "a" : "not a"} Prover, so it has no use for \`${stray}\`.`,
    "Leave that out.",
  );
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
