import { spawn } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { BrowserProvider } from "ethers";
import type { HardhatUserConfig } from "hardhat/types";
import { scalarField } from "../../src/circuit/field";
import { decodeProof } from "../../src/groth16/seal";
import { ILemmaVerifier__factory } from "../../typechain-types";
import { tinyModel } from "../helpers/onnx";
import { flipDigit, scratchFolders } from "../receipt/harness";
import { REPOSITORY } from "./plugin";
import { INPUT, outcomeOf, Project } from "./project";

describe("hre.lemma", () => {
  const scratch = scratchFolders();

  function open(config?: HardhatUserConfig) {
    const project = new Project(scratch(), config);
    const hre = project.runtime();
    const { reporter } = project;
    const tiny = { program: "tiny", input: INPUT, reporter };
    const byPath = { ...tiny, program: project.write("other/net.onnx", tinyModel(2)) };
    return { project, hre, lemma: hre.lemma, reporter, tiny, byPath, said: () => project.notes.join("\n") };
  }

  it("inspects and runs without making a key, and proves what it ran", async () => {
    const { project, lemma, tiny, said } = open();
    const estimate = await lemma.inspect(tiny);
    const { outputs } = await lemma.run(tiny);
    expect(await lemma.run({ ...tiny, check: true })).to.deep.include({
      outputs,
      constraints: estimate.constraints,
    });
    expect(project.keys()).to.deep.equal([]);

    const { id, receipt, constraints } = await lemma.prove({ ...tiny, input: project.path("input.json") });
    expect(said()).to.include("running setup");
    expect([receipt.outputs, constraints]).to.deep.equal([outputs, estimate.constraints]);
    expect(await lemma.verify({ receipt })).to.deep.include({ valid: true, program: "tiny", id, outputs });
    expect(await lemma.run(tiny)).to.deep.include({ id, outputs });

    const stored = await lemma.inspect(tiny);
    expect(stored).to.deep.include({ id, layers: estimate.layers, verifyGas: estimate.verifyGas });
    expect(stored.keyBytes).to.be.closeTo(estimate.keyBytes, 1024);
  });

  it("reuses a key, and makes a new one beside it when the model or a setting changes", async () => {
    const { project, hre, lemma, tiny, said } = open();
    const { id } = await lemma.setup(tiny);
    await hre.run("clean");
    expect(await lemma.setup(tiny)).to.include({ id, created: false });
    expect(said()).not.to.include("Older keys");
    expect(await lemma.setup({ ...tiny, range: [-2, 2] })).to.include({ created: true });
    expect(said()).to.include("Older keys are kept");
    expect(await lemma.prove(tiny)).to.include({ id });
    project.write("tiny.onnx", tinyModel(3));
    expect(await lemma.prove(tiny)).not.to.include({ id });
    expect(project.keys()).to.have.length(3).and.to.include(id);
  });

  it("lets only setup replace a key for an input that is out of its range", async () => {
    const { project, lemma, byPath } = open();
    await lemma.prove(byPath);
    const large = { ...byPath, input: { x: [5000, 0, 0, 0] } };
    await expect(lemma.prove(large)).to.be.rejectedWith("outside its range");
    await expect(lemma.run(large)).to.be.rejectedWith("outside its range");
    await expect(lemma.export({ ...large, out: project.path("out") })).to.be.rejectedWith(
      "outside its range",
    );
    expect(project.keys("net")).to.have.length(1);
    const { id } = await lemma.setup(large);
    expect(await lemma.prove(large)).to.include({ id });
  });

  it("makes no key for a bad input, context or output file", async () => {
    const { project, lemma, tiny } = open();
    await expect(lemma.prove({ ...tiny, input: [1, 1] })).to.be.rejectedWith('"x"');
    await expect(lemma.prove({ ...tiny, input: [9, 0, 0, 0] })).to.be.rejectedWith("outside its range");
    await expect(lemma.prove({ ...tiny, context: "me" })).to.be.rejectedWith("The context");
    await expect(lemma.prove({ ...tiny, out: project.path("tiny.onnx") })).to.be.rejectedWith("is made from");
    await expect(lemma.prove({ ...tiny, program: "tinny" })).to.be.rejectedWith('Did you mean "tiny"?');
    expect(project.keys()).to.deep.equal([]);
  });

  it("keeps a path apart from a configured program of the same name", async () => {
    const { project, lemma, tiny } = open();
    const program = project.write("other/tiny.onnx", tinyModel(2));
    expect(await lemma.setup({ ...tiny, program })).to.include({ program: "tiny-file" });
    expect(project.keys()).to.deep.equal([]);
  });

  it("proves from the key's folder alone", async () => {
    const { project, lemma, tiny, byPath } = open();
    const key = await lemma.setup(tiny);
    const pathKey = await lemma.setup(byPath);
    for (const file of [project.path("tiny.onnx"), byPath.program]) fs.rmSync(file);
    expect(await lemma.prove(tiny)).to.include({ id: key.id });
    expect(await lemma.prove(byPath)).to.include({ id: pathKey.id });
    await expect(lemma.prove({ ...tiny, program: project.path("net.onnx") })).to.be.rejectedWith(
      "does not exist",
    );

    const moved = path.join(scratch(), "copy");
    fs.renameSync(key.path, moved);
    const { receipt } = await lemma.prove({ ...tiny, program: moved });
    await expect(lemma.verify({ receipt })).to.be.rejectedWith("has no key");
    for (const name of ["circuit.zkey", "circuit.bin"]) fs.rmSync(path.join(moved, name));
    expect(await lemma.verify({ receipt, key: moved })).to.include({ valid: true, program: "tiny" });
    expect(await lemma.verify({ receipt, key: pathKey.path })).to.include({ valid: false });
  });

  it("does not guess between keys once the model is gone", async () => {
    const { project, lemma, tiny } = open();
    await lemma.setup(tiny);
    await lemma.setup({ ...tiny, range: [-2, 2] });
    fs.rmSync(project.path("tiny.onnx"));
    await expect(lemma.prove(tiny)).to.be.rejectedWith("which of 2 keys");
  });

  it("writes over no key, and over no contract of the user's", async () => {
    const { project, lemma, tiny } = open();
    const { path: folder } = await lemma.setup(tiny);
    await expect(lemma.export({ ...tiny, out: folder })).to.be.rejectedWith("is for keys");
    await expect(lemma.prove({ ...tiny, out: path.join(folder, "manifest.json") })).to.be.rejectedWith(
      "is for keys",
    );
    project.write("contracts/lemma/TinyVerifier.sol", "contract Mine { error LemmaInvalidProof(); }");
    await expect(lemma.verifier(tiny)).to.be.rejectedWith("not a verifier that Lemma wrote");
  });

  it("leaves an unchanged verifier alone", async () => {
    const { project, lemma, tiny } = open();
    const { path: file } = await lemma.verifier(tiny);
    expect(file).to.equal(project.path("contracts/lemma/TinyVerifier.sol"));
    const { ino } = fs.statSync(file);
    await lemma.verifier(tiny);
    expect(fs.statSync(file).ino).to.equal(ino);
  });

  it("proves on bls12-381, and verifies that on chain", async () => {
    const { lemma, reporter, tiny } = open({
      lemma: { programs: { tiny: { model: "tiny.onnx", curve: "bls12-381" } } },
    });
    const { receipt } = await lemma.prove(tiny);
    expect(await lemma.verify({ receipt })).to.include({ valid: true });
    const { verifyGas } = await lemma.inspect(tiny);
    const { gasUsed } = await lemma.submit({ receipts: [receipt], reporter });
    expect(gasUsed).to.be.within(0.97 * verifyGas!, verifyGas!);
    const forged = { ...receipt, context: flipDigit(receipt.context, 0) };
    await expect(lemma.submit({ receipts: [forged], reporter })).to.be.rejectedWith("does not hold");
  });

  it("submits to the verifier of each receipt's own key, and sends nothing if one is bad", async () => {
    const { project, hre, lemma, reporter, tiny } = open();
    const chain = new BrowserProvider(hre.network.provider, undefined, { cacheTimeout: -1 });
    const { receipt: old } = await lemma.prove({ ...tiny, context: 1n });
    const { addresses } = await lemma.deploy(tiny);
    const { receipt } = await lemma.prove({ ...tiny, range: [-2, 2] });

    const { transactions, txHash, gasUsed } = await lemma.submit({ receipts: [old, receipt], reporter });
    expect(transactions[0].verifier).to.equal(addresses.hardhat);
    expect(await ILemmaVerifier__factory.connect(transactions[1].verifier, chain).programId()).to.equal(
      receipt.id,
    );
    expect((await chain.getTransactionReceipt(txHash))!.gasUsed).to.equal(gasUsed - transactions[0].gasUsed);
    expect(fs.existsSync(project.path("deployments"))).to.equal(false);

    const block = await chain.getBlockNumber();
    const forgeries = [
      { ...receipt, context: flipDigit(receipt.context, 0) },
      { ...receipt, outputs: { y: receipt.outputs.y.toReversed() } },
      { ...receipt, outputs: { y: [1 / 3, 0, 0] } },
      { ...receipt, seal: { ...receipt.seal, proof: flipDigit(receipt.seal.proof, 100) } },
      { ...receipt, seal: old.seal },
    ];
    for (const forged of forgeries) {
      expect(await lemma.verify({ receipt: forged }))
        .to.include({ valid: false })
        .and.not.to.have.property("outputs");
      await expect(lemma.submit({ receipts: [receipt, forged], reporter })).to.be.rejectedWith(
        "Receipt 2 was not accepted",
      );
    }
    expect(await chain.getBlockNumber()).to.equal(block);
  });

  it("refuses a proof from another model's key, off chain and on chain", async () => {
    const { lemma, reporter, tiny, byPath } = open();
    const [{ receipt }, { receipt: other }] = [await lemma.prove(tiny), await lemma.prove(byPath)];
    const forged = { ...receipt, seal: other.seal };
    expect((await lemma.verify({ receipt: forged })).reason).to.include("does not hold");
    await expect(lemma.submit({ receipts: [forged], reporter })).to.be.rejectedWith(
      "refuses it: the proof does not hold",
    );
  });

  it("does not let a receipt of an older key change the project's verifier", async () => {
    const { lemma, reporter, tiny } = open();
    const { receipt } = await lemma.prove(tiny);
    const { id, path: file } = await lemma.verifier({ ...tiny, range: [-2, 2] });
    await lemma.submit({ receipts: [receipt], reporter });
    expect(fs.readFileSync(file, "utf8")).to.include(id).and.not.to.include(receipt.id);
  });

  it("names the setting when the project's compiler is too old for a verifier", async () => {
    const { lemma, reporter, tiny } = open({ solidity: "0.7.3" });
    const { receipt } = await lemma.prove(tiny);
    await expect(lemma.deploy(tiny)).to.be.rejectedWith("Set `solidity`");
    await expect(lemma.submit({ receipts: [receipt], reporter })).to.be.rejectedWith("Set `solidity`");
  });

  it("exports what snarkjs accepts, and each verifies the other's proofs", async () => {
    const { project, lemma, tiny } = open();
    const out = project.path("out");
    expect((await lemma.export({ ...tiny, out })).files).to.have.length(4);
    const snarkjs = async (args: string) => {
      const cli = path.join(REPOSITORY, "node_modules/snarkjs/build/cli.cjs");
      const { status, stdout } = await outcomeOf(
        spawn(process.execPath, [cli, ...args.split(" ")], { cwd: out }),
      );
      expect(status, stdout).to.equal(0);
    };
    await snarkjs("wtns check circuit.r1cs witness.wtns");
    await snarkjs("groth16 prove circuit.zkey witness.wtns proof.json public.json");
    const [proof, key, signals] = ["proof", "verification_key", "public"].map((name) =>
      path.join(out, `${name}.json`),
    );
    expect(await lemma.verify({ proof, key, public: signals })).to.include({ valid: true });

    const { receipt } = await lemma.prove(tiny);
    project.write("out/proof.json", JSON.stringify(decodeProof("bn254", receipt.seal.proof)));
    await snarkjs("groth16 verify verification_key.json public.json proof.json");

    const [first, ...rest] = project.readJson("out/public.json");
    project.write(
      "out/public.json",
      JSON.stringify([String(BigInt(first) + scalarField("bn254").order), ...rest]),
    );
    expect(await lemma.verify({ proof, key, public: signals })).to.include({ valid: false });
  });

  it("throws from hre.run rather than ending the process", async () => {
    const { hre } = open();
    await expect(hre.run({ scope: "lemma", task: "run" }, { program: "tiny" })).to.be.rejectedWith(
      "Pass --input",
    );
  });
});
