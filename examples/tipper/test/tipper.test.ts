import { expect } from "chai";
import { ethers, lemma, network } from "hardhat";
import "hardhat-lemma/matchers";
import input from "../figures.json";

const program = "tipper";
const TIP = 100n;

describe("tipper", () => {
  it("picks the candidate with the best score", async () => {
    await expect(lemma.run({ program, input })).to.have.outputs({ class: 2 });
  });

  it("pays the proven candidate, and no other", async () => {
    const candidates = (await ethers.getSigners()).slice(1, 5);
    const { addresses } = await lemma.deploy({ program });
    const verifier = await ethers.getContractAt("ILemmaVerifier", addresses[network.name]);
    const token = await ethers.deployContract("TipToken", [TIP]);
    const tipper = await ethers.deployContract("Tipper", [verifier, token]);
    await token.approve(tipper, TIP);
    await tipper.open(candidates, input.figures, TIP);

    const { receipt } = await lemma.prove({ program, input, context: await tipper.contextOf(0) });
    const { proof } = receipt.seal;
    await expect(tipper.settle(0, 1, proof)).to.be.revertedWithCustomError(verifier, "LemmaInvalidProof");
    await expect(tipper.settle(0, 2, proof)).to.changeTokenBalance(token, candidates[2], TIP);
  });
});
