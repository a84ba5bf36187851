// From a configured name or a path to a program that is made from files, or straight to a key.

import { existsSync, statSync } from "node:fs";
import path from "node:path";
import { visibilitySettings } from "../src/programs/model/visibility";
import type { Key } from "../src/receipt/key";
import { agreesWith, KeyStore } from "../src/receipt/key-store";
import { MANIFEST_FILE } from "../src/receipt/manifest";
import { pathFrom } from "../src/receipt/paths";
import type { Program } from "../src/receipt/program";
import type { CurveName } from "../src/circuit/field";
import { LemmaError, quote } from "../src/support/errors";
import type { ProgramOptions } from "./api";
import { type FileSettings, filesOf } from "./config";
import type { Project } from "./project";
import { nameForPath } from "./program-name";
import {
  isPartSize,
  isRange,
  isTolerance,
  type ModelSettings,
  PART_SIZE_REMEDY,
  TOLERANCE_REMEDY,
} from "./settings/model";
import { DEFAULT_CURVE } from "./settings/values";
import { suggest } from "./suggest";

export type Target = Source | { readonly key: Key };

/** A program whose files are at hand. */
export interface Source {
  readonly program: Program;
  readonly curve: CurveName;
  /** Its file, from the project's root. */
  readonly origin: string;
}

/** For a program that is a file or a key, and not a Prover. */
export async function resolveFiles(project: Project, options: ProgramOptions): Promise<Target> {
  const { config, hre } = project;
  const { program } = options;
  const overrides = overridesOf(options);
  const overridden = Object.keys(overrides).length > 0;
  const configured = config.programs.get(program) as FileSettings | undefined;
  const isKeyFolder = configured === undefined && existsSync(path.join(program, MANIFEST_FILE));
  const base = configured ?? settingsForPath(path.resolve(program), options);
  if (overridden && (isKeyFolder || !("model" in base))) {
    throw new LemmaError(
      "Only a model has a range, calibration, tolerance and size of part to change.",
      "Leave out those flags, or name the model instead.",
    );
  }
  if (options.wasm !== undefined && (configured || !("key" in base))) {
    throw new LemmaError(
      "--wasm goes with the path of a .zkey.",
      "Leave it out, or set `wasm` in the program's config.",
    );
  }
  if (isKeyFolder) return { key: await new KeyStore(config.keys).openFolder(program) };

  const settings: FileSettings = "model" in base ? { ...base, ...overrides } : base;
  const files = filesOf(settings);
  const name = configured ? program : nameForPath(files[0], [...config.programs.keys()]);
  const origin = pathFrom(hre.config.paths.root, files[0]);
  const missing = files.find((file) => !existsSync(file));
  if (missing !== undefined && !overridden) {
    const key = await keyLeftBy(project, { name, origin, settings }, missing);
    if (key !== undefined) return { key };
  }
  if (configured === undefined) assertIsFile(program, [...config.programs.keys()]);

  if ("key" in settings) {
    const { importKey } = await import("./foreign");
    return { key: await importKey(project, { name, origin }, settings) };
  }
  const source =
    "circuit" in settings
      ? (await import("../src/programs/circuit")).circuitProgram(name, settings)
      : (await import("../src/programs/model")).modelProgram(name, settings);
  return { program: source, curve: settings.curve, origin };
}

function settingsForPath(file: string, { wasm }: ProgramOptions): FileSettings {
  if (/\.(zkey|json)$/i.test(file)) return { key: file, wasm: wasm && path.resolve(wasm) };
  return /\.c?[jt]s$/i.test(file)
    ? { circuit: file, curve: DEFAULT_CURVE }
    : { model: file, curve: DEFAULT_CURVE };
}

function overridesOf({
  range,
  calibration,
  tolerance,
  maxConstraints,
}: ProgramOptions): Partial<ModelSettings> {
  if (range !== undefined && !isRange(range)) {
    throw new LemmaError("The range is not two finite numbers, the lower first.", "Give one such as -1,1.");
  }
  if (tolerance !== undefined && !isTolerance(tolerance))
    throw new LemmaError("The tolerance is not valid.", TOLERANCE_REMEDY);
  if (maxConstraints !== undefined && !isPartSize(maxConstraints))
    throw new LemmaError("The most constraints for a part is not valid.", PART_SIZE_REMEDY);
  return {
    ...(range && { range }),
    ...(calibration !== undefined && { calibration: path.resolve(calibration) }),
    ...(tolerance && { tolerance }),
    ...(maxConstraints && { maxConstraints }),
  };
}

/** With a file gone, nothing says which of several keys is the current one, so there must be just one. */
async function keyLeftBy(
  { config, reporter }: Project,
  { name, origin, settings }: { name: string; origin: string; settings: FileSettings },
  missing: string,
): Promise<Key | undefined> {
  const store = new KeyStore(config.keys);
  // A key with another visibility could publish what the user now means to hide.
  const required = {
    ...("curve" in settings && { curve: settings.curve }),
    ...("model" in settings && visibilitySettings(settings.visibility)),
  };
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
      "Give a source file, or a folder such as keys/<program>/<id>.",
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
