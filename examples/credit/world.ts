// A token with some history, and an issuer who has vouched for each borrower's incomes.

import { randomBytes } from "node:crypto";
import { ethers } from "hardhat";
import { poseidon } from "hardhat-lemma/circuit";

const SPACING = 5;

export interface Borrower {
  address: string;
  /** In whole tokens, as are the incomes. */
  savings: number;
  incomes: [number, number, number];
}

export interface World {
  token: string;
  /** For the Prover's constructor. */
  args: object;
  /** What the issuer gives each borrower in private. */
  salts: bigint[];
}

export async function makeWorld(borrowers: readonly Borrower[]): Promise<World> {
  const [issuer] = await ethers.getSigners();
  const token = await ethers.deployContract("CreditToken", [ethers.parseEther("1000000")]);
  const registry = await ethers.deployContract("IncomeRegistry", [issuer]);
  const salts = borrowers.map(() => BigInt(`0x${randomBytes(31).toString("hex")}`));
  for (const [i, { address, savings, incomes }] of borrowers.entries()) {
    await token.transfer(address, ethers.parseEther(String(savings)));
    await registry.vouch(address, poseidon([BigInt(address), salts[i], ...incomes]));
  }
  for (let block = 0; block < 3 * SPACING; block++) await ethers.provider.send("evm_mine");
  return { token: await token.getAddress(), args: { token, registry, spacing: SPACING }, salts };
}
