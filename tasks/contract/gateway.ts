// The task `gateway` for a Prover, whose deployment has always registered it.

import { getAddress, toFunctionSelector } from "viem";
import type { Connection } from "../../src/chain/connection";
import type { Step } from "../../src/chain/deploy";
import { findGateway, planStop, programOfCall } from "../../src/chain/gateway";
import { allOf, currentOf, openRecords } from "../../src/chain/records";
import { type Callable, callableOf } from "../../src/programs/contract/run/bound";
import { LemmaError, quote } from "../../src/support/errors";
import type { DeployedPair, GatewayOptions, GatewayResult, RolloutResult } from "../api";
import type { Project } from "../project";
import { chosenNetworks, rollOut } from "../rollout";
import { buildPair, settingsOn } from "./build";
import type { ContractProgram } from "./choice";
import { deployPair } from "./deploy";

type Outcome = RolloutResult & { pairs?: Record<string, DeployedPair> };

export async function registerOrStop(
  project: Project,
  program: ContractProgram,
  options: GatewayOptions,
): Promise<GatewayResult> {
  if (options.id !== undefined && !options.stop)
    throw new LemmaError("--id says which Prover to stop.", "Add --stop, or leave it out.");
  const { pairs, costs }: Outcome = await (options.stop ? stop : deployPair)(project, program, options);
  const entries = Object.entries(pairs!);
  return {
    program: program.name,
    id: entries[0][1].id,
    addresses: Object.fromEntries(entries.map(([name, { gateway }]) => [name, gateway])),
    verifiers: Object.fromEntries(entries.map(([name, { prover, verifier }]) => [name, verifier ?? prover])),
    ...(costs && { costs }),
  };
}

/** This is for an emergency, so it goes by what is deployed, whatever the config now says of seal and models. */
async function stop(project: Project, program: ContractProgram, options: GatewayOptions): Promise<Outcome> {
  const pairs: Record<string, DeployedPair> = {};
  const planner = async (connection: Connection): Promise<Step[]> => {
    const { name } = connection.network;
    const call = await deployedCall(project, connection, program, options.id);
    const gateway = (await findGateway(connection))?.address;
    const id = call && gateway && (await programOfCall(connection, gateway, call));
    if (id === undefined)
      throw new LemmaError(
        `On ${quote(name)}, no recorded gateway has ${program.name}${options.id === undefined ? "" : ` with the id ${quote(options.id)}`}.`,
        "Run `lemma status`.",
      );
    pairs[name] = { id, prover: getAddress(call!.prover), gateway: gateway! };
    return [await planStop(connection, gateway!, id)];
  };
  return { ...(await rollOut(project, chosenNetworks(project, options), planner, options)), pairs };
}

async function deployedCall(
  project: Project,
  connection: Connection,
  program: ContractProgram,
  id: string | undefined,
): Promise<Callable["call"] | undefined> {
  const records = await openRecords(connection);
  if (id !== undefined) {
    const all = (await allOf(records)).map(callableOf);
    return all.find((each) => each?.program === program.name && each.id === id.toLowerCase())?.call;
  }
  const { address } = settingsOn(program, connection.network.name);
  if (address)
    return { prover: address, selector: toFunctionSelector((await buildPair(project, program)).function) };
  return (await currentOf(records)).map(callableOf).find((each) => each?.program === program.name)?.call;
}
