// Adds up Ann's tokens on three chains, and records the total on one.

import { ethers, lemma, network } from "hardhat";
import { formatCount, runDemo, step } from "../steps";
import { startChains } from "./chains";

const program = "teleport";
const AMOUNTS = [100n, 20n, 3n] as const;

runDemo(async () => {
  const [, ann] = await ethers.getSigners();
  const chains = await startChains(ann.address, AMOUNTS);
  const { places } = chains;
  try {
    console.log(
      `\nAnn has ${places.map(({ chainId }, i) => `${AMOUNTS[i]} on chain ${chainId}`).join(", ")}.\n`,
    );
    const { addresses } = await step(
      "Deploy",
      () => lemma.deploy({ program, args: [places] }),
      ({ pairs }) => `the Prover at ${pairs![network.name].prover}, with its Verifier`,
    );
    const { receipt } = await step(
      "Prove",
      () => lemma.prove({ program, input: [ann.address] }),
      ({ receipt, outputs }) => `${receipt.seal.type}, total ${outputs.total[0]}`,
    );
    await step(
      "Submit",
      () => lemma.submit({ receipts: [receipt] }),
      ({ gasUsed }) => `verified and recorded for ${formatCount(gasUsed)} gas`,
    );
    const holdings = await ethers.getContractAt("Holdings", addresses[network.name]);
    console.log(`\nChain ${places[0].chainId} knows that Ann has ${await holdings.totalOf(ann)} in all.`);
  } finally {
    await chains.stop();
  }
});
