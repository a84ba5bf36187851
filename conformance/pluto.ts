// Signatures that Pluto's notary made, checked by the NotaryVerifier contract.
import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { ethers } from "hardhat";
import { NotaryVerifier__factory } from "../typechain-types";

type Vector = Record<"digest" | "r" | "s" | "signer" | "manifest" | "value", string> & { v: number };

const file = path.join(process.env.LEMMA_CORPUS ?? "", "web", "pluto-vectors.json");
const { vectors } = JSON.parse(fs.readFileSync(file, "utf8")) as { vectors: Vector[] };

describe("Pluto's signatures on chain", () => {
  it("has both vectors", () => {
    expect(vectors).to.have.length(2);
  });

  for (const [i, { digest, v, r, s, signer, manifest, value }] of vectors.entries()) {
    it(`accepts vector ${i} once, and not with its manifest and value swapped`, async () => {
      const [owner, alice, bob] = await ethers.getSigners();
      const verifier = (await new NotaryVerifier__factory(owner).deploy(signer)).connect(alice);
      const signed = [digest, v, r, s, signer] as const;
      await expect(verifier.verifyNotarySignature(...signed, value, manifest)).to.be.revertedWithCustomError(
        verifier,
        "NotaryWrongDigest",
      );
      expect(await verifier.verifyNotarySignature.staticCall(...signed, manifest, value)).to.equal(true);
      await expect(verifier.verifyNotarySignature(...signed, manifest, value))
        .to.emit(verifier, "DigestUsed")
        .withArgs(digest, signer, alice);
      await expect(
        verifier.connect(bob).verifyNotarySignature(...signed, manifest, value),
      ).to.be.revertedWithCustomError(verifier, "NotaryDigestUsed");
    });
  }
});
