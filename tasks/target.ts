// From a task's `<program>` argument to a program, or straight to a key.

import { existsSync, statSync } from "node:fs";
import path from "node:path";
import { visibilitySettings } from "../src/programs/model/visibility";
import type { Key } from "../src/receipt/key";
import { agreesWith, KeyStore } from "../src/receipt/key-store";
import { MANIFEST_FILE } from "../src/receipt/manifest";
import type { Program } from "../src/receipt/program";
import type { CurveName } from "../src/circuit/field";
import { LemmaError, quote } from "../src/support/errors";
import type { ProgramOptions } from "./api";
import { DEFAULT_CURVE, isRange, isTolerance, type ProgramSettings, TOLERANCE_REMEDY } from "./config";
import type { Project } from "./project";
import { nameForPath } from "./program-name";
import { suggest } from "./suggest";

export type Target = Source | { readonly key: Key };

/** A program whose files are at hand. */
export interface Source {
  readonly program: Program;
  readonly curve: CurveName;
  /** Its file, from the project's root. */
  readonly origin: string;
}

export async function resolveTarget(project: Project, options: ProgramOptions): Promise<Target> {
  const { program, range, calibration, tolerance } = options;
  const overridden = [range, calibration, tolerance].some((setting) => setting !== undefined);
  const { config, hre } = project;
  if (range !== undefined && !isRange(range)) {
    throw new LemmaError("The range is not two finite numbers, the lower first.", "Give one such as -1,1.");
  }
  if (tolerance !== undefined && !isTolerance(tolerance))
    throw new LemmaError("The tolerance is not valid.", TOLERANCE_REMEDY);
  const configured = config.programs.get(program);
  if (configured === undefined && existsSync(path.join(program, MANIFEST_FILE))) {
    if (!overridden) return { key: await new KeyStore(config.keys).openFolder(program) };
    throw new LemmaError(
      "A key's range, calibration and tolerance cannot be changed.",
      "Leave out those flags, or name the model instead.",
    );
  }

  const base: ProgramSettings = configured ?? { model: path.resolve(program), curve: DEFAULT_CURVE };
  const settings = {
    ...base,
    range: range ?? base.range,
    calibration: calibration === undefined ? base.calibration : path.resolve(calibration),
    tolerance: tolerance ?? base.tolerance,
  };
  const name = configured ? program : nameForPath(settings.model, [...config.programs.keys()]);
  const origin = path.relative(hre.config.paths.root, settings.model).split(path.sep).join("/");

  const missing = [settings.model, settings.calibration].find(
    (file) => file !== undefined && !existsSync(file),
  );
  if (missing !== undefined && !overridden) {
    const key = await keyLeftBy(project, { name, origin, settings }, missing);
    if (key !== undefined) return { key };
  }
  if (configured === undefined) assertIsFile(program, [...config.programs.keys()]);

  const { modelProgram } = await import("../src/programs/model");
  return { program: modelProgram(name, settings), curve: settings.curve, origin };
}

/** With a file gone, nothing says which of several keys is the current one, so there must be just one. */
async function keyLeftBy(
  { config, reporter }: Project,
  { name, origin, settings }: { name: string; origin: string; settings: ProgramSettings },
  missing: string,
): Promise<Key | undefined> {
  const store = new KeyStore(config.keys);
  // A key with another visibility could publish what the user now means to hide.
  const required = { curve: settings.curve, ...visibilitySettings(settings.visibility) };
  const keys = (await store.list(name)).filter((key) => key.origin === origin && agreesWith(key, required));
  if (keys.length === 0) return undefined;
  if (keys.length > 1) {
    throw new LemmaError(
      `${quote(missing)} does not exist, so Lemma cannot tell which of ${keys.length} keys is meant.`,
      `Give a key's folder in place of the program. The newest is ${quote(path.join(config.keys, name, keys[0].id))}.`,
    );
  }
  reporter.note(
    `${quote(missing)} does not exist. Using the key ${keys[0].id}, with the settings it was made for.`,
  );
  return store.open(name, keys[0].id);
}

function assertIsFile(argument: string, configured: readonly string[]): void {
  if (existsSync(argument)) {
    if (!statSync(argument).isDirectory()) return;
    throw new LemmaError(
      `${quote(argument)} is a folder, but not a key's.`,
      "Give a model's file, or a folder such as keys/<program>/<id>.",
    );
  }
  // What looks like a path is left for the model's reader to explain.
  if (/[./\\]/.test(argument)) return;
  throw new LemmaError(
    `There is no program named ${quote(argument)}, and no such file.`,
    configured.length > 0
      ? suggest(argument, configured)
      : "Add it to lemma.programs in the Hardhat config, or give the path of a model.",
  );
}
