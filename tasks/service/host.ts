import { connect, type Network } from "../../src/chain/connection";
import type { CairoSettings } from "../../src/programs/cairo/settle/settings";
import type { Host } from "../../src/service/host";
import { networkNamed } from "../networks";
import type { Project } from "../project";
import { endpointNamed, networkOf } from "../sealed/view";

/** The chosen networks, and for other chains those that a task would read. Only the chosen ones are contacted. */
export async function hostOf(
  project: Project,
  chosen: readonly Network[],
): Promise<{ host: Host; chainIds: number[] }> {
  const { hre, config } = project;
  const names = new Map<number, string>();
  for (const network of chosen) {
    const { chainId } = await connect(network);
    if (!names.has(chainId)) names.set(chainId, network.name);
  }
  const chainIds = [...names.keys()];
  const stated = [
    ...Object.values(hre.config.networks).map((each) => ("url" in each ? each.chainId : undefined)),
    ...[...config.chains].map(([chainId, { network }]) => (network ? chainId : undefined)),
  ];
  for (const chainId of stated)
    if (chainId !== undefined && !names.has(chainId)) names.set(chainId, networkOf(project, chainId));
  const networks = new Map(
    [...names].map(([chainId, name]) => [
      chainId,
      {
        network: { ...networkNamed(project, name), chainId },
        endpoint: endpointNamed(project, name, chainId),
      },
    ]),
  );
  const headers = chosen.every(({ recordsFolder }) => recordsFolder) ? config.headers : undefined;
  const cairo = new Map(
    [...config.programs].filter((each): each is [string, CairoSettings] => "cairo" in each[1]),
  );
  return {
    host: { cairo, keys: config.keys, headers, state: config.state, networks, chains: config.chains },
    chainIds,
  };
}
