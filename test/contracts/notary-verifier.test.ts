import { loadFixture } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import { concat, keccak256, N, Wallet, ZeroAddress, ZeroHash } from "ethers";
import { ethers } from "hardhat";
import { type NotaryVerifier, NotaryVerifier__factory } from "../../typechain-types";
import { word } from "./fixture";

const [notary, second] = [101, 102].map((key) => new Wallet(word(key)));

function signed(by = notary, value = word(1), manifest = word(2)) {
  const digest = keccak256(concat([value, manifest]));
  const { v, r, s } = by.signingKey.sign(digest);
  return { digest, v: v as number, r, s, signer: by.address, manifest, value };
}

type Signed = ReturnType<typeof signed>;

const use = (verifier: NotaryVerifier, { digest, v, r, s, signer, manifest, value }: Signed) =>
  verifier.verifyNotarySignature(digest, v, r, s, signer, manifest, value);

async function deploy() {
  const [owner, alice, bob] = await ethers.getSigners();
  const asOwner = await new NotaryVerifier__factory(owner).deploy(notary);
  const verifier = asOwner.connect(alice);
  const refuses = (given: Signed, error: string, by = verifier) =>
    expect(use(by, given)).to.be.revertedWithCustomError(verifier, error);
  return { verifier, asOwner, refuses, owner, alice, bob };
}

describe("NotaryVerifier", () => {
  it("has the functions of Pluto's verifier", () => {
    const ours = NotaryVerifier__factory.createInterface().fragments.flatMap((each) =>
      each.type === "function" ? each.format() : [],
    );
    expect(ours).to.include.members([
      "verifyNotarySignature(bytes32,uint8,bytes32,bytes32,address,bytes32,bytes32)",
      "addNotary(address)",
      "removeNotary(address)",
      "isNotary(address)",
      "digests(bytes32)",
    ]);
  });

  it("takes a digest from anyone, and then from no one", async () => {
    const { verifier, asOwner, refuses, alice, bob } = await loadFixture(deploy);
    const proof = signed();
    expect(await verifier.digests(proof.digest)).to.equal(ZeroAddress);
    await expect(use(verifier, proof)).to.emit(verifier, "DigestUsed").withArgs(proof.digest, notary, alice);
    for (const by of [verifier, verifier.connect(bob), asOwner])
      await refuses(proof, "NotaryDigestUsed", by).withArgs(proof.digest);
    expect(await verifier.digests(proof.digest)).to.equal(alice.address);
    await expect(use(verifier, signed(notary, word(3)))).to.emit(verifier, "DigestUsed");
  });

  it("keeps a digest spent for another notary, and for one that is added again", async () => {
    const { verifier, asOwner, refuses } = await loadFixture(deploy);
    await use(verifier, signed());
    await asOwner.addNotary(second);
    await asOwner.removeNotary(notary);
    await asOwner.addNotary(notary);
    for (const by of [notary, second]) await refuses(signed(by), "NotaryDigestUsed");
  });

  it("refuses the second form of a signature, before and after the first", async () => {
    const { verifier, refuses } = await loadFixture(deploy);
    const proof = signed();
    const twin = { ...proof, v: 55 - proof.v, s: word(N - BigInt(proof.s)) };
    const data = concat([twin.digest, word(twin.v), twin.r, twin.s]);
    const recovered = await ethers.provider.call({ to: ethers.toBeHex(1, 20), data });
    expect(BigInt(recovered)).to.equal(BigInt(notary.address));
    await refuses(twin, "NotaryWrongSignature");
    await use(verifier, proof);
    await refuses(twin, "NotaryWrongSignature");
  });

  it("refuses a stranger's signature, under either name, and one notary's as another's", async () => {
    const { asOwner, refuses } = await loadFixture(deploy);
    await refuses(signed(second), "NotaryUnknown").withArgs(second);
    await refuses({ ...signed(second), signer: notary.address }, "NotaryWrongSignature");
    await asOwner.addNotary(second);
    await refuses({ ...signed(), signer: second.address }, "NotaryWrongSignature");
  });

  it("refuses what is not a signature of the digest, and leaves the digest unspent", async () => {
    const { verifier, refuses } = await loadFixture(deploy);
    const proof = signed();
    const { v, r, s } = signed(notary, word(3));
    const changes = [{ v, r, s }, { v: proof.v - 27 }, { v: 55 - proof.v }, { r: ZeroHash }, { s: ZeroHash }];
    for (const change of changes) await refuses({ ...proof, ...change }, "NotaryWrongSignature");
    await expect(use(verifier, proof)).to.emit(verifier, "DigestUsed");
  });

  it("never has the zero address, which ecrecover gives for nonsense, as a notary", async () => {
    const { verifier, asOwner, refuses, owner } = await loadFixture(deploy);
    for (const call of [
      () => asOwner.addNotary(ZeroAddress),
      () => asOwner.transferOwnership(ZeroAddress),
      () => new NotaryVerifier__factory(owner).deploy(ZeroAddress),
    ])
      await expect(call()).to.be.revertedWithCustomError(verifier, "NotaryZeroAddress");
    await refuses({ ...signed(), v: 0, signer: ZeroAddress }, "NotaryUnknown");
  });

  it("refuses a manifest or a value that is not the digest's", async () => {
    const { refuses } = await loadFixture(deploy);
    const proof = signed();
    const swapped = { manifest: proof.value, value: proof.manifest };
    for (const change of [{ manifest: word(9) }, { value: word(9) }, swapped])
      await refuses({ ...proof, ...change }, "NotaryWrongDigest");
  });

  it("stops taking a notary that is removed, and refuses to remove a mistyped one", async () => {
    const { verifier, asOwner, refuses } = await loadFixture(deploy);
    await expect(asOwner.removeNotary(second)).to.be.revertedWithCustomError(verifier, "NotaryUnknown");
    await expect(asOwner.addNotary(second)).to.emit(verifier, "NotaryAdded").withArgs(second);
    await expect(asOwner.removeNotary(notary)).to.emit(verifier, "NotaryRemoved").withArgs(notary);
    await refuses(signed(), "NotaryUnknown");
    await expect(use(verifier, signed(second))).to.emit(verifier, "DigestUsed");
  });

  it("lets only its owner of the moment change it", async () => {
    const { verifier, asOwner, owner, alice } = await loadFixture(deploy);
    const refusesAll = async (by: NotaryVerifier, caller: typeof owner) => {
      for (const name of ["addNotary", "removeNotary", "transferOwnership"] as const)
        await expect(by[name](notary)).to.be.revertedWithCustomError(by, "NotaryNotOwner").withArgs(caller);
    };
    await refusesAll(verifier, alice);
    await expect(asOwner.transferOwnership(alice))
      .to.emit(verifier, "OwnershipTransferred")
      .withArgs(owner, alice);
    await refusesAll(asOwner, owner);
    await verifier.addNotary(second);
    expect(await verifier.isNotary(second)).to.equal(true);
  });
});
