import path from "node:path";
import { HardhatContext } from "hardhat/internal/context";
import { createProvider } from "hardhat/internal/core/providers/construction";
import { HARDHAT_NETWORK_NAME } from "hardhat/plugins";
import { isLocalChain } from "../src/chain/chains";
import type { Network, Provider } from "../src/chain/connection";
import { secretsOfUrl } from "../src/chain/redact";
import { LemmaError, quote } from "../src/support/errors";
import type { Project } from "./project";
import { suggest } from "./suggest";

const LOCAL_POLL_MS = 100;

/** A configured network. Nothing is contacted until the first request. */
export function networkNamed(project: Project, name: string): Network {
  const { hre, config } = project;
  if (!Object.hasOwn(hre.config.networks, name)) {
    throw new LemmaError(
      `The Hardhat config has no network ${quote(name)}.`,
      suggest(name, Object.keys(hre.config.networks)),
    );
  }
  const settings = hre.config.networks[name];
  const { chainId, from, gas, gasPrice } = settings;
  const isInProcess = name === HARDHAT_NETWORK_NAME;
  return {
    name,
    provider: name === hre.network.name ? hre.network.provider : lazyProvider(project, name),
    chainId,
    from: from as Network["from"],
    recordsFolder: isInProcess ? undefined : path.join(config.deployments, name),
    gas: typeof gas === "number" ? BigInt(gas) : undefined,
    gasPrice: typeof gasPrice === "number" ? BigInt(gasPrice) : undefined,
    secrets: "url" in settings ? [...secretsOfUrl(settings.url), ...Object.values(settings.httpHeaders)] : [],
    pollMs: isInProcess || isLocalChain(chainId ?? 0) ? LOCAL_POLL_MS : undefined,
  };
}

/** Hardhat 2 has no public way to reach a second network. This is how it builds the first. */
function lazyProvider({ hre }: Project, name: string): Provider {
  let provider: Promise<Provider> | undefined;
  return {
    request: async (request) => {
      const extenders = HardhatContext.isCreated()
        ? HardhatContext.getHardhatContext().providerExtenders
        : [];
      provider ??= createProvider(hre.config, name, hre.artifacts, extenders);
      return (await provider).request(request);
    },
  };
}
