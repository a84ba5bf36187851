import { expect } from "chai";
import { concat, dataSlice, N, Signature, toBeHex, ZeroAddress, ZeroHash } from "ethers";
import { AttestedSeal__factory } from "../../typechain-types";
import { ATTESTED, attested, OPERATORS, sealed, sealedWorld, signature, WALLETS } from "./sealed-fixture";

const [TOO_FEW, NOT_RISING] = ["AttestedTooFewSigners", "AttestedSignersNotRising"];

describe("an attested seal", () => {
  const world = sealedWorld();
  const signedBy = (...indices: number[]) =>
    world.verify(
      attested(
        world.claim,
        indices.map((i) => WALLETS[i]),
      ),
    );
  const withWords = (...parts: string[]) => world.verify(sealed(world.claim, ATTESTED, concat(parts)));

  it("takes any two of its three operators, among strangers too", async () => {
    for (const signers of [
      [1, 2],
      [1, 3],
      [2, 3],
      [1, 2, 3],
      [0, 1, 3, 4],
    ])
      await expect(signedBy(...signers)).to.be.fulfilled;
  });

  it("counts operators only", async () => {
    for (const [signers, count] of [
      [[], 0],
      [[2], 1],
      [[0, 4], 0],
      [[0, 3, 4, 5, 6, 7, 8, 9], 1],
    ] as const)
      await expect(signedBy(...signers))
        .to.be.revertedWithCustomError(world.seal, TOO_FEW)
        .withArgs(count, 2);
  });

  it("refuses a signer who is repeated or out of order", async () => {
    for (const signers of [
      [1, 1],
      [2, 1],
      [1, 0, 1],
      [1, 4, 2],
    ])
      await expect(signedBy(...signers)).to.be.revertedWithCustomError(world.seal, NOT_RISING);
  });

  it("takes no second form of a signature for a second signer", async () => {
    const first = signature(world.claim, OPERATORS[0]);
    const { r, s, yParity } = Signature.from(first);
    const forms = [N - BigInt(s), BigInt(s)].flatMap((each) =>
      [0n, 1n].map((parity) => concat([r, toBeHex(BigInt.asUintN(255, each) | (parity << 255n), 32)])),
    );
    expect(forms[2 + yParity]).to.equal(first);
    for (const form of forms) {
      for (const parts of [
        [first, form],
        [form, first],
      ])
        await expect(withWords(...parts)).to.be.rejectedWith(/Attested/);
    }
  });

  it("refuses what is no signature, and reads none after a gap", async () => {
    const [first, second] = OPERATORS.map((wallet) => signature(world.claim, wallet));
    for (const none of [
      concat([dataSlice(first, 0, 32), ZeroHash]),
      concat([toBeHex(N, 32), dataSlice(first, 32)]),
    ])
      await expect(withWords(none, first, second))
        .to.be.revertedWithCustomError(world.seal, NOT_RISING)
        .withArgs(ZeroAddress);
    await expect(withWords(first, ZeroHash, ZeroHash, second)).to.be.revertedWithCustomError(
      world.seal,
      TOO_FEW,
    );
  });

  it("is rotated at once, by the gateway's owner of the day", async () => {
    const { seal, gateway, stranger, owner } = world;
    const next = WALLETS.slice(3, 6).map(({ address }) => address);
    await expect(seal.connect(stranger).rotate(next, 1)).to.be.revertedWithCustomError(
      seal,
      "AttestedNotOwner",
    );
    await expect(seal.rotate(next, 3)).to.emit(seal, "OperatorsChanged").withArgs(next, 3);
    expect([[...(await seal.operators())], await seal.threshold()]).to.deep.equal([next, 3n]);
    await expect(signedBy(1, 2, 3, 4))
      .to.be.revertedWithCustomError(seal, TOO_FEW)
      .withArgs(2, 3);
    await expect(signedBy(3, 4, 5)).to.be.fulfilled;

    await gateway.transferOwnership(stranger);
    await gateway.connect(stranger).acceptOwnership();
    await expect(seal.connect(owner).rotate(next, 1)).to.be.revertedWithCustomError(seal, "AttestedNotOwner");
    await seal.connect(stranger).rotate([WALLETS[0]], 1);
    await expect(signedBy(0)).to.be.fulfilled;
    await expect(signedBy(3, 4, 5))
      .to.be.revertedWithCustomError(seal, TOO_FEW)
      .withArgs(0, 1);
  });

  it("has room for a threshold of eight", async () => {
    await world.seal.rotate(WALLETS, 8);
    await expect(signedBy(2, 3, 4, 5, 6, 7, 8, 9)).to.be.fulfilled;
    await expect(signedBy(3, 4, 5, 6, 7, 8, 9))
      .to.be.revertedWithCustomError(world.seal, TOO_FEW)
      .withArgs(7, 8);
  });

  it("refuses a set that anyone or no one could satisfy", async () => {
    const { seal, gateway, owner } = world;
    const many = Array.from({ length: 65 }, (_, i) => toBeHex(i + 1, 20));
    for (const [operators, threshold, error] of [
      [many.slice(0, 2), 0, "AttestedBadThreshold"],
      [many.slice(0, 2), 3, "AttestedBadThreshold"],
      [many.slice(0, 9), 9, "AttestedBadThreshold"],
      [many, 1, "AttestedTooManyOperators"],
      [[many[0], ZeroAddress], 1, "AttestedBadOperator"],
      [[many[0], many[0]], 2, "AttestedBadOperator"],
    ] as [string[], number, string][]) {
      await expect(seal.rotate(operators, threshold)).to.be.revertedWithCustomError(seal, error);
      await expect(
        new AttestedSeal__factory(owner).deploy(gateway, operators, threshold),
      ).to.be.revertedWithCustomError(seal, error);
    }
  });

  it("verifies 2 of 3 in a Verifier's transaction of at most 90,000 gas", async () => {
    const receipt = await (await world.send("takeSmall", attested(world.claim))).wait();
    expect(receipt!.gasUsed).to.be.at.most(90_000);
  });
});
