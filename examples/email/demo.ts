// Ann sends herself an email, and her wallet gets a token for her domain.

import { ethers, lemma, network } from "hardhat";
import { preverifyEmail } from "hardhat-lemma/notary";
import { formatCount, runDemo, step } from "../steps";
import { DOMAIN, startWorld, type World } from "./world";

runDemo(async () => {
  const world = await startWorld();
  await mint(world).finally(() => world.stop());
});

async function mint(world: World): Promise<void> {
  const [, ann] = await ethers.getSigners();
  const eml = await world.send(`Mint my domain token to ${ann.address}`);

  const { addresses } = await step(
    "Deploy",
    () => lemma.deploy({ program: "email", verifierArgs: { domain: DOMAIN } }),
    ({ pairs }) => `the Prover at ${pairs![network.name].prover}, with its Verifier`,
  );
  await step(
    "Trust",
    () => lemma.notaries({ trust: world.notaryKey }),
    ({ notaries }) => `the DNS notary ${notaries[network.name][0].id}`,
  );
  const email = await step(
    "Look up",
    () => preverifyEmail(eml, { dnsResolverUrl: world.dnsResolverUrl }),
    ({ dnsRecord }) => `two resolvers agree on ${dnsRecord.name}`,
  );
  const { receipt } = await step(
    "Prove",
    () => lemma.prove({ program: "email", input: [email] }),
    ({ receipt, outputs }) => `${receipt.seal.type}, an address at ${outputs.domain[0]}`,
  );
  await step(
    "Submit",
    () => lemma.submit({ receipts: [receipt] }),
    ({ gasUsed }) => `verified and minted for ${formatCount(gasUsed)} gas`,
  );
  const token = await ethers.getContractAt("DomainToken", addresses[network.name]);
  console.log(`\nAnn's wallet has ${await token.balanceOf(ann)} token for ${DOMAIN}.\n`);
}
