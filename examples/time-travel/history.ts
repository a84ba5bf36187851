import { ethers } from "hardhat";

const STEP = 10;

/** Gives `owner` each balance in turn, ten blocks apart. Returns the arguments of the Prover's constructor. */
export async function makeHistory(owner: string, balances: readonly bigint[]): Promise<object> {
  const [bank] = await ethers.getSigners();
  const token = await ethers.deployContract("ClubToken", [1_000_000]);
  const firstBlock = (await ethers.provider.getBlockNumber()) + STEP;
  for (const [i, balance] of balances.entries()) {
    const change = balance - (await token.balanceOf(owner));
    if (change > 0n) await token.transfer(owner, change);
    else await token.connect(await ethers.getSigner(owner)).transfer(bank, -change);
    while ((await ethers.provider.getBlockNumber()) < firstBlock + i * STEP)
      await ethers.provider.send("evm_mine");
  }
  return { token, firstBlock, step: STEP, samples: balances.length };
}
