import { ethers, network } from "hardhat";

const EPOCH_BLOCKS = 20;

export interface Market {
  readonly args: { pool: string; oracle: string };
  /** Fills the next epoch with these swaps, in ether, and ends it at this price, in USD. Gives its blocks. */
  trade(amounts: readonly number[], price: number): Promise<{ from: number; to: number }>;
}

export async function openMarket(): Promise<Market> {
  const [pool, oracle] = [await ethers.deployContract("SwapPool"), await ethers.deployContract("PriceFeed")];
  return {
    args: { pool: await pool.getAddress(), oracle: await oracle.getAddress() },
    trade: async (amounts, price) => {
      const from = await mineToNextEpoch();
      for (const amount of amounts) await pool.swap(ethers.parseEther(String(amount)));
      await oracle.set(ethers.parseUnits(String(price), 8));
      return { from, to: (await mineToNextEpoch()) - 1 };
    },
  };
}

/** One at a time, since `hardhat_mine` leaves blocks that do not link. */
async function mineToNextEpoch(): Promise<number> {
  for (;;) {
    await network.provider.send("evm_mine");
    const number = await ethers.provider.getBlockNumber();
    if (number % EPOCH_BLOCKS === 0) return number;
  }
}
