// The config file of a service with no Hardhat. It has the shape of a Hardhat config, less all that needs sources.

import path from "node:path";
import { secretsOfUrl } from "../../src/chain/redact";
import { signingProvider } from "../../src/chain/signing-provider";
import { DEFAULT_TIMEOUT_SECONDS } from "../../src/programs/contract/limits";
import { readJson } from "../../src/receipt/json-file";
import { bytes32Schema, type Hex, programNameSchema } from "../../src/receipt/names";
import type { Host } from "../../src/service/host";
import { DEFAULT_LIMITS, type ServiceSettings } from "../../src/service/settings";
import { LemmaError, quote } from "../../src/support/errors";
import type { NotaryUserConfig } from "../api";
import { cairoAt } from "../settings/cairo";
import { chainsAt, type ChainsConfig } from "../settings/chains";
import { notaryAt } from "../settings/notary";
import { queryAt, type QuerySettings } from "../settings/query";
import { serviceAt } from "../settings/service";
import { stateAt } from "../settings/state";
import {
  countAt,
  invalid,
  isObject,
  listAt,
  objectAt,
  optional,
  pathAt,
  textAt,
  urlAt,
} from "../settings/values";

const [MAX_DEPTH, DAY] = [16, 86_400];
const COUNTS = ["chainId", "timeout", "port", "workers", "secondsPerDay", ...Object.keys(DEFAULT_LIMITS)];

export interface StandaloneConfig {
  readonly host: Host;
  /** A worker needs none: a job says what it runs. */
  readonly programs: ReadonlyMap<string, Choice>;
  readonly service: ServiceSettings;
  readonly notary: NotaryUserConfig;
}

export interface Choice {
  /** Of a model's or a circuit's key. */
  readonly id?: Hex;
  /** This and the next two are a Prover's. */
  readonly models: readonly string[];
  readonly queries: readonly string[];
  readonly timeout: number;
  readonly query?: QuerySettings;
}

export async function loadConfig(file: string): Promise<StandaloneConfig> {
  const json = await readJson(file, "config", { secret: true }).catch((error: unknown) => {
    if (!(error instanceof LemmaError && error.problem.endsWith("is not JSON."))) throw error;
    throw new LemmaError(
      error.problem,
      "JSON takes no comment, no comma before a closing bracket, and `${NAME}` only within quotes.",
    );
  });
  try {
    return configAt(withVariables(json, 0), path.dirname(path.resolve(file)));
  } catch (error) {
    if (!(error instanceof LemmaError)) throw error;
    throw new LemmaError(
      error.problem.replace("the Hardhat config", () => quote(file)),
      error.remedy,
    );
  }
}

/** `${NAME}` in any text is that environment variable, so that the file need hold no secret. */
function withVariables(json: unknown, depth: number): unknown {
  if (depth > MAX_DEPTH)
    throw invalid("a setting", `is nested over ${MAX_DEPTH} deep`, "Check that it is the right file.");
  if (Array.isArray(json)) return json.map((each) => withVariables(each, depth + 1));
  if (isObject(json))
    return Object.fromEntries(
      Object.entries(json).map(([name, each]) => [name, asSetting(name, withVariables(each, depth + 1))]),
    );
  if (typeof json !== "string") return json;
  return json.replace(/\$\{(\w+)\}/g, (whole, name: string) => {
    if (Object.hasOwn(process.env, name)) return process.env[name]!;
    throw invalid(whole, "has no value", `Set the environment variable ${name}.`);
  });
}

/** A variable is always text. */
function asSetting(name: string, value: unknown): unknown {
  return COUNTS.includes(name) && typeof value === "string" && /^\d{1,15}$/.test(value)
    ? Number(value)
    : value;
}

function configAt(json: unknown, root: string): StandaloneConfig {
  const given = objectAt("config", json, ["lemma", "networks"]);
  const lemma = objectAt("lemma", given.lemma ?? {}, [
    "programs",
    "paths",
    "chains",
    "notary",
    "service",
    "stateUrl",
  ]);
  const paths = objectAt("lemma.paths", lemma.paths ?? {}, ["keys", "deployments", "headers", "state"]);
  const [keys, deployments, headers] = ["keys", "deployments", "headers"].map((name) =>
    pathAt(`lemma.paths.${name}`, paths[name] ?? name, root),
  );
  const state = stateAt(paths.state, lemma.stateUrl, root);
  const { chains } = chainsAt(lemma);
  const programs = Object.entries(objectAt("lemma.programs", lemma.programs ?? {}));
  const cairo = new Map(
    programs
      .filter(([, each]) => isObject(each) && "cairo" in each)
      .map(([name, each]) => [name, cairoAt(`lemma.programs.${name}`, each, root)]),
  );
  return {
    host: {
      keys,
      headers,
      state,
      cairo,
      chains,
      networks: networksAt(given.networks ?? {}, deployments, chains),
    },
    programs: new Map(
      programs.map(([name, each]) => [
        nameAt("lemma.programs", name),
        choiceAt(`lemma.programs.${name}`, cairo.has(name) ? {} : each, root),
      ]),
    ),
    service: serviceAt(lemma.service, root),
    notary: notaryAt(lemma.notary),
  };
}

function choiceAt(key: string, value: unknown, root: string): Choice {
  if (isObject(value) && "query" in value)
    return { ...choiceAt(key, {}, root), query: queryAt(key, value, root) };
  const {
    id,
    models = [],
    queries = [],
    timeout = DEFAULT_TIMEOUT_SECONDS,
  } = objectAt(key, value, ["id", "models", "queries", "timeout", "query"]);
  const checked = bytes32Schema.optional().safeParse(id);
  if (!checked.success) throw invalid(`${key}.id`, "is not a key's id", "Give the name of the key's folder.");
  return {
    id: checked.data,
    models: listAt(`${key}.models`, models).map((each) => nameAt(`${key}.models`, each)),
    queries: listAt(`${key}.queries`, queries).map((each) => nameAt(`${key}.queries`, each)),
    timeout: countAt(`${key}.timeout`, timeout, DAY),
  };
}

function networksAt(value: unknown, deployments: string, chains: ChainsConfig["chains"]): Host["networks"] {
  const networks = new Map<number, NonNullable<ReturnType<Host["networks"]["get"]>>>();
  for (const [name, each] of Object.entries(objectAt("networks", value))) {
    const key = `networks.${nameAt("networks", name)}`;
    const given = objectAt(key, each, ["url", "chainId", "accounts", "httpHeaders"]);
    const url = urlAt(`${key}.url`, given.url).href;
    const chainId = countAt(`${key}.chainId`, given.chainId, Number.MAX_SAFE_INTEGER);
    if (networks.has(chainId)) throw invalid(key, `is a second network of chain ${chainId}`, "Keep one.");
    const named = Object.entries(
      optional(given.httpHeaders, (each) => objectAt(`${key}.httpHeaders`, each)) ?? {},
    );
    const headers = Object.fromEntries(
      named.map(([header, text]) => [header, textAt(`${key}.httpHeaders`, text, "text for each header")]),
    );
    const accounts = listAt(`${key}.accounts`, given.accounts ?? []).map((each, i) =>
      privateKeyAt(`${key}.accounts[${i}]`, each),
    );
    const secrets = [...secretsOfUrl(url), ...Object.values(headers)];
    networks.set(chainId, {
      network: {
        name,
        chainId,
        secrets,
        provider: signingProvider(url, headers, accounts),
        recordsFolder: path.join(deployments, name),
      },
      endpoint: { name, url, headers, limits: chains.get(chainId)?.rpc },
    });
  }
  return networks;
}

function nameAt(key: string, value: unknown): string {
  const { data, error } = programNameSchema.safeParse(value) as { data?: string; error?: Error };
  if (data !== undefined) return data;
  throw invalid(key, `has the name ${quote(String(value))}`, `Rename it: ${error!.message}.`);
}

function privateKeyAt(key: string, value: unknown): Hex {
  const digits =
    typeof value === "string" ? /^(?:0x)?(?!0{64}|f{31})([0-9a-f]{64})$/i.exec(value)?.[1] : undefined;
  if (digits !== undefined) return `0x${digits}`;
  throw invalid(key, "is not a private key", 'Give 64 hexadecimal digits, as in "${LEMMA_PRIVATE_KEY}".');
}
