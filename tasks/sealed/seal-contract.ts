// The contract that judges a seal that needs no key. One serves all of a gateway's programs.

import { type Address, isAddressEqual } from "viem";
import { getAddresses, getCode } from "viem/actions";
import { isLocalChain } from "../../src/chain/chains";
import type { Connection } from "../../src/chain/connection";
import { addressFor, holds, planDeployment } from "../../src/chain/deploy";
import { isSameSet, type OperatorSet, operatorsAt } from "../../src/chain/operators";
import { type DeploymentRecord, openRecords } from "../../src/chain/records";
import { assertLocal } from "../../src/programs/contract/run/bound";
import type { Hex } from "../../src/receipt/names";
import { LemmaError, quote } from "../../src/support/errors";
import type { Placement } from "../gateway-plan";
import type { Project } from "../project";
import { readOwn, type Built } from "../verifier-build";

export const SEAL_CONTRACTS = { attested: "AttestedSeal", dev: "DevSeal", fact: "FactSeal" } as const;
export type KeylessSeal = keyof typeof SEAL_CONTRACTS;

const LOCAL_OPERATORS = 3;

/** Call it after `buildGateway`. */
export function readSeal(project: Project, seal: KeylessSeal): Promise<Built> {
  return readOwn(project, { name: SEAL_CONTRACTS[seal], role: { role: "seal", seal }, args: [] });
}

/** A recorded AttestedSeal is never replaced, since programs are bound to it for ever. Its operators are rotated. */
export async function planSeal(
  project: Project,
  connection: Connection,
  built: Built,
  gateway: Address,
): Promise<Placement> {
  const { network, chainId } = connection;
  if (built.name === SEAL_CONTRACTS.fact) return planFactSeal(project, connection, built);
  const isDev = built.name === SEAL_CONTRACTS.dev;
  if (isDev) assertLocal(chainId);
  const record = await findSeal(connection, built.name, gateway);
  if (record === undefined) {
    const operators = isDev ? undefined : await wantedOperators(project, connection);
    const contract = { ...built, args: operators ? [gateway, operators.members, operators.threshold] : [] };
    return { contract, address: addressFor(contract), steps: [await planDeployment(connection, contract)] };
  }
  const { address, bytecode, args } = record;
  const stated = isDev ? undefined : statedOperators(project, chainId);
  if (stated && !isSameSet(stated, await operatorsAt(connection, address))) {
    project.reporter.note(
      `The operators on ${network.name} are not those of the config. \`lemma operators --rotate\` replaces them.`,
    );
  }
  return { contract: { ...built, bytecode, args }, address, steps: [] };
}

async function planFactSeal({ config }: Project, connection: Connection, built: Built): Promise<Placement> {
  const registry = config.chains.get(connection.chainId)?.factRegistry;
  if (registry === undefined || (await getCode(connection.client, { address: registry })) === undefined)
    throw new LemmaError(
      `${registry ? `No contract is at ${registry}` : "The config names no fact registry"} on ${quote(connection.network.name)}.`,
      `Set lemma.chains[${connection.chainId}].factRegistry to the address of one that you trust.`,
    );
  const record = await findSeal(connection, built.name, registry);
  const contract = { ...built, args: [registry], ...(record && { bytecode: record.bytecode }) };
  if (record !== undefined) return { contract, address: record.address, steps: [] };
  return { contract, address: addressFor(contract), steps: [await planDeployment(connection, contract)] };
}

/** `tie` is its first argument, if it has one: its gateway, or its fact registry. */
export async function findSeal(
  connection: Connection,
  name: string,
  tie: Address,
): Promise<DeploymentRecord | undefined> {
  const record = await (await openRecords(connection)).current(name);
  if (record?.lemma.role !== "seal" || !(await holds(connection, record))) return undefined;
  const [first = tie] = record.args as Address[];
  return isAddressEqual(first, tie) ? record : undefined;
}

export function statedOperators({ config }: Project, chainId: number): OperatorSet | undefined {
  return config.chains.get(chainId)?.operators ?? (isLocalChain(chainId) ? undefined : config.operators);
}

export async function wantedOperators(
  project: Project,
  { client, chainId, network }: Connection,
): Promise<OperatorSet> {
  const stated = statedOperators(project, chainId);
  if (stated !== undefined) return stated;
  const accounts = isLocalChain(chainId) ? (await getAddresses(client)).slice(0, LOCAL_OPERATORS) : [];
  if (accounts.length > 0)
    return {
      members: accounts.map((each) => each.toLowerCase() as Hex),
      threshold: Math.floor(accounts.length / 2) + 1,
    };
  throw new LemmaError(
    `The config names no operators to sign for ${quote(network.name)}.`,
    "Set lemma.operators to { threshold, members }.",
  );
}
