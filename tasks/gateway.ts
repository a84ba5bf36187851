import { type Address, getAddress, isAddress, zeroAddress } from "viem";
import { type Connection, senderOf } from "../src/chain/connection";
import { addressFor, findVerifiers, planDeployment, type Step } from "../src/chain/deploy";
import { bindingOf, findGateway, ownerOf, planRegistration, planStop } from "../src/chain/gateway";
import type { Key } from "../src/receipt/key";
import { LemmaError, quote } from "../src/support/errors";
import type { GatewayOptions, GatewayResult } from "./api";
import { planVerifier } from "./deploy";
import { explorerSteps } from "./explorer";
import { findKey, keyForSample, optionalInput } from "./keys";
import type { Project } from "./project";
import { chosenNetworks, costLines, rollOut } from "./rollout";
import { resolveTarget } from "./target";
import { fields, table } from "./terminal/format";
import { buildGateway, buildVerifier, type Built } from "./verifier-build";

export { failureOf } from "./rollout";

/** What a key's binding takes on one chain. */
interface Plan {
  readonly gateway: Address;
  readonly verifier: Address;
  readonly steps: Step[];
}

type Planner = (connection: Connection) => Promise<Plan>;

export async function perform(project: Project, options: GatewayOptions): Promise<GatewayResult> {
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

/** A recorded gateway is never replaced, since the claims that it holds would be left behind. */
export async function planBinding(
  project: Project,
  connection: Connection,
  { key, gateway, verifier }: { key: Key; gateway: Built; verifier: Built },
  options: Pick<GatewayOptions, "owner" | "verify" | "allowOnePartyKey">,
): Promise<Plan> {
  const { name } = connection.network;
  const owner = options.owner === undefined ? undefined : ownerAddress(options.owner);
  const record = await findGateway(connection);
  const contract: Built = record
    ? { ...gateway, bytecode: record.bytecode, args: record.args }
    : { ...gateway, args: [owner ?? (await senderOf(connection))] };
  const address = record?.address ?? addressFor(contract);
  if (record !== undefined && owner !== undefined && owner !== (await ownerOf(connection, address))) {
    throw new LemmaError(
      `${quote(name)} already has the gateway ${address}, and ${owner} is not its owner.`,
      "Leave out --owner, or have the owner call transferOwnership.",
    );
  }
  const steps = record ? [] : [await planDeployment(connection, contract)];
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

function ownerAddress(text: string): Address {
  if (isAddress(text) && text !== zeroAddress) return getAddress(text);
  throw new LemmaError(
    `The owner ${quote(text)} is not an address, or its checksum is wrong.`,
    "Give 0x and 40 hexadecimal digits, not all zero.",
  );
}
