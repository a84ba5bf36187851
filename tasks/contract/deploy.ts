// Puts a Prover on each network, with the gateway, its seal's contract and its Verifier.

import { type Address, getAddress } from "viem";
import { getCode } from "viem/actions";
import type { Connection } from "../../src/chain/connection";
import { addressFor, planDeployment, type Step } from "../../src/chain/deploy";
import { bindingOf, planCallRegistration, programOfCall } from "../../src/chain/gateway";
import { termsOf } from "../../src/programs/contract/identity";
import { type Callable, NEW_KEY } from "../../src/programs/contract/run/bound";
import { LemmaError, quote } from "../../src/support/errors";
import type { DeployedPair, DeployResult, GatewayOptions } from "../api";
import { explorerSteps } from "../explorer";
import type { Source } from "../file-target";
import { planGateway } from "../gateway-plan";
import { jsonFrom } from "../json-option";
import type { Project } from "../project";
import { chosenNetworks, rollOut } from "../rollout";
import { readSeal, planSeal } from "../sealed/seal-contract";
import { buildGateway } from "../verifier-build";
import { buildPair, constructorReadsSender, placeProver, placeVerifier, settingsOn } from "./build";
import type { ContractProgram } from "./choice";
import { circuitOn, codeOf } from "./circuit";
import { keyMaker, planCodeCheck, planKeyedSeal } from "./groth16-deploy";
import { servicesOf } from "./services";

export interface PairPlan {
  readonly pair: DeployedPair;
  readonly contract: string;
  readonly steps: Step[];
}

type Options = Omit<GatewayOptions, "program">;

export async function deployPair(
  project: Project,
  program: ContractProgram,
  options: Options,
): Promise<DeployResult> {
  const networks = chosenNetworks(project, options);
  const planner = await pairPlanner(project, program, options);
  const plans = new Map<string, PairPlan>();
  const stepsOn = async (connection: Connection): Promise<Step[]> => {
    const plan = await planner(connection);
    plans.set(connection.network.name, plan);
    return plan.steps;
  };
  const rollout = await rollOut(project, networks, stepsOn, options);
  const byNetwork = <Value>(pick: (pair: DeployedPair) => Value): Record<string, Value> =>
    Object.fromEntries(networks.map(({ name }) => [name, pick(plans.get(name)!.pair)]));
  const { pair, contract } = plans.get(networks[0].name)!;
  return {
    program: program.name,
    id: pair.id,
    contract,
    addresses: byNetwork(({ prover, verifier }) => verifier ?? prover),
    pairs: byNetwork((each) => each),
    ...rollout,
  };
}

async function pairPlanner(
  project: Project,
  program: ContractProgram,
  options: Options,
): Promise<(connection: Connection) => Promise<PairPlan>> {
  const { seal } = program.settings;
  assertNetworksExist(project, program);
  if (options.verifierArgs !== undefined && program.settings.verifier === undefined)
    throw new LemmaError(
      `${program.name} has no Verifier, so it has no use for \`verifierArgs\`.`,
      "Leave that out, or set the program's `verifier`.",
    );
  const overrides = {
    ...(options.args !== undefined && { args: await jsonFrom(options.args, "list of arguments") }),
    ...(options.verifierArgs !== undefined && {
      verifierArgs: await jsonFrom(options.verifierArgs, "list of arguments"),
    }),
  };
  const sources = await buildPair(project, program);
  const services = await servicesOf(project, program);
  const ownGateway = await buildGateway(project);
  const ownSeal = seal === "groth16" ? undefined : await readSeal(project, seal);
  const keyFor = keyMaker(project, program, sources);
  for (const each of [sources.prover, sources.verifier]) {
    if (each === undefined || !constructorReadsSender(each)) continue;
    project.reporter.note(
      `Warning: the constructor of ${each.name} reads msg.sender, which will be the CREATE2 factory and not you. Pass it an owner as an argument.`,
    );
  }

  return async (connection) => {
    const settings = { ...settingsOn(program, connection.network.name), ...overrides };
    if (settings.address !== undefined && options.args !== undefined)
      throw new LemmaError(
        `On ${quote(connection.network.name)}, ${program.name} has an \`address\`, so it has no use for \`args\`.`,
        "Leave one of them out.",
      );
    const keyed = ownSeal ? undefined : await keyFor(connection, codeOf(program, sources, settings));
    const terms = keyed?.key.id ?? termsOf(seal, services);
    const { callable, contract: prover } = placeProver(program, sources, terms, settings);
    const addresses = { prover: getAddress(callable.call.prover) };
    if (prover === undefined) await assertHasCode(connection, addresses.prover);
    const gateway = await planGateway(connection, ownGateway, options.owner);
    const judge = keyed
      ? await planKeyedSeal(project, connection, keyed, gateway, options)
      : await planSeal(project, connection, ownSeal!, gateway.address);
    const judges = "contracts" in judge ? judge.contracts : [judge.contract];
    const verifier =
      sources.verifier &&
      placeVerifier(program, sources.verifier, { ...addresses, gateway: gateway.address }, settings);
    const users = [prover, verifier].filter((each) => each !== undefined);

    const steps = [...gateway.steps, ...judge.steps];
    for (const contract of users) steps.push(await planDeployment(connection, contract, steps));
    if (keyed && prover) {
      const asDeployed = (): Promise<Source> =>
        circuitOn(project, connection, program, sources, { like: callable.call.prover });
      steps.push(planCodeCheck(connection, addresses.prover, keyed.key, asDeployed));
    }
    // Last, so that all else is done where the owner is another account.
    steps.push(await planBinding(connection, gateway.address, callable, judge.address));
    steps.push(...explorerSteps(project, connection, [gateway.contract, ...judges, ...users], options));
    return {
      pair: {
        id: callable.id,
        ...addresses,
        ...(verifier && { verifier: addressFor(verifier) }),
        gateway: gateway.address,
      },
      contract: (verifier ?? sources.prover).name,
      steps,
    };
  };
}

export async function planBinding(
  connection: Connection,
  gateway: Address,
  { program, id, call, seal }: Pick<Callable, "program" | "id" | "call" | "seal">,
  judge: Address,
): Promise<Step> {
  const bound = await programOfCall(connection, gateway, call);
  const { verifier = judge, stopped } = await bindingOf(connection, gateway, id);
  if (!stopped && verifier === judge && [undefined, id].includes(bound))
    return planCallRegistration(connection, gateway, call, id, judge);
  const fault = stopped ? "has been stopped for good" : "is bound for ever to another seal, key or model";
  throw new LemmaError(
    `On ${quote(connection.network.name)}, ${program} at ${call.prover} ${fault}.`,
    stopped && seal === "groth16"
      ? NEW_KEY
      : "Change the Prover's code or arguments, which gives it a new address. If you deployed it yourself, deploy another.",
  );
}

async function assertHasCode({ client, network }: Connection, address: Address): Promise<void> {
  if ((await getCode(client, { address })) !== undefined) return;
  throw new LemmaError(
    `On ${quote(network.name)}, there is no contract at ${address}.`,
    "Deploy the Prover there, or leave out `address` and have Lemma deploy it.",
  );
}

/** A misspelt name would deploy with the wrong arguments. */
function assertNetworksExist({ hre }: Project, { name, settings }: ContractProgram): void {
  const stray = [...settings.networks.keys()].find((each) => !Object.hasOwn(hre.config.networks, each));
  if (stray === undefined) return;
  throw new LemmaError(
    `lemma.programs.${name}.networks has ${quote(stray)}, which is not a network of the Hardhat config.`,
    "Correct the name, or add the network.",
  );
}
