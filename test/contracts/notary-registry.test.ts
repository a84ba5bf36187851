import { loadFixture } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import { concat, keccak256, toBeHex } from "ethers";
import { ethers } from "hardhat";
import { derOf, generateNotaryKey, keyIdOf, NOTARY_KINDS } from "../../src/notary/keys";
import { ProofGateway__factory } from "../../typechain-types";

const { dns: DNS, web: WEB } = NOTARY_KINDS;
const [KEY, OTHER] = ["0x3001aa", "0x3001bb"];
const idOf = (kind: number, key: string) => keccak256(concat([toBeHex(kind, 1), key]));

async function deploy() {
  const [deployer, owner, alice] = await ethers.getSigners();
  const gateway = await new ProofGateway__factory(deployer).deploy(owner);
  const listed = async () => (await gateway.notaryKeys()).map((list) => [...list]);
  return { gateway, asOwner: gateway.connect(owner), listed, deployer, owner, alice };
}

describe("ProofGateway's notaries", () => {
  it("starts with none, and gives a key the id that a Prover's run asks for", async () => {
    const { gateway, asOwner, listed } = await loadFixture(deploy);
    const key = generateNotaryKey("web");
    const [id, der] = [keyIdOf("web", key), derOf(key)];
    expect(await listed()).to.deep.equal([[], []]);
    expect(await gateway.isNotaryTrusted(id)).to.equal(false);
    expect(await asOwner.trustNotary.staticCall(WEB, der)).to.equal(id);
    await expect(asOwner.trustNotary(WEB, der)).to.emit(gateway, "NotaryTrusted").withArgs(id, WEB, der);
    expect(await gateway.isNotaryTrusted(id)).to.equal(true);
  });

  it("lets only the owner of the moment trust and revoke", async () => {
    const { gateway, asOwner, deployer, owner, alice } = await loadFixture(deploy);
    const refuses = async (caller: typeof owner) => {
      const by = gateway.connect(caller);
      for (const call of [() => by.trustNotary(DNS, OTHER), () => by.revokeNotary(idOf(DNS, KEY))])
        await expect(call()).to.be.revertedWithCustomError(gateway, "GatewayNotOwner").withArgs(caller);
    };
    await asOwner.trustNotary(DNS, KEY);
    await asOwner.transferOwnership(alice);
    for (const caller of [deployer, alice]) await refuses(caller);
    await gateway.connect(alice).acceptOwnership();
    await refuses(owner);
    await expect(gateway.connect(alice).revokeNotary(idOf(DNS, KEY))).to.emit(gateway, "NotaryRevoked");
  });

  it("revokes for good", async () => {
    const { gateway, asOwner } = await loadFixture(deploy);
    const id = idOf(DNS, KEY);
    for (const key of [KEY, OTHER]) await asOwner.trustNotary(DNS, key);
    await expect(asOwner.revokeNotary(id)).to.emit(gateway, "NotaryRevoked").withArgs(id);
    await expect(asOwner.trustNotary(DNS, KEY))
      .to.be.revertedWithCustomError(gateway, "NotaryKeyRevoked")
      .withArgs(id);
    await asOwner.revokeNotary(id);
    expect(await gateway.isNotaryTrusted(id)).to.equal(false);
    expect(await gateway.isNotaryTrusted(idOf(DNS, OTHER))).to.equal(true);
  });

  it("refuses to revoke a mistyped id", async () => {
    const { gateway, asOwner } = await loadFixture(deploy);
    await expect(asOwner.revokeNotary(idOf(DNS, KEY)))
      .to.be.revertedWithCustomError(gateway, "NotaryUnknownKey")
      .withArgs(idOf(DNS, KEY));
  });

  it("keeps the kinds apart", async () => {
    const { gateway, asOwner } = await loadFixture(deploy);
    const standings = () => Promise.all([DNS, WEB].map((kind) => gateway.isNotaryTrusted(idOf(kind, KEY))));
    await asOwner.trustNotary(DNS, KEY);
    expect(await standings()).to.deep.equal([true, false]);
    await asOwner.trustNotary(WEB, KEY);
    await asOwner.revokeNotary(idOf(DNS, KEY));
    expect(await standings()).to.deep.equal([false, true]);
  });

  it("lists each key once and in order, revoked ones too", async () => {
    const { gateway, asOwner, listed } = await loadFixture(deploy);
    await asOwner.trustNotary(WEB, KEY);
    await asOwner.trustNotary(DNS, OTHER);
    await expect(asOwner.trustNotary(WEB, KEY)).not.to.emit(gateway, "NotaryTrusted");
    await asOwner.revokeNotary(idOf(WEB, KEY));
    expect(await listed()).to.deep.equal([[idOf(WEB, KEY), idOf(DNS, OTHER)], [WEB, DNS].map(BigInt)]);
  });
});
