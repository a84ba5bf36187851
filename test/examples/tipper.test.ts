import path from "node:path";
import { loadFixture, time } from "@nomicfoundation/hardhat-toolbox/network-helpers";
import { expect } from "chai";
import hre, { ethers } from "hardhat";
import {
  deploySource,
  deployVerifier,
  echoProgram,
  rerandomised,
  signedTensor,
} from "../groth16/solidity/harness";
import type { ModelUserConfig } from "../../tasks";
import { scratchFolders } from "../receipt/harness";
import { REPOSITORY } from "../tasks/plugin";
import { Project } from "../tasks/project";

const TIP = 100n;
/** Scores 120, 70, 154 and 80. */
const FIGURES = [45, 80, 2, 8, 30, 0, 18, 64, 0, 25, 10, 1];
const WINNER = 2;

describe("the tipper example", () => {
  const scratch = scratchFolders();

  /** Rounds 0 and 1 are open, with equal figures. `proof` settles round 0. */
  async function opened() {
    const { model, ...settings } = hre.userConfig.lemma!.programs!.tipper as ModelUserConfig;
    const programs = { tipper: { ...settings, model: path.join(REPOSITORY, model) } };
    const project = new Project(scratch(), { lemma: { programs } });
    const { lemma } = project.runtime();
    const common = { program: "tipper", reporter: project.reporter };
    const prove = async (figures: number[], context: string) => {
      const { receipt } = await lemma.prove({ ...common, input: { figures }, context });
      return [Number(receipt.outputs.class[0]), receipt.seal.proof] as const;
    };
    const verifier = await deploySource(project.read((await lemma.verifier(common)).path));
    const [owner, stranger, ...rest] = await ethers.getSigners();
    const candidates = rest.slice(0, 4);
    const token = await ethers.deployContract("TipToken", [100n * TIP]);
    const deploy = async () => {
      const tipper = await ethers.deployContract("Tipper", [verifier, token]);
      await token.approve(tipper, ethers.MaxUint256);
      for (let round = 0; round < 2; round++) await tipper.open(candidates, FIGURES, TIP);
      return tipper;
    };
    const tipper = await deploy();
    const [, proof] = await prove(FIGURES, await tipper.contextOf(0));
    const expectInvalid = (settling: Promise<unknown>) =>
      expect(settling).to.be.revertedWithCustomError(verifier, "LemmaInvalidProof");
    return { tipper, token, verifier, owner, stranger, candidates, proof, prove, deploy, expectInvalid };
  }

  it("pays the proven candidate, whoever sends the proof", async () => {
    const { tipper, token, stranger, candidates, proof } = await loadFixture(opened);
    const settling = tipper.connect(stranger).settle(0, WINNER, proof);
    await expect(settling).to.changeTokenBalances(
      token,
      [tipper, stranger, ...candidates],
      [-TIP, 0, 0, 0, TIP, 0],
    );
    await expect(settling).to.emit(tipper, "Tipped").withArgs(0, candidates[WINNER], TIP);
  });

  it("picks by the model's formula at the ends of the range, and the first of equals", async () => {
    const { prove } = await loadFixture(opened);
    const cases = [
      [[0, 0, 1000, 1000, 0, 1000, 0, 1000, 1000, 1000, 1000, 1000], 3],
      [[0, 0, 1000, 20, 1000, 0, 1000, 1000, 0, 0, 0, 0], 1],
      [[1000, 999, 0, 0, 0, 0, 20, 1000, 0, 0, 0, 0], 2],
      [Array<number>(12).fill(0), 0],
    ] as const;
    for (const [figures, winner] of cases)
      expect((await prove([...figures], ethers.ZeroHash))[0]).to.equal(winner);
  });

  it("refuses another recipient", async () => {
    const { tipper, verifier, proof, expectInvalid } = await loadFixture(opened);
    for (const other of [0, 1, 3]) await expectInvalid(tipper.settle(0, other, proof));
    await expect(tipper.settle(0, 4, proof)).to.be.revertedWithCustomError(verifier, "LemmaOutputOutOfRange");
  });

  it("refuses a true proof on other figures", async () => {
    const { tipper, prove, expectInvalid } = await loadFixture(opened);
    const context = await tipper.contextOf(0);
    const flattering = await prove(FIGURES.with(4, 900), context);
    expect(flattering[0]).to.equal(1);
    await expectInvalid(tipper.settle(0, ...flattering));
    await expectInvalid(tipper.settle(0, ...(await prove(FIGURES.with(0, 46), context))));
  });

  it("refuses a proof for another round, contract or chain", async () => {
    const { tipper, proof, prove, deploy, expectInvalid } = await loadFixture(opened);
    await expectInvalid(tipper.settle(1, WINNER, proof));
    await expectInvalid((await deploy()).settle(0, WINNER, proof));
    const proveOn = (chainId: bigint) =>
      prove(FIGURES, ethers.solidityPackedKeccak256(["uint", "uint", "uint"], [0, chainId, tipper.target]));
    const { chainId } = await ethers.provider.getNetwork();
    await expectInvalid(tipper.settle(0, ...(await proveOn(chainId + 1n))));
    await tipper.settle(0, ...(await proveOn(chainId)));
  });

  it("pays a round once, though the proof is replayed or re-randomised", async () => {
    const { tipper, proof } = await loadFixture(opened);
    const disguised = rerandomised(proof, 7n);
    expect(disguised).not.to.equal(proof);
    await tipper.settle(0, WINNER, disguised);
    for (const again of [disguised, proof, rerandomised(proof, 11n)]) {
      await expect(tipper.settle(0, WINNER, again)).to.be.revertedWithCustomError(tipper, "TipperNotOpen");
    }
    await expect(tipper.settle(2, WINNER, proof)).to.be.revertedWithCustomError(tipper, "TipperNotOpen");
  });

  it("opens a round only for its owner, and only one that can be proven and paid", async () => {
    const { tipper, stranger, candidates } = await loadFixture(opened);
    const refusals = [
      [() => tipper.connect(stranger).open(candidates, FIGURES, TIP), "OwnableUnauthorizedAccount"],
      [() => tipper.open(candidates.slice(1), FIGURES, TIP), "TipperWrongLengths"],
      [() => tipper.open(candidates, FIGURES.slice(1), TIP), "TipperWrongLengths"],
      [() => tipper.open([...candidates.slice(1), ethers.ZeroAddress], FIGURES, TIP), "TipperZeroCandidate"],
      [() => tipper.open(candidates, FIGURES.with(11, 1001), TIP), "TipperFigureOutOfRange"],
      [() => tipper.open(candidates, FIGURES.with(0, -1), TIP), "TipperFigureOutOfRange"],
    ] as const;
    for (const [open, error] of refusals) await expect(open()).to.be.revertedWithCustomError(tipper, error);
  });

  it("returns only an unsettled tip, only to the owner, and only after the time to prove", async () => {
    const { tipper, token, owner, stranger, proof } = await loadFixture(opened);
    await expect(tipper.reclaim(1)).to.be.revertedWithCustomError(tipper, "TipperTooEarly");
    await time.increase(await tipper.PROVING_TIME());
    await tipper.settle(0, WINNER, proof);
    await expect(tipper.connect(stranger).reclaim(1)).to.be.revertedWithCustomError(
      tipper,
      "OwnableUnauthorizedAccount",
    );
    await expect(tipper.reclaim(1)).to.changeTokenBalance(token, owner, TIP);
    for (const round of [0, 1])
      await expect(tipper.reclaim(round)).to.be.revertedWithCustomError(tipper, "TipperNotOpen");
  });

  it("refuses a verifier whose inputs are not public", async () => {
    const { tipper, token } = await loadFixture(opened);
    const other = await deployVerifier(await echoProgram([signedTensor(1, 4)]));
    await expect(ethers.deployContract("Tipper", [other, token])).to.be.revertedWithCustomError(
      tipper,
      "TipperWrongVerifier",
    );
  });
});
