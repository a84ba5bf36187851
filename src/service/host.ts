// What a service runs on, whether a Hardhat project or a config file describes it.

import { connect, type Connection, type Network } from "../chain/connection";
import { Chains } from "../chain/data/chains";
import { HeaderIndex } from "../chain/data/header-index";
import type { Endpoint } from "../chain/data/rpc";
import type { ChainSettings } from "../chain/data/rules";
import type { CairoSettings } from "../programs/cairo/settle/settings";
import { openState } from "../programs/cairo/state/open";
import type { StateSettings } from "../programs/cairo/state/source";
import type { Site } from "../programs/contract/run/runner";
import type { Keys } from "../receipt/keys";
import { LemmaError } from "../support/errors";
import { silentReporter } from "../support/reporter";

export interface Host {
  readonly keys: string;
  /** The folder of the index of block hashes, if it is to be kept. */
  readonly headers?: string;
  readonly state: StateSettings;
  /** The Cairo programs that its workers can run, by name. */
  readonly cairo?: ReadonlyMap<string, CairoSettings>;
  /** By chain id. */
  readonly networks: ReadonlyMap<number, { readonly network: Network; readonly endpoint: Endpoint }>;
  readonly chains: ReadonlyMap<number, ChainSettings>;
}

export function networkOn(
  { networks }: Pick<Host, "networks">,
  chainId: number,
): { network: Network; endpoint: Endpoint } {
  const found = networks.get(chainId);
  if (found !== undefined) return found;
  throw new LemmaError(
    `This service has no network for chain ${chainId}.`,
    "Add one, with a url and a chainId, to its config.",
  );
}

export function connectTo(host: Host, chainId: number): Promise<Connection> {
  return connect(networkOn(host, chainId).network);
}

export function siteOn(host: Host, connection: Connection, keys: Keys): Site {
  const state: Site["state"] = () => openState(host.state);
  return { connection, chains: chainsOn(host), keys, state, reporter: silentReporter };
}

export function chainsOn(host: Host, index = new HeaderIndex(host.headers)): Chains {
  return new Chains({
    endpointOf: (chainId) => networkOn(host, chainId).endpoint,
    settings: host.chains,
    index,
    reporter: silentReporter,
  });
}
