import type { Connection } from "../src/chain/connection";
import type { Step } from "../src/chain/deploy";
import { findGateway } from "../src/chain/gateway";
import { isSameSet, operatorsAt, planRotation } from "../src/chain/operators";
import { LemmaError, quote } from "../src/support/errors";
import type { OperatorsOptions, OperatorsResult } from "./api";
import type { Project } from "./project";
import { chosenNetworks, costLines, rollOut } from "./rollout";
import { findSeal, SEAL_CONTRACTS, statedOperators, wantedOperators } from "./sealed/seal-contract";
import { fields } from "./terminal/format";

export { failureOf } from "./rollout";

export async function perform(project: Project, options: OperatorsOptions): Promise<OperatorsResult> {
  const networks = chosenNetworks(project, options);
  const found = new Map<string, OperatorsResult["operators"][string]>();
  const planner = async (connection: Connection): Promise<Step[]> => {
    const { name } = connection.network;
    const gateway = (await findGateway(connection))?.address;
    const seal = gateway && (await findSeal(connection, SEAL_CONTRACTS.attested, gateway))?.address;
    if (gateway === undefined || seal === undefined)
      throw new LemmaError(`${quote(name)} has no operators yet.`, "Deploy a program with an attested seal.");
    // Anyone may look, with or without operators in their config.
    const wanted = options.rotate
      ? await wantedOperators(project, connection)
      : statedOperators(project, connection.chainId);
    const read = async (): Promise<void> => {
      const { threshold, members } = await operatorsAt(connection, seal);
      found.set(name, {
        seal,
        threshold,
        members: [...members],
        ...(wanted && { asConfigured: isSameSet({ threshold, members }, wanted) }),
      });
    };
    await read();
    if (!options.rotate) return [];
    return [
      await planRotation(connection, { gateway, seal }, wanted!),
      { purpose: "read the operators", gas: 0n, run: read },
    ];
  };
  const rollout = await rollOut(project, networks, planner, options);
  return { operators: Object.fromEntries(networks.map(({ name }) => [name, found.get(name)!])), ...rollout };
}

export function describe(result: OperatorsResult): string[] {
  const sections = Object.entries(result.operators).flatMap(
    ([network, { seal, threshold, members, asConfigured }]) => [
      "",
      ...fields({
        network,
        contract: seal,
        signatures: `${threshold} of ${members.length}${asConfigured === false ? ", not as configured: --rotate replaces them" : ""}`,
      }),
      ...members.map((member) => `  ${member}`),
    ],
  );
  return [...sections.slice(1), ...costLines(result)];
}
