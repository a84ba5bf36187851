// The chains that Lemma knows. Every Hardhat config that uses them loads this, so it imports nothing.

/** The ids and public endpoints are those of viem's chain list. */
export const TESTNETS = {
  sepolia: { chainId: 11155111, url: "https://11155111.rpc.thirdweb.com" },
  baseSepolia: { chainId: 84532, url: "https://sepolia.base.org" },
  opSepolia: { chainId: 11155420, url: "https://sepolia.optimism.io" },
  arbitrumSepolia: { chainId: 421614, url: "https://sepolia-rollup.arbitrum.io/rpc" },
  polygonAmoy: { chainId: 80002, url: "https://polygon-amoy.drpc.org" },
  lineaSepolia: { chainId: 59141, url: "https://rpc.sepolia.linea.build" },
  worldChainSepolia: { chainId: 4801, url: "https://worldchain-sepolia.g.alchemy.com/public" },
} as const;

/** What `lemma devnet` starts. */
export const DEVNETS = {
  devnet1: { chainId: 31337, url: "http://127.0.0.1:8545" },
  devnet2: { chainId: 31338, url: "http://127.0.0.1:8546" },
  devnet3: { chainId: 31339, url: "http://127.0.0.1:8547" },
} as const;

const GANACHE = 1337;
const HOLESKY = 17000;
const HOODI = 560048;

export function isLocalChain(chainId: number): boolean {
  return chainId === GANACHE || Object.values(DEVNETS).some((chain) => chain.chainId === chainId);
}

/** Whether a chain is known to hold nothing of value. */
export function isTestChain(chainId: number): boolean {
  const testnets: number[] = [HOLESKY, HOODI, ...Object.values(TESTNETS).map((chain) => chain.chainId)];
  return isLocalChain(chainId) || testnets.includes(chainId);
}
