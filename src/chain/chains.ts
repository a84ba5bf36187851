const LOCAL_CHAINS = { hardhat: 31337, ganache: 1337 };

const TESTNETS = {
  sepolia: 11155111,
  holesky: 17000,
  hoodi: 560048,
  baseSepolia: 84532,
  opSepolia: 11155420,
  arbitrumSepolia: 421614,
  polygonAmoy: 80002,
  lineaSepolia: 59141,
  worldChainSepolia: 4801,
};

/** Whether a chain is known to hold nothing of value. */
export function isTestChain(chainId: number): boolean {
  return Object.values({ ...LOCAL_CHAINS, ...TESTNETS }).includes(chainId);
}
