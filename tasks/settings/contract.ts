import type { CurveName } from "../../src/circuit/field";
import { DEFAULT_TIMEOUT_SECONDS } from "../../src/programs/contract/limits";
import type { Hex } from "../../src/receipt/names";
import type { SealName } from "../../src/receipt/receipt";
import { quote } from "../../src/support/errors";
import { suggest } from "../suggest";
import {
  addressAt,
  choiceAt,
  countAt,
  curveAt,
  DEFAULT_CURVE,
  invalid,
  isObject,
  listAt,
  objectAt,
  optional,
  textAt,
} from "./values";

const PAIR_SETTINGS = ["args", "verifierArgs", "address"];
const SETTINGS = [
  "contract",
  "function",
  "seal",
  "verifier",
  "verifierFunction",
  "models",
  "queries",
  "timeout",
  "networks",
];
const CIRCUIT_SETTINGS = ["curve", "maxLoops", "maxLengths"];
const [MOST_LOOPS, MOST_LENGTH] = [2 ** 12, 2 ** 16];

/** What may differ between networks. Arguments are checked once there is an ABI. */
export interface PairSettings {
  readonly args?: unknown;
  readonly verifierArgs?: unknown;
  readonly address?: Hex;
}

export interface ContractSettings extends PairSettings {
  /** A contract's name, its qualified name, or a source's name alone. */
  readonly contract: string;
  readonly function?: string;
  readonly seal: Exclude<SealName, "fact">;
  readonly verifier?: string;
  readonly verifierFunction?: string;
  readonly models: readonly string[];
  readonly queries: readonly string[];
  readonly timeout: number;
  /** These three count only under the groth16 seal. */
  readonly curve: CurveName;
  readonly maxLoops?: number;
  readonly maxLengths?: number | Readonly<Record<string, number>>;
  readonly networks: ReadonlyMap<string, PairSettings>;
}

export function contractAt(key: string, value: unknown): ContractSettings {
  const given = objectAt(key, value, [...SETTINGS, ...PAIR_SETTINGS, ...CIRCUIT_SETTINGS]);
  const name = (setting: string, what: string): string | undefined =>
    optional(given[setting], (each) => textAt(`${key}.${setting}`, each, what));
  const programs = (setting: string): string[] =>
    listAt(`${key}.${setting}`, given[setting] ?? []).map((each) =>
      textAt(`${key}.${setting}`, each, "the names of programs"),
    );
  const { seal = "attested", timeout = DEFAULT_TIMEOUT_SECONDS, networks = {} } = given;
  if (typeof timeout !== "number" || !(timeout > 0))
    throw invalid(`${key}.timeout`, "is not a time", "Give a number of seconds above zero.");
  const pair = (place: string, fields: Record<string, unknown>): PairSettings => {
    const stray = ["verifierArgs", "verifierFunction"].find((each) => fields[each] !== undefined);
    if (stray === undefined || given.verifier !== undefined) return pairAt(place, fields);
    throw invalid(
      `${place}.${stray}`,
      "is of no use without `verifier`",
      "Name the Verifier contract there.",
    );
  };
  return {
    contract: textAt(`${key}.contract`, given.contract, "the name of a Prover contract"),
    function: name("function", "the name of one of its functions"),
    seal: choiceAt(`${key}.seal`, seal, ["groth16", "attested", "dev"]),
    verifier: name("verifier", "the name of a Verifier contract"),
    verifierFunction: name("verifierFunction", "the name of one of the Verifier's functions"),
    models: programs("models"),
    queries: programs("queries"),
    timeout,
    curve: curveAt(`${key}.curve`, given.curve ?? DEFAULT_CURVE),
    maxLoops: optional(given.maxLoops, (each) => countAt(`${key}.maxLoops`, each, MOST_LOOPS)),
    maxLengths: optional(given.maxLengths, (each) => lengthsAt(`${key}.maxLengths`, each)),
    ...pair(key, given),
    networks: new Map(
      Object.entries(objectAt(`${key}.networks`, networks)).map(([network, each]) => {
        const place = `${key}.networks.${network}`;
        return [network, pair(place, objectAt(place, each, PAIR_SETTINGS))];
      }),
    ),
  };
}

/** That each model and query which a Prover uses is configured. */
export function checkUses(programs: ReadonlyMap<string, object>): void {
  for (const [kind, setting] of [
    ["model", "models"],
    ["query", "queries"],
  ] as const) {
    const known = [...programs].filter(([, each]) => kind in each).map(([name]) => name);
    for (const [name, settings] of programs) {
      const stray = (settings as Partial<ContractSettings>)[setting]?.find((each) => !known.includes(each));
      if (stray === undefined) continue;
      const remedy = known.length > 0 ? suggest(stray, known) : "Add it to lemma.programs.";
      throw invalid(
        `lemma.programs.${name}.${setting}`,
        `has ${quote(stray)}, which is not a configured ${kind}`,
        remedy,
      );
    }
  }
}

/** Has only what is stated, so that it can be spread over other settings. */
function pairAt(key: string, { args, verifierArgs, address }: Record<string, unknown>): PairSettings {
  return {
    ...(args !== undefined && { args }),
    ...(verifierArgs !== undefined && { verifierArgs }),
    ...(address !== undefined && { address: addressAt(`${key}.address`, address) }),
  };
}

function lengthsAt(key: string, value: unknown): ContractSettings["maxLengths"] {
  if (!isObject(value)) return countAt(key, value, MOST_LENGTH);
  return Object.fromEntries(
    Object.entries(value).map(([name, each]) => [name, countAt(`${key}[${quote(name)}]`, each, MOST_LENGTH)]),
  );
}
