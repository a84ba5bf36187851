import type { Address } from "viem";
import type { Connection } from "../src/chain/connection";
import { addressFor, findVerifiers, type Step } from "../src/chain/deploy";
import { bindingOf, findGateway, planRegistration, planStop } from "../src/chain/gateway";
import { assertNotOfProver, type Key } from "../src/receipt/key";
import { LemmaError, quote } from "../src/support/errors";
import type { GatewayOptions, GatewayResult } from "./api";
import { explorerSteps } from "./explorer";
import { ownerAddress, planGateway } from "./gateway-plan";
import { findKey, keyForSample, optionalInput } from "./keys";
import { kindOf } from "./kinds";
import type { Project } from "./project";
import { chosenNetworks, costLines, rollOut } from "./rollout";
import { resolveTarget } from "./target";
import { fields, table } from "./terminal/format";
import { buildGateway, buildVerifier, type Built } from "./verifier-build";
import { planVerifier } from "./verifier-plan";

export { failureOf } from "./rollout";

/** What a key's binding takes on one chain. */
interface Plan {
  readonly gateway: Address;
  readonly verifier: Address;
  readonly steps: Step[];
}

type Planner = (connection: Connection) => Promise<Plan>;

export async function perform(project: Project, options: GatewayOptions): Promise<GatewayResult> {
  const kind = kindOf(project, options);
  if (kind) return kind.gateway(options);
  const networks = chosenNetworks(project, options);
  const { key, planner } = await (options.stop ? stopping : registering)(project, options);
  const plans = new Map<string, Plan>();
  const stepsOn = async (connection: Connection): Promise<Step[]> => {
    const plan = await planner(connection);
    plans.set(connection.network.name, plan);
    return plan.steps;
  };
  const rollout = await rollOut(project, networks, stepsOn, options);
  const [addresses, verifiers] = (["gateway", "verifier"] as const).map((role) =>
    Object.fromEntries(networks.map(({ name }) => [name, plans.get(name)![role]])),
  );
  return { program: key.program, id: key.id, addresses, verifiers, ...rollout };
}

export function describe(result: GatewayResult): string[] {
  const { program, id, addresses, verifiers } = result;
  const rows = Object.entries(addresses).map(([name, address]) => [name, address, verifiers[name]]);
  return [
    ...fields({ program, id }),
    "",
    ...table(["Network", "Gateway", "Verifier"], rows),
    ...costLines(result),
  ];
}

export async function planBinding(
  project: Project,
  connection: Connection,
  { key, gateway, verifier }: { key: Key; gateway: Built; verifier: Built },
  options: Pick<GatewayOptions, "owner" | "verify" | "allowOnePartyKey">,
): Promise<Plan> {
  const { name } = connection.network;
  const { contract, address, steps } = await planGateway(connection, gateway, options.owner);
  const published = [contract];

  const { verifier: bound, stopped } = await bindingOf(connection, address, key.id);
  if (stopped) {
    throw new LemmaError(
      `On ${quote(name)}, the key ${key.id} has been stopped for good.`,
      "Make a new key.",
    );
  }
  if (bound === undefined || bound === addressFor(verifier)) {
    steps.push(await planVerifier(connection, key, verifier, options));
    steps.push(await planRegistration(connection, address, key.id, addressFor(verifier)));
    published.push(verifier);
  } else if (
    !(await findVerifiers(connection, verifier.name, key.id)).some((each) => each.address === bound)
  ) {
    throw new LemmaError(
      `On ${quote(name)}, the gateway binds the key ${key.id} to ${bound}, which is not a verifier that this project recorded.`,
      "If you cannot account for it, stop the key with --stop, and make a new one.",
    );
  }
  steps.push(...explorerSteps(project, connection, published, options));
  return { gateway: address, verifier: bound ?? addressFor(verifier), steps };
}

async function registering(
  project: Project,
  options: GatewayOptions,
): Promise<{ key: Key; planner: Planner }> {
  if (options.owner !== undefined) ownerAddress(options.owner);
  const target = await resolveTarget(project, options);
  const { key } = await keyForSample(project, target, await optionalInput(options));
  assertNotOfProver(key);
  const contracts = {
    key,
    verifier: await buildVerifier(project, key),
    gateway: await buildGateway(project),
  };
  return { key, planner: (connection) => planBinding(project, connection, contracts, options) };
}

/** This is for an emergency, so it neither makes a key nor compiles. */
async function stopping(project: Project, options: GatewayOptions): Promise<{ key: Key; planner: Planner }> {
  const key = await findKey(project, await resolveTarget(project, options));
  if (key === undefined) {
    throw new LemmaError(
      `${quote(options.program)} has no key for its present source and settings.`,
      "Name the key to stop by its folder, keys/<program>/<id>.",
    );
  }
  const planner: Planner = async (connection) => {
    const gateway = (await findGateway(connection))?.address;
    const verifier = gateway && (await bindingOf(connection, gateway, key.id)).verifier;
    if (gateway === undefined || verifier === undefined) {
      throw new LemmaError(
        `On ${quote(connection.network.name)}, no recorded gateway has the key ${key.id}.`,
        "Run `lemma status`, and name the key to stop by its folder, keys/<program>/<id>.",
      );
    }
    return { gateway, verifier, steps: [await planStop(connection, gateway, key.id)] };
  };
  return { key, planner };
}
