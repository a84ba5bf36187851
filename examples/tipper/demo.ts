// Opens a round, proves whom the model picks from the figures on chain, and has that candidate paid.

import { ethers, lemma, network } from "hardhat";
import { formatCount, runDemo, step } from "../steps";

const program = "tipper";
const TIP = ethers.parseEther("25");
/** Answers, upvotes and earlier tips. */
const CANDIDATES = { Ada: [45, 80, 2], Ben: [8, 30, 0], Cleo: [18, 64, 0], Dev: [25, 10, 1] };

runDemo(async () => {
  const names = Object.keys(CANDIDATES);
  const accounts = (await ethers.getSigners()).slice(1, 1 + names.length);
  console.log();
  for (const [name, [answers, upvotes, tips]] of Object.entries(CANDIDATES)) {
    console.log(`${name.padEnd(6)}answers: ${answers}, upvotes: ${upvotes}, earlier tips: ${tips}`);
  }
  console.log();

  const { addresses } = await step(
    "Deploy verifier",
    () => lemma.deploy({ program }),
    (deployed) => `${deployed.addresses[network.name]} on ${network.name}, development key`,
  );
  const token = await ethers.deployContract("TipToken", [TIP]);
  const tipper = await step(
    "Deploy Tipper",
    async () => (await ethers.deployContract("Tipper", [addresses[network.name], token])).waitForDeployment(),
    ({ target }) => `${target as string} on ${network.name}`,
  );
  await (await token.approve(tipper, TIP)).wait();
  await step(
    "Open round 0",
    async () => (await tipper.open(accounts, Object.values(CANDIDATES).flat(), TIP)).wait(),
    (mined) => `figures fixed and tip held for ${formatCount(mined!.gasUsed)} gas`,
  );

  // The prover reads the inputs from the contract: a proof on any others is refused.
  const input = { figures: (await tipper.roundAt(0)).figures.map(Number) };
  const context = await tipper.contextOf(0);
  const { receipt } = await step(
    "Prove",
    () => lemma.prove({ program, input, context }),
    ({ outputs, constraints }) =>
      `groth16, ${formatCount(constraints)} constraints, class ${outputs.class[0]}`,
  );
  const winner = Number(receipt.outputs.class[0]);
  await step(
    "Settle",
    async () => (await tipper.settle(0, winner, receipt.seal.proof)).wait(),
    (mined) => `verified and paid for ${formatCount(mined!.gasUsed)} gas`,
  );
  console.log(
    `\n${names[winner]} now has ${ethers.formatEther(await token.balanceOf(accounts[winner]))} TIP.`,
  );
});
