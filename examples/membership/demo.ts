// One of eight members claims a share of a drop, and the chain does not learn which.

import { ethers, lemma, network } from "hardhat";
import { formatCount, runDemo, step } from "../steps";
import { claimOf, leafOf, newSecret, rootOf } from "./members";

const program = "membership";
const MEMBERS = 8;
const SHARE = ethers.parseEther("0.001");

runDemo(async () => {
  // Each member would make their own, and hand over only its leaf.
  const secrets = Array.from({ length: MEMBERS }, newSecret);
  const leaves = secrets.map(leafOf);
  console.log(`\nThe list has ${MEMBERS} members. Which of them claims stays on this machine.\n`);

  const { addresses } = await step(
    "Deploy verifier",
    () => lemma.deploy({ program }),
    (deployed) => `${deployed.addresses[network.name]} on ${network.name}, development key`,
  );
  const terms = [addresses[network.name], rootOf(leaves), SHARE];
  const value = SHARE * BigInt(MEMBERS);
  const drop = await step(
    "Deploy the drop",
    async () => (await ethers.deployContract("MemberDrop", terms, { value })).waitForDeployment(),
    ({ target }) => `${target as string} on ${network.name}`,
  );

  const recipient = ethers.Wallet.createRandom().address;
  const input = claimOf(secrets[5], leaves, await drop.scope());
  const context = await drop.contextOf(recipient);
  const { receipt } = await step(
    "Prove",
    () => lemma.prove({ program, input, context }),
    ({ constraints }) => `groth16, ${formatCount(constraints)} constraints`,
  );
  const [nullifier] = receipt.outputs.nullifier;
  await step(
    "Claim",
    async () => (await drop.claim(receipt.seal.proof, nullifier, recipient)).wait(),
    (mined) => `verified and paid for ${formatCount(mined!.gasUsed)} gas`,
  );
  const balance = ethers.formatEther(await ethers.provider.getBalance(recipient));
  console.log(`\nThe new account ${recipient} has ${balance} ETH.`);
  console.log(`The nullifier ${ethers.toBeHex(nullifier, 32)} is spent.`);
});
