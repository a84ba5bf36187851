import { expect } from "chai";
import { ethers } from "hardhat";
import { deployPair, prove } from "hardhat-lemma/testing";
import type { Holdings, TotalBalance } from "../../../typechain-types";
import { type Chains, startChains } from "../chains";

describe("teleport", () => {
  let chains: Chains | undefined;
  after(() => chains?.stop());

  it("records the total over three chains", async () => {
    const [, ann] = await ethers.getSigners();
    chains = await startChains(ann.address, [100n, 20n, 3n]);

    const { prover, verifier } = await deployPair<TotalBalance, Holdings>("teleport", {
      args: [chains.places],
    });
    const [proof, owner, total] = await prove(prover.totalOf, [ann]);
    await verifier.record(proof, owner, total);
    expect(await verifier.totalOf(ann)).to.equal(123);
    await expect(verifier.record(proof, owner, total + 1n)).to.be.reverted;
  });
});
