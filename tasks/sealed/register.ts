// To deploy a query or a Cairo program is to register its id with the gateway, under its seal.

import type { Connection } from "../../src/chain/connection";
import type { Step } from "../../src/chain/deploy";
import { bindingOf, findGateway, GATEWAY, planClaimRegistration, planStop } from "../../src/chain/gateway";
import {
  findRegistration,
  type Registrant,
  type Registration,
  registrationOf,
} from "../../src/programs/registered";
import { bytes32Schema, type Hex } from "../../src/receipt/names";
import { LemmaError, quote } from "../../src/support/errors";
import type { DeployOptions, DeployResult, GatewayOptions, GatewayResult } from "../api";
import { explorerSteps } from "../explorer";
import { planGateway } from "../gateway-plan";
import type { Project } from "../project";
import { chosenNetworks, rollOut } from "../rollout";
import { buildGateway } from "../verifier-build";
import { planSeal, readSeal } from "./seal-contract";

type Options = Omit<GatewayOptions, "program">;
type Planner = (connection: Connection) => Promise<Registration & { steps: Step[] }>;

export async function deploy(
  project: Project,
  registrant: Registrant,
  options: DeployOptions,
): Promise<DeployResult> {
  const { program, id, addresses, costs } = await register(project, registrant, options);
  return { program, id, contract: GATEWAY, addresses, ...(costs && { costs }) };
}

/** With an id to stop, the program is not loaded: it may be gone. */
export async function registerOrStop(
  project: Project,
  { noun, program }: Pick<Registrant, "noun" | "program">,
  load: () => Promise<Registrant>,
  options: GatewayOptions,
): Promise<GatewayResult> {
  if (options.id !== undefined && !(options.stop && bytes32Schema.safeParse(options.id).success))
    throw new LemmaError(
      `--id is the hash of a ${noun} to stop.`,
      "Give 0x and 64 hexadecimal digits with --stop, or leave it out.",
    );
  if (!options.stop) return register(project, await load(), options);
  const id = (options.id?.toLowerCase() as Hex | undefined) ?? (await load()).id;
  return rolledOut(project, { program, id }, options, async (connection) => {
    const gateway = (await findGateway(connection))?.address;
    const judge = gateway && (await bindingOf(connection, gateway, id)).verifier;
    if (judge !== undefined)
      return { gateway: gateway!, judge, steps: [await planStop(connection, gateway!, id)] };
    throw new LemmaError(
      `On ${quote(connection.network.name)}, no recorded gateway has the ${noun} ${id}.`,
      "If it has changed since it was deployed, give its earlier hash as --id.",
    );
  });
}

/** On the in-process network it is deployed if it is missing. */
export async function deployed(
  project: Project,
  connection: Connection,
  registrant: Registrant,
): Promise<Registration> {
  const { name, recordsFolder } = connection.network;
  const { noun, program, id } = registrant;
  const found = await findRegistration(connection, registrant);
  if (found !== undefined) return found;
  if (recordsFolder !== undefined)
    throw new LemmaError(
      `The ${noun} ${program}, with the hash ${id}, is not deployed on ${quote(name)}.`,
      `Run \`lemma deploy\` for it with --networks ${name}${noun === "query" ? ", and the same `args`" : ""}.`,
    );
  project.reporter.note(`${program} is not on the in-process network: deploying it.`);
  await register(project, registrant, { networks: [name] });
  return (await findRegistration(connection, registrant))!;
}

async function register(project: Project, registrant: Registrant, options: Options): Promise<GatewayResult> {
  const { noun, program, id, seal } = registrant;
  const ownGateway = await buildGateway(project);
  const ownSeal = await readSeal(project, seal);
  return rolledOut(project, { program, id }, options, async (connection) => {
    const gateway = await planGateway(connection, ownGateway, options.owner);
    const judge = await planSeal(project, connection, ownSeal, gateway.address);
    const bound = await registrationOf(connection, gateway.address, registrant);
    if (bound !== undefined && bound.judge !== judge.address)
      throw new LemmaError(
        `On ${quote(connection.network.name)}, the gateway binds ${program} to ${bound.judge}, which is not the seal that this project recorded.`,
        `If you cannot account for it, stop the ${noun} with \`lemma gateway --stop\`.`,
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
