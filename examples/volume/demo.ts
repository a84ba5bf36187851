// A pool's volume over an epoch, with no swap left out, sets its fee.

import { ethers, lemma, network } from "hardhat";
import { formatCount, runDemo, step } from "../steps";
import { openMarket } from "./market";

const program = "volume";
const [SWAPS, PRICE] = [[12, -30.5, 7.25, -0.25, 50], 2500];

runDemo(async () => {
  const market = await openMarket();
  const { args } = market;
  const { id, addresses } = await step(
    "Deploy",
    () => lemma.deploy({ program, args }),
    ({ id }) => `the query ${id}`,
  );
  const tier = await ethers.deployContract("FeeTier", [addresses[network.name], id]);
  const range = await market.trade(SWAPS, PRICE);
  console.log(
    `\nBlocks ${range.from} to ${range.to} have swaps of ${SWAPS.join(", ")} ether, and end at $${PRICE}.\n`,
  );

  const { receipt, outputs } = await step(
    "Prove",
    () => lemma.prove({ program, args, input: range }),
    ({ receipt, outputs }) =>
      `${receipt.seal.type}, a volume of $${formatCount(BigInt(outputs.value[0]) / 10n ** 8n)}`,
  );
  await step(
    "Submit",
    () => lemma.submit({ receipts: [receipt] }),
    ({ gasUsed }) => `saved in the gateway for ${formatCount(gasUsed)} gas`,
  );
  const before = await tier.fee();
  await tier.update(outputs.value[0]);
  console.log(`\nThe fee went from ${Number(before) / 100}% to ${Number(await tier.fee()) / 100}%.\n`);
});
