import type { RpcLimits } from "../../src/chain/data/rpc-limits";
import type { ChainSettings } from "../../src/chain/data/rules";
import type { OperatorSet } from "../../src/chain/operators";
import type { Hex } from "../../src/receipt/names";
import { quote } from "../../src/support/errors";
import { addressAt, countAt, invalid, listAt, objectAt, optional, textAt } from "./values";

/** Those of contracts/AttestedSeal.sol. */
const [MAX_THRESHOLD, MAX_OPERATORS] = [8, 64];
const RPC_LIMITS: readonly (keyof RpcLimits)[] = [
  "batchSize",
  "requestsPerSecond",
  "concurrency",
  "timeoutMs",
  "attempts",
  "proofKeys",
];

export interface ChainsConfig {
  /** Not for local chains, where tests have none of these operators' keys. */
  readonly operators?: OperatorSet;
  readonly chains: ReadonlyMap<number, ChainConfig>;
}

/** The hard fork, the finality and the limits are checked where they are used. */
export interface ChainConfig extends ChainSettings {
  readonly network?: string;
  readonly l1?: number;
  readonly factRegistry?: Hex;
  readonly operators?: OperatorSet;
  readonly rpc?: Partial<RpcLimits>;
}

export function chainsAt({ operators, chains = {} }: Record<string, unknown>): ChainsConfig {
  const entries = Object.entries(objectAt("lemma.chains", chains)).map(
    ([id, value]): [number, ChainConfig] => {
      if (/^[1-9]\d{0,14}$/.test(id)) return [Number(id), chainAt(`lemma.chains[${id}]`, value)];
      throw invalid("lemma.chains", `has the key ${quote(id)}`, "Give a chain's id, such as 11155111.");
    },
  );
  return {
    operators: optional(operators, (each) => operatorsAt("lemma.operators", each)),
    chains: new Map(entries),
  };
}

function chainAt(key: string, value: unknown): ChainConfig {
  const given = objectAt(key, value, [
    "network",
    "operators",
    "finality",
    "hardfork",
    "rpc",
    "l1",
    "factRegistry",
  ]);
  return {
    network: optional(given.network, (each) => textAt(`${key}.network`, each, "the name of a network")),
    operators: optional(given.operators, (each) => operatorsAt(`${key}.operators`, each)),
    l1: optional(given.l1, (each) => countAt(`${key}.l1`, each, Number.MAX_SAFE_INTEGER)),
    factRegistry: optional(given.factRegistry, (each) => addressAt(`${key}.factRegistry`, each)),
    finality: given.finality as ChainSettings["finality"],
    hardfork: optional(given.hardfork, (each) => textAt(`${key}.hardfork`, each, "the name of a hard fork")),
    rpc: optional(given.rpc, (each) => objectAt(`${key}.rpc`, each, RPC_LIMITS)),
  };
}

function operatorsAt(key: string, value: unknown): OperatorSet {
  const given = objectAt(key, value, ["threshold", "members"]);
  const members = listAt(`${key}.members`, given.members).map((each, i) =>
    addressAt(`${key}.members[${i}]`, each),
  );
  if (members.length === 0 || members.length > MAX_OPERATORS || new Set(members).size < members.length)
    throw invalid(
      `${key}.members`,
      "is not a set of operators",
      `Give 1 to ${MAX_OPERATORS} addresses, each once.`,
    );
  const most = Math.min(members.length, MAX_THRESHOLD);
  const threshold = given.threshold as number;
  if (Number.isInteger(threshold) && threshold >= 1 && threshold <= most) return { members, threshold };
  throw invalid(`${key}.threshold`, "is not a number of signers", `Give a whole number from 1 to ${most}.`);
}
