// An API says that Ann is "ann", and her wallet gets a token for that name.

import { ethers, lemma, network } from "hardhat";
import { notarize } from "hardhat-lemma/notary";
import { formatCount, runDemo, step } from "../steps";
import { ANNS_HEADERS, startWorld, type World } from "./world";

runDemo(async () => {
  const world = await startWorld();
  await mint(world).finally(() => world.stop());
});

async function mint({ url, notaryUrl, notaryKey }: World): Promise<void> {
  const [, ann] = await ethers.getSigners();
  const { addresses } = await step(
    "Deploy",
    // The "?" allows no query.
    () => lemma.deploy({ program: "web", args: { urlPattern: `${url}?` } }),
    ({ pairs }) => `the Prover at ${pairs![network.name].prover}, with its Verifier`,
  );
  await step(
    "Trust",
    () => lemma.notaries({ trust: notaryKey }),
    ({ notaries }) => `the web notary ${notaries[network.name][0].id}`,
  );
  const { webProof } = await step(
    "Notarize",
    () => notarize({ url, headers: ANNS_HEADERS, reveal: ["login"] }, { context: ann.address, notaryUrl }),
    ({ body }) => `the notary saw all, and shows ${body}`,
  );
  const { receipt } = await step(
    "Prove",
    () => lemma.prove({ program: "web", input: [webProof] }),
    ({ receipt, outputs }) => `${receipt.seal.type}, the name ${outputs.name[0]}`,
  );
  await step(
    "Submit",
    () => lemma.submit({ receipts: [receipt] }),
    ({ gasUsed }) => `verified and minted for ${formatCount(gasUsed)} gas`,
  );
  const token = await ethers.getContractAt("NameToken", addresses[network.name]);
  console.log(`\nThe token for "ann" belongs to ${await token.ownerOf(ethers.id("ann"))}, Ann's wallet.\n`);
}
