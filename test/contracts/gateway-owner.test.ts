import { setCode } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import { ethers } from "hardhat";
import { GATEWAY_ABI, VERIFIER_ABI } from "../../src/chain/abi";
import {
  ILemmaVerifier__factory,
  ProofGateway__factory,
  RogueVerifier__factory,
} from "../../typechain-types";
import { CLAIM, deployProgram, gatewayFixture, idOf, word } from "./fixture";

describe("ProofGateway's registry", () => {
  it("binds a program to the verifier that names it, and knows no other", async () => {
    const { gateway, asOwner } = await gatewayFixture();
    const { id, verifier, run } = await deployProgram("third");
    expect(await gateway.verifierOf(id)).to.equal(ethers.ZeroAddress);
    for (const call of [
      () => gateway.verifyAndSave(id, run(CLAIM)),
      () => gateway.verifyAndSaveBatch(id, [run(CLAIM)]),
      () => asOwner.stop(id),
    ]) {
      await expect(call()).to.be.revertedWithCustomError(gateway, "GatewayUnknownProgram").withArgs(id);
    }
    await expect(asOwner.register(verifier)).to.emit(gateway, "ProgramRegistered").withArgs(id, verifier);
    expect(await gateway.verifierOf(id)).to.equal(await verifier.getAddress());
  });

  it("never binds a program again, even after a stop", async () => {
    const { gateway, asOwner, program, deployer } = await gatewayFixture();
    const rogue = await new RogueVerifier__factory(deployer).deploy(program.id);
    for (const stopped of [false, true]) {
      if (stopped) await asOwner.stop(program.id);
      for (const verifier of [program.verifier, rogue]) {
        await expect(asOwner.register(verifier))
          .to.be.revertedWithCustomError(gateway, "GatewayAlreadyRegistered")
          .withArgs(program.id, program.verifier);
      }
    }
  });

  it("refuses an account, a precompile, a contract with no id, and an EIP-7702 delegation", async () => {
    const { gateway, asOwner, alice, deployer } = await gatewayFixture();
    const { id, verifier } = await deployProgram("third");
    const [silent, delegated] = ["0x1001", "0x1002"].map((address) => ethers.zeroPadValue(address, 20));
    await setCode(silent, "0x00");
    await setCode(delegated, ethers.concat(["0xef0100", await verifier.getAddress()]));
    expect(await ILemmaVerifier__factory.connect(delegated, alice).programId()).to.equal(id);
    const sha256 = ethers.toBeHex(2, 20);
    const nameless = await new RogueVerifier__factory(deployer).deploy(ethers.ZeroHash);
    for (const candidate of [ethers.ZeroAddress, alice, sha256, gateway, silent, nameless, delegated]) {
      await expect(asOwner.register(candidate))
        .to.be.revertedWithCustomError(gateway, "GatewayNotAVerifier")
        .withArgs(candidate);
    }
  });

  it("stops one program for ever, with the claims that it had", async () => {
    const { gateway, asOwner, program, other } = await gatewayFixture();
    for (const { id, run } of [program, other]) await gateway.verifyAndSave(id, run(CLAIM));
    await expect(asOwner.stop(program.id)).to.emit(gateway, "ProgramStopped").withArgs(program.id);

    const next = { ...CLAIM, context: word(7) };
    for (const call of [
      () => gateway.verifyAndSave(program.id, program.run(CLAIM)),
      () => gateway.verifyAndSave(program.id, program.run(next)),
      () => gateway.verifyAndSaveBatch(program.id, [program.run(next)]),
      () => asOwner.stop(program.id),
    ]) {
      await expect(call())
        .to.be.revertedWithCustomError(gateway, "GatewayProgramStopped")
        .withArgs(program.id);
    }
    expect(await gateway.isStopped(program.id)).to.equal(true);
    expect(await gateway.isProven(idOf(program.id, CLAIM))).to.equal(false);

    expect(await gateway.isStopped(other.id)).to.equal(false);
    expect(await gateway.isProven(idOf(other.id, CLAIM))).to.equal(true);
    await expect(gateway.verifyAndSave(other.id, other.run(next))).to.emit(gateway, "ClaimSaved");
  });
});

describe("ProofGateway's owner", () => {
  it("is the constructor's argument, which cannot be zero", async () => {
    const { gateway, owner, deployer } = await gatewayFixture();
    expect(await gateway.owner()).to.equal(owner.address);
    await expect(
      new ProofGateway__factory(deployer).deploy(ethers.ZeroAddress),
    ).to.be.revertedWithCustomError(gateway, "GatewayZeroOwner");
  });

  it("alone may register, stop and hand over: not the deployer, a stranger or the next owner", async () => {
    const { gateway, asOwner, program, deployer, alice, bob } = await gatewayFixture();
    await asOwner.transferOwnership(alice);
    for (const caller of [deployer, alice, bob]) {
      const asCaller = gateway.connect(caller);
      for (const call of [
        () => asCaller.register(program.verifier),
        () => asCaller.stop(program.id),
        () => asCaller.transferOwnership(caller),
      ]) {
        await expect(call()).to.be.revertedWithCustomError(gateway, "GatewayNotOwner").withArgs(caller);
      }
    }
  });

  it("changes only when the next owner accepts", async () => {
    const { gateway, asOwner, program, owner, alice, bob } = await gatewayFixture();
    await expect(asOwner.transferOwnership(alice))
      .to.emit(gateway, "OwnershipTransferStarted")
      .withArgs(owner, alice);
    expect(await gateway.pendingOwner()).to.equal(alice.address);
    await expect(gateway.connect(bob).acceptOwnership())
      .to.be.revertedWithCustomError(gateway, "GatewayNotPendingOwner")
      .withArgs(bob);
    await expect(gateway.connect(alice).acceptOwnership())
      .to.emit(gateway, "OwnershipTransferred")
      .withArgs(owner, alice);
    expect(await gateway.pendingOwner()).to.equal(ethers.ZeroAddress);
    await expect(asOwner.stop(program.id)).to.be.revertedWithCustomError(gateway, "GatewayNotOwner");
    await expect(gateway.connect(alice).stop(program.id)).to.emit(gateway, "ProgramStopped");
  });

  it("can replace an offer or withdraw it", async () => {
    const { gateway, asOwner, owner, alice, bob } = await gatewayFixture();
    for (const next of [bob, ethers.ZeroAddress]) {
      await asOwner.transferOwnership(alice);
      await asOwner.transferOwnership(next);
      await expect(gateway.connect(alice).acceptOwnership()).to.be.revertedWithCustomError(
        gateway,
        "GatewayNotPendingOwner",
      );
    }
    expect(await gateway.owner()).to.equal(owner.address);
  });
});

describe("the ABIs that the tasks use", () => {
  const signatures = (abi: readonly object[]) => new ethers.Interface(abi).format(true);

  it("have only functions of the contracts, and every error", () => {
    for (const [used, { abi }] of [
      [GATEWAY_ABI, ProofGateway__factory],
      [VERIFIER_ABI, ILemmaVerifier__factory],
    ] as const) {
      expect(signatures(abi)).to.include.members(signatures(used));
      expect(signatures(used)).to.include.members(signatures(abi.filter(({ type }) => type === "error")));
    }
  });
});
