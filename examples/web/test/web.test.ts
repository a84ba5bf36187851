import { expect } from "chai";
import { ethers, lemma } from "hardhat";
import { type Manifest, notarize } from "hardhat-lemma/notary";
import { deployPair, type Pair, prove } from "hardhat-lemma/testing";
import type { AccountName, NameToken } from "../../../typechain-types";
import { ANNS_HEADERS, startWorld, type World } from "../world";

describe("web", () => {
  let world: World;
  let pair: Pair<AccountName, NameToken>;
  before(async () => {
    world = await startWorld();
    pair = await deployPair("web", { args: { urlPattern: `${world.url}?` } });
    await lemma.notaries({ trust: world.notaryKey });
  });
  after(() => world.stop());

  async function proofFor(
    context: string,
    changes: Partial<Manifest> = {},
  ): Promise<{ webProofJson: string }> {
    const manifest = { url: world.url, headers: ANNS_HEADERS, reveal: ["login"], ...changes };
    return (await notarize(manifest, { context, notaryUrl: world.notaryUrl })).webProof;
  }

  it("mints once, to the wallet that asked the notary", async () => {
    const [thief, ann] = await ethers.getSigners();
    const { prover, verifier } = pair;
    const webProof = await proofFor(ann.address);
    expect(webProof.webProofJson).not.to.match(/secret|plan/);
    const [proof, name, wallet] = await prove(prover.nameOf, [webProof]);

    await expect(verifier.mint(proof, name, thief)).to.be.reverted;
    await verifier.mint(proof, name, wallet);
    expect(await verifier.ownerOf(ethers.id("ann"))).to.equal(ann.address);
    await expect(verifier.mint(proof, name, wallet)).to.be.revertedWithCustomError(
      verifier,
      "SoulboundTaken",
    );

    const webProofJson = webProof.webProofJson.replace(
      ann.address.slice(2).toLowerCase(),
      thief.address.slice(2).toLowerCase(),
    );
    await expect(prove(prover.nameOf, [{ webProofJson }])).to.be.rejectedWith(/notary/);
  });

  it("refuses another URL and another method", async () => {
    const [ann] = await ethers.getSigners();
    const nameIn = async (changes: Partial<Manifest>): Promise<unknown> =>
      prove(pair.prover.nameOf, [await proofFor(ann.address, changes)]);
    await expect(nameIn({ url: `${world.url}?id=2` })).to.be.rejectedWith(/does not match/);
    await expect(nameIn({ method: "POST" })).to.be.rejectedWith(/AccountNameNotFetched/);
  });
});
