import path from "node:path";
import { expect } from "chai";
import hre from "hardhat";
import type { ModelUserConfig } from "../../tasks";
import { scratchFolders } from "../receipt/harness";
import { REPOSITORY } from "../tasks/plugin";
import { Project } from "../tasks/project";

describe("the mnist example", () => {
  const scratch = scratchFolders();

  it("proves its digit, and verifies the ten logits for at most 240,000 gas", async () => {
    const { model, ...settings } = hre.userConfig.lemma!.programs!.mnist as ModelUserConfig;
    const mnist = { ...settings, model: path.join(REPOSITORY, model) };
    const project = new Project(scratch(), { lemma: { programs: { mnist } } });
    const { lemma } = project.runtime();
    const { reporter } = project;
    const input = path.join(REPOSITORY, "examples/mnist/digit.json");

    const { receipt } = await lemma.prove({ program: "mnist", input, context: 2n ** 256n - 1n, reporter });
    const logits = receipt.outputs.logits.map(Number);
    expect(logits).to.have.length(10);
    expect(logits.indexOf(Math.max(...logits))).to.equal(7);
    const { gasUsed } = await lemma.submit({ receipts: [receipt], reporter });
    expect(gasUsed).to.be.at.most(240_000);
  });
});
