import type { Connection } from "../src/chain/connection";
import { addressFor, type Step } from "../src/chain/deploy";
import { assertNotOfProver } from "../src/receipt/key";
import type { DeployOptions, DeployResult } from "./api";
import { explorerSteps } from "./explorer";
import { keyForSample, optionalInput } from "./keys";
import { kindOf } from "./kinds";
import type { Project } from "./project";
import { chosenNetworks, costLines, rollOut } from "./rollout";
import { resolveTarget } from "./target";
import { fields, table } from "./terminal/format";
import { buildVerifier } from "./verifier-build";
import { planVerifier } from "./verifier-plan";

export { failureOf } from "./rollout";

export async function perform(project: Project, options: DeployOptions): Promise<DeployResult> {
  const kind = kindOf(project, options);
  if (kind) return kind.deploy(options);
  const networks = chosenNetworks(project, options);
  const target = await resolveTarget(project, options);
  const { key } = await keyForSample(project, target, await optionalInput(options));
  assertNotOfProver(key);
  const verifier = await buildVerifier(project, key);
  const address = addressFor(verifier);

  const planner = async (connection: Connection): Promise<Step[]> => [
    await planVerifier(connection, key, verifier, options),
    ...explorerSteps(project, connection, [verifier], options),
  ];
  const rollout = await rollOut(project, networks, planner, options);
  const addresses = Object.fromEntries(networks.map(({ name }) => [name, address]));
  return { program: key.program, id: key.id, contract: verifier.name, addresses, ...rollout };
}

export function describe(result: DeployResult): string[] {
  const { program, id, contract, addresses, pairs } = result;
  const rows = Object.entries(pairs ?? {}).map(([name, { prover, verifier = "", gateway }]) => [
    name,
    prover,
    verifier,
    gateway,
  ]);
  return [
    ...fields({ program, id, contract }),
    "",
    ...(pairs
      ? table(["Network", "Prover", "Verifier", "Gateway"], rows)
      : table(["Network", "Address"], Object.entries(addresses))),
    ...costLines(result),
  ];
}
