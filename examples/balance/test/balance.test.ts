import { expect } from "chai";
import { ethers } from "hardhat";
import { deployPair, prove } from "hardhat-lemma/testing";
import type { Snapshot, TokenBalance } from "../../../typechain-types";

for (const program of ["balance", "balance-zk"]) {
  describe(program, () => {
    it("records the balance at the snapshot, and no other", async () => {
      const [, ann] = await ethers.getSigners();
      const token = await ethers.deployContract("VoteToken", [1000]);
      const { blockNumber } = (await (await token.transfer(ann, 400)).wait())!;
      await token.transfer(ann, 600);

      const options = { args: { token }, verifierArgs: { snapshotBlock: blockNumber } };
      const { prover, verifier } = await deployPair<TokenBalance, Snapshot>(program, options);
      const [proof, owner, number, balance] = await prove(prover.balanceAt, [ann, blockNumber]);
      await verifier.record(proof, owner, number, balance);
      expect(await verifier.votesOf(ann)).to.equal(400);

      await expect(verifier.record(proof, owner, number, 1000)).to.be.reverted;
      const later = await prove(prover.balanceAt, [ann, blockNumber + 1]);
      await expect(
        verifier.record(later[0], ann, later.blockNumber, later.balance),
      ).to.be.revertedWithCustomError(verifier, "SnapshotOtherBlock");
    });
  });
}
