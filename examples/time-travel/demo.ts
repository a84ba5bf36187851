// Ann's mean balance over five past blocks earns her a badge.

import { ethers, lemma, network } from "hardhat";
import { formatCount, runDemo, step } from "../steps";
import { makeHistory } from "./history";

/** The same contracts, under the attested seal and under groth16. */
const PROGRAMS = ["time-travel", "time-travel-zk"];
const BALANCES = [100n, 900n, 700n, 800n, 0n];
const MINIMUM = 450;

runDemo(async () => {
  const [, ann] = await ethers.getSigners();
  const args = await makeHistory(ann.address, BALANCES);
  console.log(`\nAnn held ${BALANCES.join(", ")} CLUB. A badge takes a mean of ${MINIMUM}.\n`);

  for (const program of PROGRAMS) {
    const { addresses } = await step(
      "Deploy",
      () => lemma.deploy({ program, args, verifierArgs: [MINIMUM] }),
      ({ pairs }) => `the Prover at ${pairs![network.name].prover}, with its Verifier`,
    );
    const { receipt } = await step(
      "Prove",
      () => lemma.prove({ program, input: [ann.address] }),
      ({ receipt, outputs }) => `${receipt.seal.type}, mean ${outputs.average[0]}`,
    );
    await step(
      "Submit",
      () => lemma.submit({ receipts: [receipt] }),
      ({ gasUsed }) => `verified and awarded for ${formatCount(gasUsed)} gas`,
    );
    const badge = await ethers.getContractAt("Badge", addresses[network.name]);
    console.log(`\nAnn has ${(await badge.hasBadge(ann)) ? "her" : "no"} badge.\n`);
  }
});
