import path from "node:path";
import { expect } from "chai";
import hre, { ethers } from "hardhat";
import type { CurveName } from "../../../src/circuit/field";
import type { ModelUserConfig } from "../../../tasks";
import { scratchFolders } from "../../receipt/harness";
import { REPOSITORY } from "../../tasks/plugin";
import { Project } from "../../tasks/project";

describe("the gas of the mnist example", () => {
  const scratch = scratchFolders();
  const input = path.join(REPOSITORY, "examples/mnist/digit.json");

  /** Proves this many runs, each with its own context, and submits the first and then all of them. */
  async function gasOf(curve: CurveName, runs: number) {
    const { model, ...settings } = hre.userConfig.lemma!.programs!.mnist as ModelUserConfig;
    const mnist = { ...settings, curve, model: path.join(REPOSITORY, model) };
    const project = new Project(scratch(), { lemma: { programs: { mnist } } });
    const { lemma } = project.runtime();
    const { reporter } = project;
    const receipts = [];
    for (let i = 0; i < runs; i++) {
      const context = BigInt(ethers.id(`run ${i}`));
      receipts.push((await lemma.prove({ program: "mnist", input, context, reporter })).receipt);
    }
    const { gasUsed: first } = await lemma.submit({ receipts: receipts.slice(0, 1), reporter });
    const { gasUsed: all } = await lemma.submit({ receipts, reporter });
    if (process.env.SHOW_GAS) console.table({ first, all });
    return { first, all };
  }

  it("is at most 270,000 on bls12-381", async () => {
    expect((await gasOf("bls12-381", 1)).first).to.be.at.most(270_000);
  });

  it("is at most 240,000 on bn254, and 75,000 a proof in a batch of 16", async () => {
    const { first, all } = await gasOf("bn254", 16);
    expect(first).to.be.at.most(240_000);
    expect(all).to.be.at.most(16 * 75_000);
  });
});
