// A query has no contract of its own: to deploy it is to register its hash with the gateway, under its seal.

import type { Address } from "viem";
import type { Connection } from "../../src/chain/connection";
import type { Step } from "../../src/chain/deploy";
import { bindingOf, findGateway, GATEWAY, planClaimRegistration, planStop } from "../../src/chain/gateway";
import { type BoundQuery, boundQuery } from "../../src/programs/query/prove";
import type { NamedQuery } from "../../src/programs/query/receipt";
import { bytes32Schema, type Hex } from "../../src/receipt/names";
import { LemmaError, quote } from "../../src/support/errors";
import type { DeployOptions, DeployResult, GatewayOptions, GatewayResult } from "../api";
import { explorerSteps } from "../explorer";
import { planGateway } from "../gateway-plan";
import type { Project } from "../project";
import { chosenNetworks, rollOut } from "../rollout";
import { planSeal, readSeal } from "../sealed/seal-contract";
import { buildGateway } from "../verifier-build";
import type { QueryProgram } from "./choice";
import { loadQuery } from "./load";

type Options = Omit<GatewayOptions, "program">;
type Planner = (connection: Connection) => Promise<{ gateway: Address; judge: Address; steps: Step[] }>;

export async function deployQuery(
  project: Project,
  program: QueryProgram,
  options: DeployOptions,
): Promise<DeployResult> {
  const { id, addresses, costs } = await register(project, await loadQuery(program, options), options);
  return { program: program.name, id, contract: GATEWAY, addresses, ...(costs && { costs }) };
}

export async function registerOrStop(
  project: Project,
  program: QueryProgram,
  options: GatewayOptions,
): Promise<GatewayResult> {
  if (options.id !== undefined && !(options.stop && bytes32Schema.safeParse(options.id).success))
    throw new LemmaError(
      "--id is the hash of a query to stop.",
      "Give 0x and 64 hexadecimal digits with --stop, or leave it out.",
    );
  if (!options.stop) return register(project, await loadQuery(program, options), options);
  const id = (options.id?.toLowerCase() as Hex | undefined) ?? (await loadQuery(program, options)).plan.hash;
  return rolledOut(project, { program: program.name, id }, options, async (connection) => {
    const gateway = (await findGateway(connection))?.address;
    const judge = gateway && (await bindingOf(connection, gateway, id)).verifier;
    if (judge !== undefined)
      return { gateway: gateway!, judge, steps: [await planStop(connection, gateway!, id)] };
    throw new LemmaError(
      `On ${quote(connection.network.name)}, no recorded gateway has the query ${id}.`,
      "If it has changed since it was deployed, give its earlier hash as --id.",
    );
  });
}

/** On the in-process network it is deployed if it is missing. */
export async function deployedQuery(
  project: Project,
  connection: Connection,
  query: NamedQuery,
): Promise<BoundQuery> {
  const { name, recordsFolder } = connection.network;
  const find = async (): Promise<BoundQuery | undefined> => {
    const gateway = (await findGateway(connection))?.address;
    return gateway && boundQuery(connection, gateway, query);
  };
  const found = await find();
  if (found !== undefined) return found;
  if (recordsFolder !== undefined)
    throw new LemmaError(
      `The query ${query.program}, with the hash ${query.plan.hash}, is not deployed on ${quote(name)}.`,
      `Run \`lemma deploy\` for it with --networks ${name}, and the same \`args\`.`,
    );
  project.reporter.note(`${query.program} is not on the in-process network: deploying it.`);
  await register(project, query, { networks: [name] });
  return (await find())!;
}

async function register(project: Project, query: NamedQuery, options: Options): Promise<GatewayResult> {
  const id = query.plan.hash;
  const ownGateway = await buildGateway(project);
  const ownSeal = await readSeal(project, query.seal);
  return rolledOut(project, { program: query.program, id }, options, async (connection) => {
    const gateway = await planGateway(connection, ownGateway, options.owner);
    const judge = await planSeal(project, connection, ownSeal, gateway.address);
    const bound = await boundQuery(connection, gateway.address, query);
    if (bound !== undefined && bound.judge !== judge.address)
      throw new LemmaError(
        `On ${quote(connection.network.name)}, the gateway binds ${query.program} to ${bound.judge}, which is not the seal that this project recorded.`,
        "If you cannot account for it, stop the query with `lemma gateway --stop`.",
      );
    const steps = [
      ...gateway.steps,
      ...judge.steps,
      await planClaimRegistration(connection, gateway.address, id, judge.address),
      ...explorerSteps(project, connection, [gateway.contract, judge.contract], options),
    ];
    return { gateway: gateway.address, judge: judge.address, steps };
  });
}

async function rolledOut(
  project: Project,
  named: { program: string; id: Hex },
  options: Options,
  planner: Planner,
): Promise<GatewayResult> {
  const result: GatewayResult = { ...named, addresses: {}, verifiers: {} };
  const stepsOn = async (connection: Connection): Promise<Step[]> => {
    const { gateway, judge, steps } = await planner(connection);
    const { name } = connection.network;
    [result.addresses[name], result.verifiers[name]] = [gateway, judge];
    return steps;
  };
  return { ...result, ...(await rollOut(project, chosenNetworks(project, options), stepsOn, options)) };
}
