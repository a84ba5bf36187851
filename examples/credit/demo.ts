// Ann proves that she qualifies for a loan, and shows no one her income.

import { ethers, lemma, network } from "hardhat";
import { formatCount, runDemo, step } from "../steps";
import { type Borrower, makeWorld } from "./world";

const program = "credit";

runDemo(async () => {
  const [{ address }] = await ethers.getSigners();
  const ann: Borrower = { address, savings: 8000, incomes: [4200, 4300, 4500] };
  const { token, args, salts } = await makeWorld([ann]);
  console.log(`\nAnn earned ${ann.incomes.join(", ")}. The chain has only a hash of that.\n`);

  const { addresses } = await step(
    "Set up, deploy",
    () => lemma.deploy({ program, args, verifierArgs: { token } }),
    ({ pairs }) => `the Prover at ${pairs![network.name].prover}, development key`,
  );
  const lender = await ethers.getContractAt("Lender", addresses[network.name]);
  await (await ethers.getContractAt("CreditToken", token)).transfer(lender, await lender.LOAN());

  const { receipt } = await step(
    "Prove",
    () => lemma.prove({ program, input: [address, ann.incomes, salts[0]] }),
    ({ constraints, receipt, outputs }) =>
      `groth16, ${formatCount(constraints)} constraints, ${receipt.reads!.length} reads, qualifies: ${outputs.qualifies[0] === 1}`,
  );
  await step(
    "Submit",
    () => lemma.submit({ receipts: [receipt] }),
    ({ transactions: [{ gasUsed, preparation }] }) =>
      `reads checked for ${formatCount(preparation!.gasUsed)} gas, verified and lent for ${formatCount(gasUsed)}`,
  );
  console.log(`\nAnn has ${(await lender.hasLoan(address)) ? "her" : "no"} loan.`);
});
