import { DEFAULT_TIMEOUT_SECONDS } from "../../src/programs/contract/limits";
import type { Hex } from "../../src/receipt/names";
import type { SealName } from "../../src/receipt/receipt";
import { quote } from "../../src/support/errors";
import { suggest } from "../suggest";
import { addressAt, choiceAt, invalid, listAt, objectAt, optional, textAt } from "./values";

const PAIR_SETTINGS = ["args", "verifierArgs", "address"];
const SETTINGS = [
  "contract",
  "function",
  "seal",
  "verifier",
  "verifierFunction",
  "models",
  "timeout",
  "networks",
];
const SEALS: readonly SealName[] = ["attested", "dev"];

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
  readonly seal: SealName;
  readonly verifier?: string;
  readonly verifierFunction?: string;
  readonly models: readonly string[];
  readonly timeout: number;
  readonly networks: ReadonlyMap<string, PairSettings>;
}

export function contractAt(key: string, value: unknown): ContractSettings {
  const given = objectAt(key, value, [...SETTINGS, ...PAIR_SETTINGS]);
  const name = (setting: string, what: string): string | undefined =>
    optional(given[setting], (each) => textAt(`${key}.${setting}`, each, what));
  const { seal = "attested", models = [], timeout = DEFAULT_TIMEOUT_SECONDS, networks = {} } = given;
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
    seal: choiceAt(`${key}.seal`, seal, SEALS),
    verifier: name("verifier", "the name of a Verifier contract"),
    verifierFunction: name("verifierFunction", "the name of one of the Verifier's functions"),
    models: listAt(`${key}.models`, models).map((each) =>
      textAt(`${key}.models`, each, "the names of programs"),
    ),
    timeout,
    ...pair(key, given),
    networks: new Map(
      Object.entries(objectAt(`${key}.networks`, networks)).map(([network, each]) => {
        const place = `${key}.networks.${network}`;
        return [network, pair(place, objectAt(place, each, PAIR_SETTINGS))];
      }),
    ),
  };
}

export function checkModels(programs: ReadonlyMap<string, object>): void {
  const known = [...programs].filter(([, each]) => "model" in each).map(([name]) => name);
  for (const [name, settings] of programs) {
    const stray = (settings as Partial<ContractSettings>).models?.find((model) => !known.includes(model));
    if (stray === undefined) continue;
    const remedy = known.length > 0 ? suggest(stray, known) : "Add it to lemma.programs.";
    throw invalid(
      `lemma.programs.${name}.models`,
      `has ${quote(stray)}, which is not a configured model`,
      remedy,
    );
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
