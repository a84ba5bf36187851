import { expect } from "chai";
import { ethers, lemma } from "hardhat";
import { preverifyEmail } from "hardhat-lemma/notary";
import { deployPair, type Pair, prove } from "hardhat-lemma/testing";
import type { DomainToken, EmailDomain } from "../../../typechain-types";
import { DOMAIN, startWorld, type World } from "../world";

describe("email", () => {
  let world: World;
  before(async () => {
    world = await startWorld();
    await lemma.notaries({ trust: world.notaryKey });
  });
  after(() => world.stop());

  const pairFor = (domain: string): Promise<Pair<EmailDomain, DomainToken>> =>
    deployPair<EmailDomain, DomainToken>("email", { verifierArgs: { domain } });
  const emailWith = async (subject: string): ReturnType<typeof preverifyEmail> =>
    preverifyEmail(await world.send(subject), world);

  it("mints once, to the wallet in the subject", async () => {
    const [thief, ann] = await ethers.getSigners();
    const { prover, verifier } = await pairFor(DOMAIN);
    const email = await emailWith(`Mint my domain token to ${ann.address}`);
    const [proof, senderHash, domain, wallet] = await prove(prover.sender, [email]);

    await expect(verifier.mint(proof, senderHash, domain, thief)).to.be.reverted;
    await verifier.mint(proof, senderHash, domain, wallet);
    expect(await verifier.ownerOf(senderHash)).to.equal(ann.address);
    await expect(verifier.mint(proof, senderHash, domain, wallet)).to.be.revertedWithCustomError(
      verifier,
      "SoulboundTaken",
    );

    const altered = { ...email, email: email.email.replace(ann.address, thief.address) };
    await expect(prove(prover.sender, [altered])).to.be.rejectedWith(/not those that were signed/);
  });

  it("refuses an automatic reply, and another domain", async () => {
    const [ann] = await ethers.getSigners();
    const subject = `Mint my domain token to ${ann.address}`;
    const { prover, verifier } = await pairFor("other.test");
    await expect(prove(prover.sender, [await emailWith(`Re: ${subject}`)])).to.be.rejectedWith(
      /does not match/,
    );

    const [proof, senderHash, domain, wallet] = await prove(prover.sender, [await emailWith(subject)]);
    await expect(verifier.mint(proof, senderHash, domain, wallet)).to.be.revertedWithCustomError(
      verifier,
      "DomainTokenOtherDomain",
    );
  });
});
