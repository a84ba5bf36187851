// Ann sells her tokens, and still proves what she held at the snapshot.

import { ethers, lemma, network } from "hardhat";
import { formatCount, runDemo, step } from "../steps";

/** The same contracts, under the attested seal and under groth16. */
const PROGRAMS = ["balance", "balance-zk"];

runDemo(async () => {
  const [buyer, ann] = await ethers.getSigners();
  const token = await ethers.deployContract("VoteToken", [1000]);
  const { blockNumber } = (await (await token.transfer(ann, 400)).wait())!;
  await (await token.connect(ann).transfer(buyer, 400)).wait();
  console.log(`\nAnn had 400 VOTE at block ${blockNumber}, and now has ${await token.balanceOf(ann)}.\n`);

  for (const program of PROGRAMS) {
    const { addresses } = await step(
      "Deploy",
      () => lemma.deploy({ program, args: { token }, verifierArgs: { snapshotBlock: blockNumber } }),
      ({ pairs }) => `the Prover at ${pairs![network.name].prover}, with its Verifier`,
    );
    const { receipt } = await step(
      "Prove",
      () => lemma.prove({ program, input: [ann.address, blockNumber] }),
      ({ receipt, outputs }) => `${receipt.seal.type}, balance ${outputs.balance[0]}`,
    );
    await step(
      "Submit",
      () => lemma.submit({ receipts: [receipt] }),
      ({ gasUsed }) => `verified and recorded for ${formatCount(gasUsed)} gas`,
    );
    const snapshot = await ethers.getContractAt("Snapshot", addresses[network.name]);
    console.log(`\nAnn has ${await snapshot.votesOf(ann)} votes.\n`);
  }
});
