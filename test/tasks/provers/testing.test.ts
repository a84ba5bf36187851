import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { ethers } from "hardhat";
import type { HardhatRuntimeEnvironment } from "hardhat/types";
import { resolveConfig } from "../../../tasks/config";
import { proveHere } from "../../../tasks/contract/in-test";
import { scaffold } from "../../../tasks/scaffold";
import { deployGateway, deployPair, prove } from "../../../tasks/testing";
import { scratchFolders } from "../../receipt/harness";
import { builtPlugin, REPOSITORY } from "../plugin";
import { outcomeOf, Project } from "../project";
import { PAIR, RUN, SECRET, withProvers } from "./harness";

describe("hardhat-lemma/testing", () => {
  const open = withProvers();

  it("proves for a pair that the test deployed itself, under a dev seal", async () => {
    const [, ann] = await ethers.getSigners();
    const token = await ethers.deployContract("VoteToken", [1000]);
    const { blockNumber } = (await (await token.transfer(ann, 400)).wait())!;
    const prover = await ethers.deployContract("TokenBalance", [token]);
    const verifier = await ethers.deployContract("Snapshot", [await deployGateway(), prover, blockNumber]);

    const [proof, owner, number, balance] = await prove(prover.balanceAt, [ann, blockNumber], { context: 7 });
    expect([proof.seal.kind, BigInt(proof.context), balance]).to.deep.equal([3n, 7n, 400n]);
    await expect(verifier.record(proof, owner, number, 401)).to.be.reverted;
    await verifier.record(proof, owner, number, balance);
    expect(await verifier.votesOf(ann)).to.equal(400);
    // @ts-expect-error -- TypeChain's types say that an argument is missing
    await expect(prove(prover.balanceAt, [ann])).to.be.rejected;
    await expect(deployPair("mnist")).to.be.rejectedWith('"mnist" is not a Prover');
  });

  it("finds the Prover of a snapshot that a test has gone back to", async () => {
    const hre = (await open()).runtime({ programs: { p: { ...PAIR, args: undefined } } });
    const reporter = { note: () => {}, progress: () => {} };
    await hre.lemma.deploy({ program: "p", args: [2], reporter });
    const snapshot = await hre.network.provider.send("evm_snapshot");
    await hre.lemma.deploy({ program: "p", args: [3], reporter });
    expect((await hre.lemma.run(RUN)).outputs).to.deep.equal({ scaled: [63] });
    await hre.network.provider.send("evm_revert", [snapshot]);
    expect((await hre.lemma.run(RUN)).outputs).to.deep.equal({ scaled: [42] });
  });

  /** `prove`, for a runtime that is not the global one. */
  async function scaling(network: "devnet1" | "sepolia") {
    const world = await open(network);
    const scaler = await world.byHand("Scaler", 2);
    const { to, data } = await scaler.scale.populateTransaction(21, SECRET);
    const call = { prover: to.toLowerCase() as "0x", data: data as "0x" };
    const proveIn = (hre: HardhatRuntimeEnvironment) => {
      const config = resolveConfig(hre.userConfig.lemma, hre.config);
      const fragment = JSON.parse(scaler.scale.fragment.format("json"));
      return proveHere({ hre, config, reporter: world.project.reporter }, call, fragment, {});
    };
    return { ...world, address: to, proveIn };
  }

  it("uses the seal of a program that names the Prover's address", async () => {
    const { runtime, withPair, address, proveIn } = await scaling("devnet1");
    await withPair({ address }).deploy({ program: "p" });
    const claim = await proveIn(runtime({ programs: { p: { ...PAIR, address } } }));
    expect([BigInt(claim.slice(0, 66)), BigInt(`0x${claim.slice(-64)}`)]).to.deep.equal([2n, 42n]);
  });

  it("pays for no gateway where a dev seal would be refused", async () => {
    const { runtime, proveIn, sent } = await scaling("sepolia");
    await expect(proveIn(runtime({}))).to.be.rejectedWith("only for local chains");
    expect(await sent()).to.deep.equal([1]);
  });
});

describe("the Provers' templates", function () {
  this.timeout(600_000);
  const scratch = scratchFolders();

  it("pass their tests in a new project, with the config that init writes and asks for", async () => {
    const parent = scratch();
    const installed = path.join(parent, "node_modules/hardhat-lemma");
    for (const name of ["package.json", "contracts"])
      fs.cpSync(path.join(REPOSITORY, name), path.join(installed, name), { recursive: true });
    fs.symlinkSync(builtPlugin(), path.join(installed, "dist"), "junction");
    const project = new Project(path.join(parent, "project"));
    fs.rmSync(project.path("hardhat.config.js"));

    const { root } = project;
    scaffold({ root }, "balance");
    for (const name of ["time-travel", "teleport", "credit"]) {
      const [entry] = /(?<=programs: \{ ).*(?= \} \},$)/.exec(scaffold({ root }, name).edits[0].lines[0])!;
      const config = project.read("hardhat.config.ts").replace("programs: {", `$&${entry},`);
      project.write("hardhat.config.ts", config);
    }
    const { status, stdout, stderr } = await outcomeOf(project.start(["test"]));
    expect(status, stdout + stderr).to.equal(0);
    expect(stdout).to.include("8 passing");
  });
});
