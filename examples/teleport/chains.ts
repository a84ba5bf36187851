// Three chains with the token on each: the current network, and two that this process serves.

import { config, ethers, lemma } from "hardhat";

const SUPPLY = 1_000_000n;

export interface Chains {
  /** For the Prover's constructor. */
  places: { chainId: bigint; blockNumber: number; token: string }[];
  stop(): Promise<void>;
}

/** `owner` gets one of the amounts on each. */
export async function startChains(
  owner: string,
  amounts: readonly [bigint, bigint, bigint],
): Promise<Chains> {
  const devnet = await lemma.devnet({ port: 0 });
  const { devnet2, devnet3 } = devnet.networks;
  // A real project names these in its config. Here their ports are not known until now.
  for (const [name, network] of Object.entries({ devnet2, devnet3 }))
    config.networks[name] = { ...config.networks.localhost, ...network };

  const others = [devnet2, devnet3].map(
    ({ url, chainId }) => new ethers.JsonRpcProvider(url, chainId, { staticNetwork: true }),
  );
  const places = [];
  for (const [i, provider] of [ethers.provider, ...others].entries()) {
    const token = await ethers.deployContract("TravelToken", [SUPPLY], await provider.getSigner());
    const { blockNumber } = (await (await token.transfer(owner, amounts[i])).wait())!;
    places.push({
      chainId: (await provider.getNetwork()).chainId,
      blockNumber,
      token: await token.getAddress(),
    });
  }
  for (const provider of others) provider.destroy();
  return { places, stop: () => devnet.stop() };
}
