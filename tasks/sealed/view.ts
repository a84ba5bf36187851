// This project's own view of the chains, from its networks and its settings.

import { isLocalChain } from "../../src/chain/chains";
import type { Connection } from "../../src/chain/connection";
import { Chains } from "../../src/chain/data/chains";
import type { Block } from "../../src/chain/data/evidence";
import { HeaderIndex } from "../../src/chain/data/header-index";
import type { Endpoint } from "../../src/chain/data/rpc";
import { LemmaError, quote } from "../../src/support/errors";
import type { BlockChoice } from "../api";
import { networkNamed } from "../networks";
import type { Project } from "../project";

const TAGS = ["latest", "safe", "finalized"] as const;

/** The settlement chain is read from the network of `home`. */
export function chainsOf(project: Project, home: Connection): Chains {
  const { hre, config, reporter } = project;
  const endpointOf = (chainId: number): Endpoint => {
    const name = chainId === home.chainId ? home.network.name : networkOf(project, chainId);
    const { provider, secrets } = networkNamed(project, name);
    const settings = hre.config.networks[name];
    // Hardhat's provider neither batches nor tells one failure from another.
    const route = "url" in settings ? { url: settings.url, headers: settings.httpHeaders } : { provider };
    return { name, secrets, limits: config.chains.get(chainId)?.rpc, ...route };
  };
  const index = new HeaderIndex(home.network.recordsFolder && config.headers);
  return new Chains({ endpointOf, settings: config.chains, index, reporter });
}

export async function blockOf(
  chains: Chains,
  chainId: number,
  choice: BlockChoice = "latest",
): Promise<Block> {
  const tag = TAGS.find((each) => each === choice);
  if (tag === undefined && !/^(\d{1,15}|0x[0-9a-f]{1,12})$/i.test(String(choice))) {
    throw new LemmaError(
      `${quote(String(choice))} is not a block.`,
      `Give its number, or one of: ${TAGS.join(", ")}.`,
    );
  }
  return { chainId, header: await (await chains.node(chainId)).header(tag ?? BigInt(choice)) };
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
