import { expect } from "chai";
import { ethers } from "hardhat";
import type { DigitClan, ILemmaVerifier } from "../../typechain-types";
import { deployVerifier, echoProgram, type EchoProgram, signedTensor } from "../groth16/solidity/harness";

const SEVEN = [-40n, 3n, 12n, -7n, 0n, 5n, -90n, 800n, 14n, 60n];

// A program that echoes its input stands in for the model, so that a test can choose the logits.
describe("DigitClan", () => {
  let program: EchoProgram;
  let verifier: ILemmaVerifier;
  let clan: DigitClan;
  let accounts: Awaited<ReturnType<typeof ethers.getSigners>>;

  before(async () => {
    accounts = await ethers.getSigners();
    program = await echoProgram([signedTensor(10, 12)]);
    verifier = await deployVerifier(program);
  });

  beforeEach(async () => {
    clan = await ethers.deployContract("DigitClan", [verifier]);
  });

  async function proofFor(account: number, logits: bigint[]): Promise<string> {
    return program.prove(logits, await clan.contextOf(accounts[account]));
  }

  async function expectInvalid(joining: Promise<unknown>) {
    await expect(joining).to.be.revertedWithCustomError(verifier, "LemmaInvalidProof");
  }

  it("puts each account in the clan of the digit that it proved", async () => {
    for (const account of [0, 1]) {
      await expect(clan.connect(accounts[account]).join(await proofFor(account, SEVEN), SEVEN))
        .to.emit(clan, "Joined")
        .withArgs(accounts[account], 7);
      expect(await clan.clanOf(accounts[account])).to.equal(7);
    }
    expect([await clan.sizeOf(7), await clan.sizeOf(0)]).to.deep.equal([2n, 0n]);
    expect(await clan.verifier()).to.equal(verifier);
  });

  it("picks the first of the greatest logits, whatever their sign", async () => {
    const low = Array<bigint>(10).fill(-9n);
    const cases = [
      [low, 0],
      [low.with(3, -2n).with(8, -2n), 3],
      [low.with(9, 1n), 9],
    ] as const;
    for (const [account, [logits, digit]] of cases.entries()) {
      await clan.connect(accounts[account]).join(await proofFor(account, logits), logits);
      expect(await clan.clanOf(accounts[account])).to.equal(digit);
    }
  });

  it("does not take a stranger for a member of clan 0", async () => {
    await expect(clan.clanOf(accounts[0])).to.be.revertedWithCustomError(clan, "DigitClanNotMember");
  });

  it("lets an account join once, even if it joined clan 0 and has a new proof", async () => {
    const zero = SEVEN.with(0, 900n);
    await clan.join(await proofFor(0, zero), zero);
    for (const logits of [zero, SEVEN]) {
      await expect(clan.join(await proofFor(0, logits), logits))
        .to.be.revertedWithCustomError(clan, "DigitClanAlreadyJoined")
        .withArgs(accounts[0]);
    }
  });

  it("refuses another account's proof, which its owner can still use", async () => {
    const proof = await proofFor(0, SEVEN);
    await expectInvalid(clan.connect(accounts[1]).join(proof, SEVEN));
    await clan.join(proof, SEVEN);
  });

  it("refuses a proof made for another clan contract", async () => {
    const other = await ethers.deployContract("DigitClan", [verifier]);
    await expectInvalid(other.join(await proofFor(0, SEVEN), SEVEN));
  });

  it("refuses a proof made for another chain", async () => {
    const proveOn = (chainId: bigint) => {
      const fields = [accounts[0].address, chainId, clan.target];
      const encoded = ethers.AbiCoder.defaultAbiCoder().encode(["address", "uint256", "address"], fields);
      return program.prove(SEVEN, ethers.keccak256(encoded));
    };
    const { chainId } = await ethers.provider.getNetwork();
    await expectInvalid(clan.join(await proveOn(chainId + 1n), SEVEN));
    await clan.join(await proveOn(chainId), SEVEN);
  });

  it("refuses logits other than the proven ones", async () => {
    const proof = await proofFor(0, SEVEN);
    await expectInvalid(clan.join(proof, SEVEN.with(2, 900n)));
    await expect(clan.join(proof, [...SEVEN, 900n])).to.be.revertedWithCustomError(
      verifier,
      "LemmaWrongOutputCount",
    );
  });

  it("refuses a verifier that is not for ten logits, or is no contract", async () => {
    const other = await deployVerifier(await echoProgram([signedTensor(3, 4)]));
    await expect(ethers.deployContract("DigitClan", [other]))
      .to.be.revertedWithCustomError(clan, "DigitClanWrongVerifier")
      .withArgs(3);
    await expect(ethers.deployContract("DigitClan", [accounts[1]])).to.be.reverted;
  });
});
