import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { expect } from "chai";
import { JsonRpcProvider } from "ethers";
import type { HardhatUserConfig } from "hardhat/types";
import { ILemmaVerifier__factory } from "../../typechain-types";
import { scratchFolders } from "../receipt/harness";
import { expectFailure, INPUT, jsonOf, outcomeOf, Project } from "./project";

describe("the command line", () => {
  const scratch = scratchFolders();

  it("proves and verifies, with one JSON document each and an exit code to match", async () => {
    const project = new Project(scratch());
    const context = 2n ** 200n + 1n;
    const proved = await project.lemma(
      `prove tiny.onnx --input input.json --range -2,2 --context ${context} --json`,
    );
    expect(jsonOf(proved)).to.include.keys("outputs", "constraints");
    expect(proved.stderr).to.include("running setup");
    const receipt = project.readJson("receipt.json");
    expect(BigInt(receipt.context)).to.equal(context);

    const { status, stdout } = await project.lemma("verify receipt.json");
    expect(status).to.equal(0);
    for (const part of [receipt.program, receipt.id, "groth16", ...receipt.outputs.y]) {
      expect(stdout).to.include(String(part));
    }

    project.write("forged.json", JSON.stringify({ ...receipt, context: `0x${"0".repeat(64)}` }));
    for (const [file, message] of [
      ["forged.json", "Not valid"],
      ["input.json", "is malformed"],
    ]) {
      const outcome = await project.lemma(`verify ${file} --json`);
      expectFailure(outcome, message);
      expect(JSON.parse(outcome.stdout)).to.include({ valid: false });
    }
  });

  it("inspects, runs, sets up, writes a verifier and exports, for people and for scripts", async () => {
    const project = new Project(scratch());
    const { constraints } = jsonOf(await project.lemma("inspect tiny --json"));
    const { stdout } = await project.lemma("run tiny --input input.json --check");
    expect(stdout).to.include(`all ${constraints.toLocaleString("en-US")} hold`);
    const key = jsonOf(await project.lemma("setup tiny --json"));
    expect(key).to.include({ constraints, created: true });
    const verifier = jsonOf(await project.lemma("verifier tiny --json"));
    expect(fs.readFileSync(verifier.path, "utf8")).to.include(key.id);
    jsonOf(await project.lemma("export tiny --input input.json --out out --json"));
    expect(fs.readdirSync(project.path("out"))).to.have.members([
      "circuit.r1cs",
      "circuit.zkey",
      "verification_key.json",
      "witness.wtns",
    ]);
  });

  it("shows the progress of long steps on standard error", async () => {
    const project = new Project(scratch());
    // A clock that races makes every step a long one.
    const clock = project.write("clock.js", "let now = 0; performance.now = () => (now += 10_000);");
    const outcome = await project.lemma("prove tiny --input input.json --json", ["--require", clock]);
    expect(jsonOf(outcome)).to.include.keys("outputs");
    expect(outcome.stderr)
      .to.match(/^Making keys: \d+%$/m)
      .and.to.match(/^Proving: \d+%$/m);
  });

  it("names every task in a help that fits 24 lines of 80 columns", async () => {
    const project = new Project(scratch());
    const { stdout } = await project.lemma("--help");
    const lines = stdout.trimEnd().split("\n");
    expect(lines.length).to.be.at.most(23);
    expect(lines.filter((line) => line.length > 80)).to.deep.equal([]);
    expect(stdout.split(/\W+/)).to.include.members(Object.keys(project.runtime().lemma));
    expect(stdout).not.to.include("Others");
    expect((await project.lemma("state --help")).stdout).to.include("--root");
  });

  it("loads no task and checks no config until a task runs", async () => {
    const project = new Project(scratch(), { lemma: { programz: {} } } as HardhatUserConfig);
    const script = project.write("loaded.js", "console.log(Object.keys(require.cache).join('\\n'))");
    const { status, stdout } = await outcomeOf(project.start(["run", "--no-compile", script]));
    expect(status).to.equal(0);
    expect(stdout)
      .to.match(/tasks.index\.js/)
      .and.not.to.match(/node_modules.(zod|viem|snarkjs)\b|src.(circuit|receipt)/);
    expectFailure(await project.lemma("setup tiny"), "lemma.programz is not a setting");
  });

  it("leaves no half-written key when setup is killed, and clears up after it", async () => {
    const project = new Project(scratch());
    const killer = project.write(
      "kill.js",
      `const fs = require("node:fs/promises");
      const { writeFile } = fs;
      fs.writeFile = async (file, ...rest) => {
        await writeFile(file, ...rest);
        if (String(file).endsWith("circuit.zkey")) process.kill(process.pid, "SIGKILL");
      };`,
    );
    expect((await project.lemma("setup tiny", ["--require", killer])).signal).to.equal("SIGKILL");
    expect(project.keys().join()).to.match(/^\.draft-[\w-]+$/);

    const { id } = await project
      .runtime()
      .lemma.prove({ program: "tiny", input: INPUT, reporter: project.reporter });
    expect(project.keys()).to.deep.equal([id]);
  });

  describe("with a node", () => {
    let node: ChildProcess;
    let url: string;

    before(async () => {
      node = new Project(scratch()).start(["node", "--hostname", "127.0.0.1", "--port", "0"]);
      url = await new Promise((resolve, reject) => {
        node.once("exit", () => reject(new Error("The node did not start")));
        node.stdout!.on("data", (chunk) => {
          const match = /http:\/\/127\.0\.0\.1:\d+/.exec(String(chunk));
          if (match) resolve(match[0]);
        });
      });
    });

    after(async () => {
      if (node.kill()) await once(node, "exit");
    });

    it("deploys once, records each network that works, and submits", async () => {
      const project = new Project(scratch(), { networks: { wrong: { url, chainId: 1337 }, local: { url } } });
      const { lemma } = project.runtime();
      const { id, receipt } = await lemma.prove({
        program: "tiny",
        input: INPUT,
        out: project.path("receipt.json"),
        reporter: project.reporter,
      });
      expectFailure(await project.lemma("submit receipt.json --network local"), 'is not deployed on "local"');

      const partial = await project.lemma("deploy tiny --networks wrong,local --json");
      expectFailure(partial, "but not on wrong");
      expect(JSON.parse(partial.stdout)).to.have.all.keys("error");
      expect(fs.readdirSync(project.path("deployments"))).to.deep.equal(["local"]);
      const { address } = project.readJson("deployments/local/TinyVerifier.json");
      expect(jsonOf(await project.lemma("deploy tiny --network local --json")).addresses).to.deep.equal({
        local: address,
      });

      project.write("forged.json", JSON.stringify({ ...receipt, context: id }));
      expectFailure(await project.lemma("submit forged.json --network local"), "the proof does not hold");
      const { txHash, gasUsed } = jsonOf(await project.lemma("submit receipt.json --network local --json"));

      const chain = new JsonRpcProvider(url);
      try {
        expect(await ILemmaVerifier__factory.connect(address, chain).programId()).to.equal(id);
        expect(await chain.getTransactionReceipt(txHash)).to.include({
          to: address,
          gasUsed: BigInt(gasUsed),
        });
        // Two install the CREATE2 deployer, one deploys and one submits.
        expect(await chain.getBlockNumber()).to.equal(4);
      } finally {
        chain.destroy();
      }
    });
  });
});
