// The chains whose hard forks and finality Lemma knows. docs/chain-data.md has the same in a table.

import { type ChainConfig, Holesky, Hoodi, Mainnet, Sepolia } from "@ethereumjs/common";
import { isLocalChain } from "../chains";

export type KnownChain =
  | { family: "local" | "arbitrum" | "linea" }
  | { family: "ethereum"; config: ChainConfig }
  /** The times of Fjord, which brought P-256, and of Osaka's EVM, where they are known. */
  | { family: "op" | "base"; fjord?: bigint; osaka?: bigint }
  /** The first block of each fork, newest first. */
  | { family: "polygon"; forks: readonly (readonly [hardfork: string, block: bigint])[] };

const [FJORD, SEPOLIA_FJORD] = [1720627201n, 1716998400n];

const CHAINS: Record<number, KnownChain | undefined> = {
  1: { family: "ethereum", config: Mainnet },
  11155111: { family: "ethereum", config: Sepolia },
  17000: { family: "ethereum", config: Holesky },
  560048: { family: "ethereum", config: Hoodi },
  10: { family: "op", fjord: FJORD, osaka: 1783526401n },
  11155420: { family: "op", fjord: SEPOLIA_FJORD, osaka: 1781712001n },
  8453: { family: "base", fjord: FJORD, osaka: 1779991200n },
  84532: { family: "base", fjord: SEPOLIA_FJORD, osaka: 1776708000n },
  // World Chain and its Sepolia.
  480: { family: "op" },
  4801: { family: "op" },
  // One, Nova and Sepolia.
  42161: { family: "arbitrum" },
  42170: { family: "arbitrum" },
  421614: { family: "arbitrum" },
  137: {
    family: "polygon",
    forks: [
      ["cancun", 54876000n],
      ["shanghai", 50523000n],
      ["london", 23850000n],
    ],
  },
  80002: {
    family: "polygon",
    forks: [
      ["cancun", 5423600n],
      ["shanghai", 73100n],
    ],
  },
  59144: { family: "linea" },
  59141: { family: "linea" },
};

export function knownChain(chainId: number): KnownChain | undefined {
  return isLocalChain(chainId) ? { family: "local" } : CHAINS[chainId];
}
