import { expect } from "chai";
import type { Addressable } from "ethers";
import { ethers } from "hardhat";
import { type Faucet, Faucet__factory, Reentrant__factory } from "../../typechain-types";
import { rerandomised } from "../groth16/solidity/forgery";
import { CLAIM, gatewayFixture, idOf, word } from "./fixture";

const VALUES = [CLAIM.inputs, CLAIM.outputs, CLAIM.commitments] as const;

async function setUp() {
  const fixture = await gatewayFixture();
  const { gateway, program, deployer, alice } = fixture;
  const deployFaucet = async () =>
    (await new Faucet__factory(deployer).deploy(gateway, program.id, { value: 10 })).connect(alice);
  const faucet = await deployFaucet();

  async function save(account: Addressable, at: Faucet = faucet, { id, run } = program) {
    const saved = run({ ...CLAIM, context: await at.contextFor(account) });
    await gateway.verifyAndSave(id, saved);
    return { run: saved, claimId: idOf(id, saved) };
  }
  return { ...fixture, faucet, deployFaucet, save };
}

describe("ClaimConsumer", () => {
  it("derives the context from the account, the chain and its own address", async () => {
    const { gateway, faucet, alice } = await setUp();
    const { chainId } = await ethers.provider.getNetwork();
    const encoded = ethers.AbiCoder.defaultAbiCoder().encode(
      ["address", "uint256", "address"],
      [alice.address, chainId, faucet.target],
    );
    expect(await faucet.contextFor(alice)).to.equal(ethers.keccak256(encoded));
    expect(await faucet.gateway()).to.equal(gateway.target);
  });

  it("acts on a claim once, even if another proof of it is saved", async () => {
    const { gateway, program, faucet, save, alice } = await setUp();
    await expect(faucet.draw(...VALUES)).to.be.revertedWithCustomError(faucet, "ClaimNotProven");
    const { run, claimId } = await save(alice);
    expect(await faucet.isClaimUsed(claimId)).to.equal(false);
    await expect(faucet.draw(...VALUES))
      .to.emit(faucet, "ClaimUsed")
      .withArgs(claimId, alice);
    expect(await faucet.isClaimUsed(claimId)).to.equal(true);

    await gateway.verifyAndSave(program.id, { ...run, proof: rerandomised(run.proof, 3n) });
    await expect(faucet.draw(...VALUES))
      .to.be.revertedWithCustomError(faucet, "ClaimAlreadyUsed")
      .withArgs(claimId);
    expect(await ethers.provider.getBalance(faucet)).to.equal(9);
  });

  it("refuses other values, and the same words in other lists", async () => {
    const { faucet, save, alice } = await setUp();
    await save(alice);
    for (const changes of [
      { inputs: [1n, 3n] },
      { outputs: [3n, 4n] },
      { commitments: [word(6)] },
      { inputs: [1n], outputs: [2n, 3n, -4n] },
      { outputs: [3n, -4n, 5n], commitments: [] },
    ]) {
      const { inputs, outputs, commitments } = { ...CLAIM, ...changes };
      await expect(faucet.draw(inputs, outputs, commitments)).to.be.revertedWithCustomError(
        faucet,
        "ClaimNotProven",
      );
    }
  });

  it("lets no other account or contract use the claim, or use it up", async () => {
    const { faucet, deployFaucet, save, alice, bob } = await setUp();
    await save(alice);
    for (const thief of [faucet.connect(bob), await deployFaucet()]) {
      await expect(thief.draw(...VALUES)).to.be.revertedWithCustomError(faucet, "ClaimNotProven");
    }
    await expect(faucet.draw(...VALUES)).to.changeEtherBalance(faucet, -1);
  });

  it("refuses another program's claim", async () => {
    const { faucet, other, save, alice } = await setUp();
    await save(alice, faucet, other);
    await expect(faucet.draw(...VALUES)).to.be.revertedWithCustomError(faucet, "ClaimNotProven");
  });

  it("refuses a claim that was saved before its program was stopped", async () => {
    const { asOwner, program, faucet, save, alice } = await setUp();
    const { claimId } = await save(alice);
    await asOwner.stop(program.id);
    await expect(faucet.draw(...VALUES))
      .to.be.revertedWithCustomError(faucet, "ClaimNotProven")
      .withArgs(claimId);
  });

  it("pays once to a caller that re-enters", async () => {
    const { faucet, save, bob } = await setUp();
    const caller = await new Reentrant__factory(bob).deploy();
    const { claimId } = await save(caller);
    await expect(caller.enter(faucet, faucet.interface.encodeFunctionData("draw", [...VALUES])))
      .to.emit(caller, "Reentered")
      .withArgs(false, faucet.interface.encodeErrorResult("ClaimAlreadyUsed", [claimId]));
    expect(await ethers.provider.getBalance(caller)).to.equal(1);
  });

  it("takes nothing for proven where the gateway has no code", async () => {
    const { program, deployer, bob } = await setUp();
    const faucet = await new Faucet__factory(deployer).deploy(bob, program.id, { value: 10 });
    await expect(faucet.draw(...VALUES)).to.be.revertedWithoutReason();
  });
});
