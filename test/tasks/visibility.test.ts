import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { ethers } from "hardhat";
import { toBytes32 } from "../../src/receipt/names";
import { proveWitness } from "../../src/groth16/prove";
import { encodeProof } from "../../src/groth16/seal";
import { claimOf } from "../../src/receipt/check";
import { execute, loadRunnable } from "../../src/receipt/execution";
import { checkedProvingKey, openKey } from "../../src/receipt/key";
import type { Weights } from "../../src/receipt/program";
import type { ModelUserConfig, Receipt } from "../../tasks";
import { COMPILER_SETTINGS, deploySource, FIELD, instancesOf } from "../groth16/solidity/harness";
import { tinyModel } from "../helpers/onnx";
import { editFile, flipDigit, scratchFolders } from "../receipt/harness";
import { INPUT, jsonOf, Project } from "./project";

const OTHER_INPUT = { x: [0.5, -0.25, 0.75, 1] };
const SECRET = "weights.secret.json";

describe("visibility, through the tasks", () => {
  const scratch = scratchFolders();

  function open(visibility?: ModelUserConfig["visibility"], rest: Partial<ModelUserConfig> = {}) {
    const programs = { tiny: { model: "tiny.onnx", range: [-1, 1], visibility, ...rest } };
    const project = new Project(scratch(), { lemma: { programs } });
    const { lemma } = project.runtime();
    const { reporter } = project;
    const tiny = { program: "tiny", input: INPUT, reporter };
    const keyOf = async () => openKey((await lemma.setup(tiny)).path);
    return {
      project,
      lemma,
      tiny,
      keyOf,
      reasonOf: async (receipt: Receipt, opening?: string) =>
        (await lemma.verify({ receipt, opening })).reason,
      submit: (receipt: Receipt) => lemma.submit({ receipts: [receipt], reporter }),
      deploy: async (settings?: object) =>
        deploySource(project.read((await lemma.verifier(tiny)).path), settings),
    };
  }

  function expectSecret(file: string): void {
    if (process.platform !== "win32") expect(fs.statSync(file).mode & 0o777).to.equal(0o600);
  }

  it("never uses a key that was made for another visibility, even with the model gone", async () => {
    const shown = open({ inputs: "public" });
    const { id } = await shown.lemma.setup(shown.tiny);
    const { project, lemma, tiny } = open();
    fs.cpSync(shown.project.path("keys"), project.path("keys"), { recursive: true });
    fs.rmSync(project.path("tiny.onnx"));
    await expect(lemma.prove(tiny)).to.be.rejectedWith("does not exist");
    project.write("tiny.onnx", tinyModel());
    const { receipt } = await lemma.prove(tiny);
    expect(receipt.id).not.to.equal(id);
    expect(receipt).not.to.have.any.keys("inputs", "commitments");
    expect((await lemma.verify({ receipt: { ...receipt, inputs: INPUT } })).reason).to.include(
      'no public input "x"',
    );
  });

  describe("public inputs", () => {
    it("are in the receipt, and bound by its seal off chain and on chain", async () => {
      const { lemma, tiny, reasonOf, submit } = open({ inputs: "public" });
      const { inputs, verifyGas } = await lemma.inspect(tiny);
      expect(inputs[0].visibility).to.equal("public");
      const { receipt } = await lemma.prove(tiny);
      expect(await lemma.verify({ receipt })).to.deep.include({ valid: true, inputs: INPUT });
      expect((await submit(receipt)).gasUsed).to.be.within(0.97 * verifyGas!, verifyGas!);

      expect(await reasonOf({ ...receipt, inputs: OTHER_INPUT })).to.include("does not hold");
      await expect(submit({ ...receipt, inputs: OTHER_INPUT })).to.be.rejectedWith("does not hold");
      expect(await reasonOf({ ...receipt, inputs: undefined })).to.include('the input "x" is missing');
      expect(await reasonOf({ ...receipt, inputs: { x: [2, 0, 0, 0] } })).to.include("cannot take");
    });

    it("are passed by a contract, which can read their format", async () => {
      const { lemma, tiny, keyOf, deploy } = open({ inputs: "public" });
      const key = await keyOf();
      const { proof, inputs, outputs, context } = claimOf(key, (await lemma.prove(tiny)).receipt);
      const verifier = await deploy();
      const [{ fractionBits, min, max }] = key.signature.inputs;
      expect([await verifier.inputCount(), await verifier.outputCount()]).to.deep.equal([4n, 3n]);
      expect(await verifier.inputFormat(3)).to.deep.equal([fractionBits, min, max]);
      expect(await verifier.fractionBits(0)).to.equal(key.signature.outputs[0].fractionBits);
      expect(await verifier.weightsCommitment()).to.equal(ethers.ZeroHash);
      await verifier.verifyRun(proof, [...inputs], [...outputs], [], context);
      expect(await verifier.verifyProof(proof, instancesOf([...inputs, ...outputs]))).to.equal(true);
      expect(await verifier.verifyProof(proof, instancesOf([...outputs, ...inputs]))).to.equal(false);

      const run = (given: bigint[], claimed: bigint[]) =>
        verifier.verifyRun(proof, given, claimed, [], context);
      const refusals = [
        [() => verifier.inputFormat(4), "LemmaNoSuchInput", [4]],
        [() => verifier.verify(proof, [...outputs], context), "LemmaWrongInputCount", [0, 4]],
        [() => run(inputs.slice(0, 3), [inputs[3], ...outputs]), "LemmaWrongInputCount", [3, 4]],
        [() => run(inputs.with(1, max + 1n), [...outputs]), "LemmaInputOutOfRange", [1, max + 1n]],
        [() => run([...inputs], outputs.with(0, 2n ** 200n)), "LemmaOutputOutOfRange", [0, 2n ** 200n]],
      ] as const;
      for (const [call, error, args] of refusals)
        await expect(call())
          .to.be.revertedWithCustomError(verifier, error)
          .withArgs(...args);
    });
  });

  describe("commitments", () => {
    for (const curve of ["bn254", "bls12-381"] as const) {
      it(`keep values and salts in the opening alone, which verify checks, on ${curve}`, async () => {
        const { project, lemma, tiny, reasonOf } = open(
          { inputs: "committed", outputs: "committed" },
          { curve },
        );
        const result = await lemma.prove({ ...tiny, out: project.path("r.json") });
        const { receipt, opening } = result;
        expect(opening).to.equal(project.path("r.opening.json"));
        expectSecret(opening!);
        expect(receipt).to.deep.include({ outputs: {} }).and.not.to.have.property("inputs");
        const stored = project.readJson("r.opening.json");
        const said = JSON.stringify([result, project.notes, project.readJson("r.json")]);
        for (const secret of [stored.inputs.x.salt, stored.outputs.y.salt, stored.outputs.y.values[0], 0.75])
          expect(said).not.to.include(String(secret));

        const { outputs } = await lemma.run(tiny);
        expect(await lemma.verify({ receipt: project.path("r.json"), opening })).to.deep.include({
          valid: true,
          opened: { inputs: INPUT, outputs },
        });
        const reasonWith = (edited: object) =>
          reasonOf(receipt, project.write("edited.json", JSON.stringify({ version: 1, ...edited })));
        const { x } = stored.inputs;
        expect(await reasonWith({ outputs: stored.outputs })).to.equal(undefined);
        expect(await reasonWith({})).to.include("empty");
        expect(await reasonWith({ outputs: { x } })).to.include('no commitment to "x"');
        expect(await reasonWith({ inputs: { x: stored.outputs.y } })).to.include("another commitment");
        for (const change of [
          { values: OTHER_INPUT.x },
          { values: [9, 9, 9, 9] },
          { salt: flipDigit(x.salt, 63) },
        ])
          expect(await reasonWith({ inputs: { x: { ...x, ...change } } })).to.include(
            "do not give the commitment",
          );
      });
    }

    it("are bound by the seal, and have one spelling, off chain and on chain", async () => {
      const { project, lemma, tiny, keyOf, reasonOf, submit, deploy } = open({
        inputs: "committed",
        weights: "private",
        outputs: "committed",
      });
      const { receipt } = await lemma.prove({ ...tiny, out: project.path("r.json") });
      const { verifyGas } = await lemma.inspect(tiny);
      expect((await submit(receipt)).gasUsed).to.be.within(0.97 * verifyGas!, verifyGas!);
      const { proof, commitments, context } = claimOf(await keyOf(), receipt);
      const [x, y] = commitments;
      const alias = toBytes32(BigInt(y) + FIELD.order);
      const reasonWith = (inputs: object, outputs: object) =>
        reasonOf({ ...receipt, commitments: { inputs: { ...inputs }, outputs: { ...outputs } } });
      expect(await reasonWith({ x: y }, { y: x })).to.include("does not hold");
      expect(await reasonWith({ x }, { y: alias })).to.include("not below the field's order");
      expect(await reasonWith({ x }, {})).to.include("is missing");
      expect(await reasonWith({ x, y }, { y })).to.include('no commitment to "y"');
      expect(await reasonOf({ ...receipt, outputs: { y: [0, 0, 0] } })).to.include('no public output "y"');

      for (const settings of Object.values(COMPILER_SETTINGS)) {
        const verifier = await deploy(settings);
        const run = (...given: string[]) => verifier.verifyRun(proof, [], [], given, context);
        await run(x, y);
        expect(await verifier.commitmentCount()).to.equal(2);
        expect(await verifier.verifyProof(proof, [x, y])).to.equal(true);
        expect(await verifier.verifyProof(proof, [x, alias])).to.equal(false);
        await expect(run(y, x)).to.be.revertedWithCustomError(verifier, "LemmaInvalidProof");
        for (const large of [alias, toBytes32(FIELD.order)])
          await expect(run(x, large)).to.be.revertedWithCustomError(verifier, "LemmaCommitmentOutOfRange");
        await expect(run(x, y, y)).to.be.revertedWithCustomError(verifier, "LemmaWrongCommitmentCount");
        await expect(verifier.verify(proof, [], context)).to.be.revertedWithCustomError(
          verifier,
          "LemmaWrongCommitmentCount",
        );
      }
    });

    it("can be made before a proof, and proven on twice, from the command line", async () => {
      const { project, lemma, tiny } = open({ inputs: "committed" });
      const made = jsonOf(await project.lemma("commit tiny --input input.json --out x.opening.json --json"));
      expectSecret(made.opening);
      const first = jsonOf(
        await project.lemma("prove tiny --input input.json --opening x.opening.json --json"),
      );
      const second = await lemma.prove({ ...tiny, opening: made.opening, context: 1 });
      for (const { receipt } of [first, second]) expect(receipt.commitments).to.deep.equal(made.commitments);
      expect(fs.existsSync(project.path("receipt.opening.json"))).to.equal(false);
      const { stdout } = await project.lemma("verify receipt.json --opening x.opening.json");
      expect(stdout).to.include(made.commitments.inputs.x).and.to.include("opened inputs\n  x: [0.5, -0.25");

      await expect(lemma.prove({ ...tiny, input: OTHER_INPUT, opening: made.opening })).to.be.rejectedWith(
        "is not the one that the opening commits to",
      );
      await expect(lemma.prove({ ...tiny, range: [-2, 2], opening: made.opening })).to.be.rejectedWith(
        "this key's shape, scale and range",
      );
    });

    it("never lose or overwrite an opening, nor quote a damaged one", async () => {
      const { project, lemma, tiny } = open({ inputs: "committed" });
      await expect(lemma.prove(tiny)).to.be.rejectedWith("their opening would be lost");
      const out = project.path("r.json");
      const opening = (await lemma.prove({ ...tiny, out })).opening!;
      const before = [project.read(out), project.read(opening)];
      const renamed = project.write("kept.json", before[1]);
      await expect(lemma.prove({ ...tiny, out })).to.be.rejectedWith("only to a new file");
      await expect(lemma.commit({ ...tiny, out: opening })).to.be.rejectedWith("only to a new file");
      for (const file of [opening, renamed])
        await expect(lemma.prove({ ...tiny, opening, out: file })).to.be.rejectedWith("overwrites none");
      expect([project.read(out), project.read(opening)]).to.deep.equal(before);

      editFile(renamed, (text) => text.replace("0.75", "x0.75"));
      await expect(lemma.verify({ receipt: out, opening: renamed })).to.be.rejectedWith(
        /is not JSON\. Check/,
      );
    });

    it("need a committed input to commit to", async () => {
      const { project, lemma, tiny } = open();
      await expect(lemma.commit({ ...tiny, out: project.path("o.json") })).to.be.rejectedWith(
        "has no committed input",
      );
    });
  });

  describe("private weights", () => {
    it("are in one secret file, which only proving needs", async () => {
      const { project, lemma, tiny, submit } = open({ weights: "private" });
      const { id, path: folder, weightsCommitment } = await lemma.setup(tiny);
      const secret = path.join(folder, SECRET);
      expectSecret(secret);
      expect(await lemma.setup(tiny)).to.include({ id, created: false });
      expect(await lemma.inspect(tiny)).to.include({ weights: "private", weightsCommitment });
      const { receipt } = await lemma.prove({ ...tiny, program: folder });
      const { files } = await lemma.export({ ...tiny, out: project.path("witness") });
      expectSecret(files.at(-1)!);
      expect(project.notes.join()).to.include("the private weights and their salt");

      const { salt, source } = JSON.parse(project.read(secret));
      const shared =
        project.read(path.join(folder, "manifest.json")) + JSON.stringify([receipt, project.notes]);
      for (const text of [salt, source]) expect(shared).not.to.include(text);

      fs.rmSync(secret);
      expect(await lemma.verify({ receipt })).to.include({ valid: true, weightsCommitment });
      await submit(receipt);
      await lemma.export({ program: folder, out: project.path("out"), reporter: project.reporter });
      for (const program of ["tiny", folder])
        await expect(lemma.prove({ ...tiny, program })).to.be.rejectedWith(`${SECRET} is not there`);
      expect(project.keys()).to.deep.equal([id]);
    });

    it("get a new key when the model changes", async () => {
      const { project, lemma, tiny } = open({ weights: "private" });
      const { id } = await lemma.setup(tiny);
      project.write("tiny.onnx", tinyModel(2));
      expect(await lemma.setup(tiny)).to.include({ created: true });
      project.write("tiny.onnx", tinyModel());
      expect(await lemma.setup(tiny)).to.include({ id });
    });

    it("are pinned: a proof with other weights or another salt fails off chain and on chain", async () => {
      const { lemma, tiny, keyOf, reasonOf, submit, deploy } = open({ weights: "private" });
      const key = await keyOf();
      expect(await (await deploy()).weightsCommitment()).to.equal(key.weightsCommitment);
      const { receipt } = await lemma.prove(tiny);
      const runnable = await loadRunnable(key);
      const { values, salt } = runnable.weights!;
      const proveWith = async (weights: Weights): Promise<Receipt> => {
        const { assignment, shown } = execute({ ...runnable, weights }, [1n, 2n, 3n, 4n], receipt.context);
        expect(assignment.firstViolation()).to.equal(undefined);
        const { proof } = await proveWitness(await checkedProvingKey(key), assignment.toBytes());
        return { ...receipt, ...shown, seal: { type: "groth16", proof: encodeProof(proof) } };
      };
      expect(await reasonOf(await proveWith({ values, salt }))).to.equal(undefined);
      for (const weights of [
        { values: values.with(0, values[0] ^ 1n), salt },
        { values, salt: 1n },
      ]) {
        const forged = await proveWith(weights);
        expect(await reasonOf(forged)).to.include("does not hold");
        await expect(submit(forged)).to.be.rejectedWith("does not hold");
      }

      editFile(path.join(key.folder, SECRET), (text) =>
        text.replace(`"${values[0]}"`, `"${values[0] ^ 1n}"`),
      );
      await expect(lemma.prove(tiny)).to.be.rejectedWith("does not hold the weights");
      editFile(path.join(key.folder, "manifest.json"), (text) =>
        text.replace(key.weightsCommitment!, flipDigit(key.weightsCommitment!, 63)),
      );
      await expect(lemma.verify({ receipt })).to.be.rejectedWith("do not give its id");
    });
  });
});
