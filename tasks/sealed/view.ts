// This project's own view of the chains, from its networks and its settings.

import { isLocalChain } from "../../src/chain/chains";
import type { Connection } from "../../src/chain/connection";
import { Chains } from "../../src/chain/data/chains";
import { HeaderIndex } from "../../src/chain/data/header-index";
import type { Endpoint } from "../../src/chain/data/rpc";
import { openState } from "../../src/programs/cairo/state/open";
import type { Site } from "../../src/programs/contract/run/runner";
import { keysIn } from "../../src/receipt/keys";
import { LemmaError } from "../../src/support/errors";
import { networkNamed } from "../networks";
import type { Project } from "../project";

export function siteOf(project: Project, connection: Connection): Site {
  const { config, reporter } = project;
  const [chains, keys] = [chainsOf(project, connection), keysIn(config.keys, reporter)];
  return { connection, chains, keys, state: () => openState(config.state), reporter };
}

export function endpointNamed(project: Project, name: string, chainId: number): Endpoint {
  const { provider, secrets } = networkNamed(project, name);
  const settings = project.hre.config.networks[name];
  // Hardhat's provider neither batches nor tells one failure from another.
  const route = "url" in settings ? { url: settings.url, headers: settings.httpHeaders } : { provider };
  return { name, secrets, limits: project.config.chains.get(chainId)?.rpc, ...route };
}

/** The settlement chain is read from the network of `home`. */
export function chainsOf(project: Project, home: Connection): Chains {
  const { config, reporter } = project;
  const endpointOf = (chainId: number): Endpoint =>
    endpointNamed(
      project,
      chainId === home.chainId ? home.network.name : networkOf(project, chainId),
      chainId,
    );
  const index = new HeaderIndex(home.network.recordsFolder && config.headers);
  return new Chains({ endpointOf, settings: config.chains, index, reporter });
}

export function networkOf({ hre, config }: Project, chainId: number): string {
  const networks = Object.entries(hre.config.networks);
  const name =
    config.chains.get(chainId)?.network ??
    networks.find(([, each]) => "url" in each && each.chainId === chainId)?.[0];
  if (name !== undefined) return name;
  throw new LemmaError(
    `The run reads chain ${chainId}, and the Hardhat config has no network for it.`,
    `Add one with a url and \`chainId: ${chainId}\`${isLocalChain(chainId) ? ", and start `lemma devnet`" : ""}.`,
  );
}
