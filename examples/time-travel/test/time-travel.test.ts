import { expect } from "chai";
import { ethers } from "hardhat";
import { deployPair, prove } from "hardhat-lemma/testing";
import type { AverageBalance, Badge } from "../../../typechain-types";
import { makeHistory } from "../history";

for (const program of ["time-travel", "time-travel-zk"]) {
  describe(program, () => {
    it("gives a badge for a high mean, once", async () => {
      const [, ann, bo] = await ethers.getSigners();
      const args = await makeHistory(ann.address, [100n, 900n, 500n]);

      const { prover, verifier } = await deployPair<AverageBalance, Badge>(program, {
        args,
        verifierArgs: [450],
      });
      const [proof, owner, average] = await prove(prover.averageBalanceOf, [ann]);
      await expect(verifier.claim(proof, owner, average))
        .to.emit(verifier, "Earned")
        .withArgs(ann, 500);

      await expect(verifier.claim(proof, owner, average)).to.be.revertedWithCustomError(
        verifier,
        "BadgeAlreadyEarned",
      );
      await expect(verifier.claim(proof, bo, average)).to.be.reverted;
      const [low] = await prove(prover.averageBalanceOf, [bo]);
      await expect(verifier.claim(low, bo, 0)).to.be.revertedWithCustomError(verifier, "BadgeAverageTooLow");
    });
  });
}
