// Proves which digit a private image shows, and joins that digit's clan on chain.

import fs from "node:fs/promises";
import path from "node:path";
import { ethers, lemma, network } from "hardhat";
import { formatCount, runDemo, step } from "../steps";

const program = "mnist";
const input = path.join(__dirname, "digit.json");
const SIDE = 28;

/** Two rows of pixels to a line of text, which keeps them square. */
function draw(pixels: readonly number[]): string {
  const ink = (row: number, column: number): number => Math.round(pixels[row * SIDE + column]);
  const lines = Array.from({ length: SIDE / 2 }, (_, line) =>
    Array.from({ length: SIDE }, (_, x) => " ▀▄█"[ink(2 * line, x) + 2 * ink(2 * line + 1, x)]).join(""),
  );
  return lines.filter((line) => line.trim() !== "").join("\n");
}

async function main(): Promise<void> {
  const image = JSON.parse(await fs.readFile(input, "utf8")) as { input_data: number[][] };
  console.log(`\nThis image stays on this machine:\n\n${draw(image.input_data[0])}\n`);

  await step(
    "Make the key",
    () => lemma.setup({ program }),
    ({ constraints, created }) =>
      `${formatCount(constraints)} constraints, development key${created ? "" : " from an earlier run"}`,
  );
  await step(
    "Write verifier",
    () => lemma.verifier({ program }),
    (written) => path.relative(process.cwd(), written.path),
  );
  const { addresses } = await step(
    "Deploy verifier",
    () => lemma.deploy({ program }),
    (deployed) => `${deployed.addresses[network.name]} on ${network.name}`,
  );
  const verifier = await ethers.getContractAt("ILemmaVerifier", addresses[network.name]);
  const clan = await step(
    "Deploy DigitClan",
    async () => (await ethers.deployContract("DigitClan", [verifier])).waitForDeployment(),
    ({ target }) => `${target as string} on ${network.name}`,
  );

  // The context ties the proof to this account, this chain and this contract.
  const [account] = await ethers.getSigners();
  const context = await clan.contextOf(account);
  const { receipt } = await step(
    "Prove",
    () => lemma.prove({ program, input, context }),
    ({ outputs }) => `groth16, logits ${outputs.logits.map((logit) => Number(logit).toFixed(1)).join(" ")}`,
  );
  await step(
    "Submit",
    () => lemma.submit({ receipts: [receipt] }),
    ({ gasUsed }) => `verified on chain for ${formatCount(gasUsed)} gas`,
  );

  // A receipt has real numbers, and a contract takes the fixed-point integers that they stand for.
  const scale = 2 ** Number(await verifier.fractionBits(0));
  const logits = receipt.outputs.logits.map((logit) => BigInt(Number(logit) * scale));
  await step(
    "Join the clan",
    async () => (await clan.join(receipt.seal.proof, logits)).wait(),
    (mined) => `verified and recorded for ${formatCount(mined!.gasUsed)} gas`,
  );
  console.log(`\nThe digit is ${await clan.clanOf(account)}, and ${account.address} is in its clan.`);
}

runDemo(main);
