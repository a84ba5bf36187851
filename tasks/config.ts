import path from "node:path";
import { CURVE_NAMES, type CurveName } from "../src/circuit/field";
import { verifierName } from "../src/groth16/solidity/names";
import type { CircuitSettings } from "../src/programs/circuit";
import { VISIBILITIES, type Visibility } from "../src/programs/model/visibility";
import { programNameSchema } from "../src/receipt/names";
import { isWithin } from "../src/receipt/paths";
import { LemmaError, quote } from "../src/support/errors";
import type { Range } from "./api";
import { suggest } from "./suggest";

/** The `lemma` config, checked, with its defaults and with absolute paths. */
export interface Config {
  readonly programs: ReadonlyMap<string, ProgramSettings>;
  readonly keys: string;
  readonly verifiers: string;
  readonly deployments: string;
  readonly ptauSource?: URL;
}

/** The setting that names a program's file also says what kind it is. */
export type ProgramSettings = ModelSettings | CircuitSettings | ForeignKeySettings;

export interface ForeignKeySettings {
  readonly key: string;
  readonly wasm?: string;
}

export interface ModelSettings {
  readonly model: string;
  readonly range?: Range | Record<string, Range>;
  readonly calibration?: string;
  readonly tolerance?: number;
  readonly maxConstraints?: number;
  readonly visibility?: Visibility;
  readonly curve: CurveName;
}

/** What is needed of Hardhat's config. hardhat-deploy and TypeChain add the optional parts. */
interface HostConfig {
  readonly paths: { root: string; sources: string; cache: string; artifacts: string; deployments?: string };
  readonly typechain?: { outDir: string };
}

export const DEFAULT_CURVE: CurveName = "bn254";

const MODEL_SETTINGS = [
  "model",
  "range",
  "calibration",
  "tolerance",
  "maxConstraints",
  "visibility",
  "curve",
];

export function resolveConfig(userConfig: unknown, host: HostConfig): Config {
  const { root, sources, cache, artifacts, deployments = "deployments" } = host.paths;
  const lemma = objectAt("lemma", userConfig ?? {}, ["programs", "paths", "ptauSource"]);
  const paths = objectAt("lemma.paths", lemma.paths ?? {}, ["keys", "verifiers"]);

  const keys = pathAt("lemma.paths.keys", paths.keys ?? "keys", root);
  const cleaned = [cache, artifacts, host.typechain?.outDir ?? cache];
  if (cleaned.some((folder) => isWithin(path.resolve(root, folder), keys))) {
    throw invalid("lemma.paths.keys", "is in a folder that `hardhat clean` deletes", "Choose another.");
  }
  const verifiers = pathAt("lemma.paths.verifiers", paths.verifiers ?? path.join(sources, "lemma"), root);
  if (!isWithin(sources, verifiers)) {
    throw invalid("lemma.paths.verifiers", "would not be compiled", `Choose a folder in ${quote(sources)}.`);
  }

  const programs = new Map<string, ProgramSettings>();
  for (const [name, value] of Object.entries(objectAt("lemma.programs", lemma.programs ?? {}))) {
    const issue = programNameSchema.safeParse(name).error;
    if (issue) throw invalid("lemma.programs", `has the name ${quote(name)}`, `Rename it: ${issue.message}.`);
    const twin = [...programs.keys()].find((other) => namesClash(name, other));
    if (twin !== undefined) {
      throw invalid(`lemma.programs.${name}`, `would share files with ${quote(twin)}`, "Rename one of them.");
    }
    programs.set(name, programAt(`lemma.programs.${name}`, value, root));
  }
  const ptauSource = lemma.ptauSource === undefined ? undefined : urlAt("lemma.ptauSource", lemma.ptauSource);
  return { programs, keys, verifiers, deployments: path.resolve(root, deployments), ptauSource };
}

/** The files that a program is made from, its source first. */
export function filesOf(settings: ProgramSettings): string[] {
  if ("circuit" in settings) return [settings.circuit];
  const files = "key" in settings ? [settings.key, settings.wasm] : [settings.model, settings.calibration];
  return files.filter((file) => file !== undefined);
}

/** Whether two programs would get the same verifier or folder, on a file system that ignores case. */
export function namesClash(a: string, b: string): boolean {
  return verifierName(a).toLowerCase() === verifierName(b).toLowerCase();
}

export function isRange(value: unknown): value is Range {
  if (!Array.isArray(value) || value.length !== 2) return false;
  const [min, max] = value as number[];
  return Number.isFinite(min) && Number.isFinite(max) && min <= max;
}

export const TOLERANCE_REMEDY = "Give a share from 0.000001 to 0.5, such as 0.01 for 1%.";

export function isTolerance(value: unknown): value is number {
  return typeof value === "number" && value >= 1e-6 && value <= 0.5;
}

function toleranceAt(key: string, value: unknown): number {
  if (isTolerance(value)) return value;
  throw invalid(key, "is not a tolerance", TOLERANCE_REMEDY);
}

/** A smaller part has no room for its links, and a larger one would need tens of gigabytes. */
const PART_SIZES = { least: 2 ** 12, most: 2 ** 24 };

export const PART_SIZE_REMEDY = `Give a whole number from ${PART_SIZES.least} to ${PART_SIZES.most}.`;

export function isPartSize(value: unknown): value is number {
  return Number.isInteger(value) && Number(value) >= PART_SIZES.least && Number(value) <= PART_SIZES.most;
}

function partSizeAt(key: string, value: unknown): number {
  if (isPartSize(value)) return value;
  throw invalid(key, "is not a number of constraints", PART_SIZE_REMEDY);
}

function programAt(key: string, value: unknown, root: string): ProgramSettings {
  if (isObject(value) && "circuit" in value) {
    const { circuit, curve } = objectAt(key, value, ["circuit", "curve"]);
    return {
      circuit: pathAt(`${key}.circuit`, circuit, root),
      curve: curveAt(`${key}.curve`, curve ?? DEFAULT_CURVE),
    };
  }
  if (isObject(value) && "key" in value) {
    const { key: file, wasm } = objectAt(key, value, ["key", "wasm"]);
    return {
      key: pathAt(`${key}.key`, file, root),
      wasm: wasm === undefined ? undefined : pathAt(`${key}.wasm`, wasm, root),
    };
  }
  if (isObject(value) && !("model" in value)) {
    objectAt(key, value, [...MODEL_SETTINGS, "circuit", "key", "wasm"]);
    throw invalid(key, "does not name its file", "Give it one of: model, circuit, key.");
  }
  const { model, range, calibration, tolerance, maxConstraints, visibility, curve } = objectAt(
    key,
    value,
    MODEL_SETTINGS,
  );
  return {
    model: pathAt(`${key}.model`, model, root),
    range: range === undefined ? undefined : rangesAt(`${key}.range`, range),
    calibration: calibration === undefined ? undefined : pathAt(`${key}.calibration`, calibration, root),
    tolerance: tolerance === undefined ? undefined : toleranceAt(`${key}.tolerance`, tolerance),
    maxConstraints:
      maxConstraints === undefined ? undefined : partSizeAt(`${key}.maxConstraints`, maxConstraints),
    visibility: visibility === undefined ? undefined : visibilityAt(`${key}.visibility`, visibility),
    curve: curveAt(`${key}.curve`, curve ?? DEFAULT_CURVE),
  };
}

function visibilityAt(key: string, value: unknown): Visibility {
  const {
    inputs = "private",
    weights = "fixed",
    outputs = "public",
  } = objectAt(key, value, Object.keys(VISIBILITIES));
  return {
    inputs: isObject(inputs)
      ? Object.fromEntries(
          Object.entries(inputs).map(([name, each]) => [
            name,
            choiceAt(`${key}.inputs[${quote(name)}]`, each, VISIBILITIES.inputs),
          ]),
        )
      : choiceAt(`${key}.inputs`, inputs, VISIBILITIES.inputs),
    weights: choiceAt(`${key}.weights`, weights, VISIBILITIES.weights),
    outputs: choiceAt(`${key}.outputs`, outputs, VISIBILITIES.outputs),
  };
}

function choiceAt<T extends string>(key: string, value: unknown, choices: readonly T[]): T {
  const choice = choices.find((each) => each === value);
  if (choice !== undefined) return choice;
  throw invalid(key, "is not one of its choices", suggest(typeof value === "string" ? value : "", choices));
}

function rangesAt(key: string, value: unknown): Range | Record<string, Range> {
  if (!isObject(value)) return rangeAt(key, value);
  return Object.fromEntries(
    Object.entries(value).map(([input, range]) => [input, rangeAt(`${key}[${quote(input)}]`, range)]),
  );
}

function rangeAt(key: string, value: unknown): Range {
  if (isRange(value)) return value;
  throw invalid(key, "is not a range", "Give [min, max]: two finite numbers, the lower first.");
}

function curveAt(key: string, value: unknown): CurveName {
  const curve = CURVE_NAMES.find((name) => name === value);
  if (curve !== undefined) return curve;
  throw invalid(key, "is not a known curve", suggest(String(value), CURVE_NAMES));
}

function pathAt(key: string, value: unknown, root: string): string {
  if (typeof value === "string" && value !== "") return path.resolve(root, value);
  throw invalid(
    key,
    value === undefined ? "is missing" : "is not a path",
    "Give a path from the project's root.",
  );
}

function urlAt(key: string, value: unknown): URL {
  if (typeof value === "string" && /^https?:/.test(value) && URL.canParse(value)) return new URL(value);
  throw invalid(key, "is not a URL", "Give one that starts with https://.");
}

function objectAt(key: string, value: unknown, known?: readonly string[]): Record<string, unknown> {
  if (!isObject(value)) {
    throw invalid(key, "is not an object", `Write it as { ${known?.[0] ?? "name"}: … }.`);
  }
  const unknown = known && Object.keys(value).find((name) => !known.includes(name));
  if (known && unknown !== undefined)
    throw invalid(`${key}.${unknown}`, "is not a setting", suggest(unknown, known));
  return value;
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function invalid(key: string, problem: string, remedy: string): LemmaError {
  return new LemmaError(`In the Hardhat config, ${key} ${problem}.`, remedy);
}
