// The contract that judges a signed or dev seal. One serves all of a gateway's programs.

import { type Address, isAddressEqual } from "viem";
import { getAddresses } from "viem/actions";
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

export const SEAL_CONTRACTS = { attested: "AttestedSeal", dev: "DevSeal" } as const;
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

export async function findSeal(
  connection: Connection,
  name: string,
  gateway: Address,
): Promise<DeploymentRecord | undefined> {
  const record = await (await openRecords(connection)).current(name);
  if (record?.lemma.role !== "seal" || !(await holds(connection, record))) return undefined;
  const [itsGateway = gateway] = record.args as Address[];
  return isAddressEqual(itsGateway, gateway) ? record : undefined;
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
