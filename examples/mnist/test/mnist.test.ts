import { expect } from "chai";
import { ethers, lemma, network } from "hardhat";
import "hardhat-lemma/matchers";
import digit from "../digit.json";

const program = "mnist";

describe("mnist", () => {
  it("puts the prover of a seven in its clan, and nobody else", async () => {
    const [account, thief] = await ethers.getSigners();
    const { addresses } = await lemma.deploy({ program });
    const verifier = await ethers.getContractAt("ILemmaVerifier", addresses[network.name]);
    const clan = await ethers.deployContract("DigitClan", [verifier]);

    const context = await clan.contextOf(account);
    const { receipt } = await lemma.prove({ program, input: digit, context });
    await expect(receipt).to.be.validReceipt({ program, context });

    const scale = 2 ** Number(await verifier.fractionBits(0));
    const logits = receipt.outputs.logits.map((logit) => BigInt(Number(logit) * scale));
    const stealing = clan.connect(thief).join(receipt.seal.proof, logits);
    await expect(stealing).to.be.revertedWithCustomError(verifier, "LemmaInvalidProof");
    await expect(clan.join(receipt.seal.proof, logits)).to.emit(clan, "Joined").withArgs(account, 7);
  });

  it("refuses pixels that are not scaled to [0, 1]", async () => {
    const input = digit.input_data[0].map((pixel) => pixel * 255);
    await expect(lemma.run({ program, input })).to.be.unprovable("outside its range");
  });
});
