import path from "node:path";
import { verifierName } from "../src/groth16/solidity/names";
import type { CairoSettings } from "../src/programs/cairo/settle/settings";
import type { StateSettings } from "../src/programs/cairo/state/source";
import type { CircuitSettings } from "../src/programs/circuit";
import { programNameSchema } from "../src/receipt/names";
import { isWithin } from "../src/receipt/paths";
import { quote } from "../src/support/errors";
import type { NotaryUserConfig } from "./api";
import { cairoAt } from "./settings/cairo";
import { type ChainsConfig, chainsAt } from "./settings/chains";
import { checkUses, contractAt, type ContractSettings } from "./settings/contract";
import { MODEL_SETTINGS, modelAt, type ModelSettings } from "./settings/model";
import { notaryAt } from "./settings/notary";
import { queryAt, type QuerySettings } from "./settings/query";
import { stateAt } from "./settings/state";
import { curveAt, DEFAULT_CURVE, invalid, isObject, objectAt, pathAt, urlAt } from "./settings/values";

/** The `lemma` config, checked, with its defaults and with absolute paths. */
export interface Config extends ChainsConfig {
  readonly programs: ReadonlyMap<string, ProgramSettings>;
  readonly keys: string;
  readonly verifiers: string;
  readonly deployments: string;
  readonly headers: string;
  readonly state: StateSettings;
  readonly ptauSource?: URL;
  readonly notary: NotaryUserConfig;
}

/** The setting that names a program's source also says what kind it is. */
export type ProgramSettings = FileSettings | ContractSettings | QuerySettings | CairoSettings;
export type FileSettings = ModelSettings | CircuitSettings | ForeignKeySettings;

export interface ForeignKeySettings {
  readonly key: string;
  readonly wasm?: string;
}

/** What is needed of Hardhat's config. hardhat-deploy and TypeChain add the optional parts. */
interface HostConfig {
  readonly paths: { root: string; sources: string; cache: string; artifacts: string; deployments?: string };
  readonly typechain?: { outDir: string };
}

export function resolveConfig(userConfig: unknown, host: HostConfig): Config {
  const { root, sources, cache, artifacts, deployments = "deployments" } = host.paths;
  const lemma = objectAt("lemma", userConfig ?? {}, [
    "programs",
    "paths",
    "ptauSource",
    "stateUrl",
    "operators",
    "chains",
    "notary",
    "service",
  ]);
  const paths = objectAt("lemma.paths", lemma.paths ?? {}, ["keys", "verifiers", "headers", "state"]);

  const keys = pathAt("lemma.paths.keys", paths.keys ?? "keys", root);
  const state = stateAt(paths.state, lemma.stateUrl, root);
  const cleaned = [cache, artifacts, host.typechain?.outDir ?? cache];
  for (const [name, kept] of Object.entries({ keys, state: state.folder })) {
    if (cleaned.some((folder) => isWithin(path.resolve(root, folder), kept)))
      throw invalid(`lemma.paths.${name}`, "is in a folder that `hardhat clean` deletes", "Choose another.");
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
  checkUses(programs);
  return {
    programs,
    keys,
    state,
    verifiers,
    deployments: path.resolve(root, deployments),
    headers: pathAt("lemma.paths.headers", paths.headers ?? "headers", root),
    ptauSource: lemma.ptauSource === undefined ? undefined : urlAt("lemma.ptauSource", lemma.ptauSource),
    notary: notaryAt(lemma.notary),
    ...chainsAt(lemma),
  };
}

/** The files that a program is made from, its source first. */
export function filesOf(settings: ProgramSettings): string[] {
  if ("contract" in settings) return [];
  if ("query" in settings) return typeof settings.query === "string" ? [settings.query] : [];
  if ("cairo" in settings) return [settings.cairo, ...(settings.hints ? [settings.hints] : [])];
  if ("circuit" in settings) return [settings.circuit];
  const files = "key" in settings ? [settings.key, settings.wasm] : [settings.model, settings.calibration];
  return files.filter((file) => file !== undefined);
}

/** Whether two programs would get the same verifier or folder, on a file system that ignores case. */
export function namesClash(a: string, b: string): boolean {
  return verifierName(a).toLowerCase() === verifierName(b).toLowerCase();
}

function programAt(key: string, value: unknown, root: string): ProgramSettings {
  if (isObject(value) && "contract" in value) return contractAt(key, value);
  if (isObject(value) && "query" in value) return queryAt(key, value, root);
  if (isObject(value) && "cairo" in value) return cairoAt(key, value, root);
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
    objectAt(key, value, [...MODEL_SETTINGS, "circuit", "key", "wasm", "contract", "query", "cairo"]);
    throw invalid(
      key,
      "does not name its source",
      "Give it one of: model, circuit, key, contract, query, cairo.",
    );
  }
  return modelAt(key, value, root);
}
