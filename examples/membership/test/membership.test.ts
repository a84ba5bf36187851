import { expect } from "chai";
import { ethers, lemma, network } from "hardhat";
import "hardhat-lemma/matchers";
import { claimOf, leafOf, rootOf } from "../members";

const program = "membership";
const SHARE = 100n;
/** Real ones come from newSecret. */
const SECRETS = [11n, 22n, 33n];
const LEAVES = SECRETS.map(leafOf);

describe("membership", () => {
  it("pays a member once, at the address that the proof is for", async () => {
    const [, recipient, thief] = await ethers.getSigners();
    const { addresses } = await lemma.deploy({ program });
    const verifier = await ethers.getContractAt("ILemmaVerifier", addresses[network.name]);
    const drop = await ethers.deployContract("MemberDrop", [verifier, rootOf(LEAVES), SHARE], {
      value: 3n * SHARE,
    });

    const context = await drop.contextOf(recipient);
    const { receipt } = await lemma.prove({
      program,
      input: claimOf(SECRETS[1], LEAVES, await drop.scope()),
      context,
    });
    await expect(receipt).to.be.validReceipt({ program, context });

    const claimFor = (account: typeof recipient): Promise<unknown> =>
      drop.claim(receipt.seal.proof, receipt.outputs.nullifier[0], account);
    await expect(claimFor(thief)).to.be.revertedWithCustomError(verifier, "LemmaInvalidProof");
    await expect(claimFor(recipient)).to.changeEtherBalance(recipient, SHARE);
    await expect(claimFor(recipient)).to.be.revertedWithCustomError(drop, "MemberDropAlreadyClaimed");
  });

  it("has no proof for someone who is not on the list", async () => {
    const input = { ...claimOf(SECRETS[1], LEAVES, 0n), secret: 44n };
    await expect(lemma.run({ program, input })).to.be.unprovable("the member is on the list");
  });
});
