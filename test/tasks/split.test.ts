import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { toBeHex } from "ethers";
import { type CurveName, scalarField } from "../../src/circuit/field";
import { splitWarning } from "../../src/groth16/solidity/gas";
import { generateVerifier } from "../../src/groth16/solidity/generate";
import { decodeSplitSeal, encodeSplitSeal, type SplitProof } from "../../src/groth16/split-seal";
import { claimOf } from "../../src/receipt/check";
import { KeyStore } from "../../src/receipt/key-store";
import * as library from "../../src/receipt/library";
import { splitKeyOf } from "../../src/receipt/parts";
import type { Receipt } from "../../tasks";
import { sourceOf } from "../../tasks/verifier-source";
import { COMPILER_SETTINGS, deploySource } from "../groth16/solidity/harness";
import { buildModel, node, randomTensor } from "../helpers/onnx";
import { expectClose, runOnnxRuntime } from "../programs/model/harness";
import { editFile, flipDigit, scratchFolders } from "../receipt/harness";
import { REPOSITORY } from "./plugin";
import { jsonOf, outcomeOf, Project } from "./project";

const MAX = 8192;
const x = randomTensor([1, 1, 8, 8], 1);
const same = { pads: [1, 1, 1, 1] };
/** Two convolutions, and a skip connection around the second. */
const MODEL = buildModel({
  inputs: { x },
  outputs: ["y"],
  weights: {
    w1: randomTensor([3, 1, 3, 3], 2),
    w2: randomTensor([3, 3, 3, 3], 3),
    w3: randomTensor([192, 2], 4),
  },
  nodes: [
    node("Conv", ["x", "w1"], "a", same),
    node("Relu", ["a"], "b"),
    node("Conv", ["b", "w2"], "c", same),
    node("Add", ["c", "b"], "d"),
    node("Relu", ["d"], "e"),
    node("Flatten", ["e"], "f"),
    node("MatMul", ["f", "w3"], "y"),
  ],
});

describe("a model that is split", () => {
  const scratch = scratchFolders();

  function open(settings: object = {}) {
    const net = { model: "net.onnx", range: [-1, 1] as [number, number], maxConstraints: MAX, ...settings };
    const project = new Project(scratch(), { lemma: { programs: { net } } });
    project.write("net.onnx", MODEL);
    const { reporter } = project;
    return {
      project,
      lemma: project.runtime().lemma,
      reporter,
      net: { program: "net", input: { x: x.data }, reporter },
    };
  }

  for (const curve of ["bn254", "bls12-381"] satisfies CurveName[]) {
    it(`gives one receipt on ${curve}, which holds only with all of its parts, in order, and their links`, async () => {
      const { project, lemma, reporter, net } = open({ curve });
      const estimate = await lemma.inspect(net);
      const { outputs } = await lemma.run(net);
      const { receipt, id, constraints } = await lemma.prove({ ...net, context: 7 });
      expect([receipt.outputs, constraints]).to.deep.equal([outputs, estimate.constraints]);
      expectClose(outputs.y, (await runOnnxRuntime(MODEL, { x })).y.data as Float32Array, false, "y");
      expect(estimate.parts!.length).to.be.above(2);
      expect(Math.max(...estimate.parts!)).to.be.below(MAX);
      expect(await lemma.inspect(net)).to.deep.include({
        parts: estimate.parts,
        verifyGas: estimate.verifyGas,
      });
      expect(await lemma.run({ ...net, check: true })).to.deep.include({ id, outputs, constraints });
      expect(project.keys("net")).to.deep.equal([id]);
      const { gasUsed } = await lemma.submit({ receipts: [receipt], reporter });
      expect(gasUsed).to.be.within(0.97 * estimate.verifyGas, estimate.verifyGas);

      expect(project.notes.join()).not.to.include("Warning");

      const key = await new KeyStore(project.path("keys")).open("net", id);
      const split = splitKeyOf(key)!;
      const { receipt: again } = await lemma.prove({ ...net, context: 7 });
      const [mine, other] = [receipt, again].map(({ seal }) => decodeSplitSeal(split, seal.proof)!);
      expect(mine.links.filter((link) => other.links.includes(link))).to.deep.equal([]);
      const sealed = (proof: `0x${string}`): Receipt => ({ ...receipt, seal: { type: "groth16", proof } });
      const changed = (changes: Partial<SplitProof>, parts = split.parts) =>
        sealed(encodeSplitSeal({ ...split, parts }, { ...mine, ...changes }));
      const forgeries: Receipt[] = [
        { ...receipt, context: flipDigit(receipt.context, 63) },
        { ...receipt, outputs: { y: outputs.y.toReversed() } },
        changed({ proofs: mine.proofs.toReversed() }),
        changed({ proofs: mine.proofs.toReversed() }, split.parts.toReversed()),
        changed({ proofs: mine.proofs.slice(1) }, split.parts.slice(1)),
        changed({ links: mine.links.toReversed() }),
        changed({ links: mine.links.with(0, mine.links[0] + scalarField(curve).order) }),
        // One part, with its key, in place of the last.
        changed({ proofs: mine.proofs.with(-1, mine.proofs[0]) }, split.parts.with(-1, split.parts[0])),
        sealed(flipDigit(receipt.seal.proof, 200)),
        ...mine.links.map((_, i) => changed({ links: mine.links.with(i, other.links[i]) })),
        ...mine.proofs.map((_, i) => changed({ proofs: mine.proofs.with(i, other.proofs[i]) })),
        sealed(flipDigit(receipt.seal.proof, receipt.seal.proof.length - 3)),
      ];

      for (const settings of curve === "bn254" ? Object.values(COMPILER_SETTINGS) : [{}]) {
        const verifier = await deploySource(await sourceOf(key), settings);
        const runOf = (each: Receipt) => structuredClone(claimOf(key, each)) as never;
        await verifier.verifyBatch([runOf(receipt), runOf(again)]);
        for (const forged of forgeries) {
          const { proof, outputs: values, context } = claimOf(key, forged);
          const error =
            proof.length === receipt.seal.proof.length ? "LemmaInvalidProof" : "LemmaWrongProofLength";
          await expect(verifier.verify(proof, [...values], context)).to.be.revertedWithCustomError(
            verifier,
            error,
          );
        }
        await expect(verifier.verifyBatch([runOf(receipt), runOf(forgeries[0])])).to.be.reverted;
      }
      expect(await lemma.verify({ receipt })).to.include({ valid: true });
      for (const forged of forgeries)
        expect(await lemma.verify({ receipt: forged })).to.include({ valid: false });

      const counts = split.parts.map(({ signals }) => signals.length);
      const times = Math.ceil(2 ** 17 / (receipt.seal.proof.length / 2));
      const warningAt = (n: number) =>
        splitWarning(curve, key.signature, Array(n).fill(counts).flat(), n * split.linkCount);
      expect(warningAt(times)).to.include("Raise `maxConstraints`");
      expect(warningAt(2)).to.equal(undefined);

      const loose = { ...split, parts: split.parts.slice(0, -1) };
      const options = { contractName: "Loose", programName: "net", programId: id, setupNotice: [] };
      expect(() => generateVerifier({ ...options, signature: key.signature, verifyingKey: loose })).to.throw(
        "do not bind",
      );
    });
  }

  it("takes up a setup and a proof that were interrupted", async () => {
    const { project, lemma, net } = open();
    const stoppingAt = (step: string) => ({
      ...net,
      reporter: {
        note: () => {},
        progress: (name: string, fraction: number) => {
          if (name === step && fraction > 0.7) throw new Error("interrupted");
        },
      },
    });
    await expect(lemma.setup(stoppingAt("Making keys"))).to.be.rejectedWith("interrupted");
    const waiting = project.path("keys/net", project.keys("net")[0]);
    const first = fs.readdirSync(waiting).find((name) => name.startsWith("1-"))!;
    const zkey = fs.readFileSync(path.join(waiting, first, "circuit.zkey"));
    const { id, path: folder } = await lemma.setup(net);
    expect(project.notes.join()).to.match(/An earlier setup finished \d of the \d parts/);
    expect(fs.readFileSync(path.join(folder, "parts/1/circuit.zkey")).equals(zkey)).to.equal(true);

    await expect(lemma.prove(stoppingAt("Proving"))).to.be.rejectedWith("interrupted");
    const [name] = fs.readdirSync(project.path("keys/net/.proving"));
    const file = project.path("keys/net/.proving", name);
    expect([file, path.dirname(file)].map((each) => fs.statSync(each).mode & 0o077)).to.deep.equal([0, 0]);
    const { proofs } = project.readJson(file);
    editFile(file, (text) => text.replace(proofs[1], flipDigit(proofs[1], 9)));
    const unrelated = await library.prove({ key: folder, input: net.input, context: 1 });
    fs.symlinkSync(project.path("nowhere"), project.path("gone"));
    await expect(lemma.prove({ ...net, out: project.path("gone/receipt.json") })).to.be.rejectedWith(
      "Cannot write",
    );
    const { receipt } = await lemma.prove(net);
    expect(project.notes.at(-1)).to.match(/An earlier run proved (\d) of the \1 parts/);
    const holds = ({ seal }: Receipt, part: number) => seal.proof.includes(proofs[part].slice(2));
    expect([holds(unrelated, 0), holds(receipt, 0), holds(receipt, 1)]).to.deep.equal([false, true, false]);
    expect(await lemma.verify({ receipt })).to.include({ valid: true });
    expect(project.keys("net")).to.deep.equal([id]);
  });

  it("keeps commitments and private weights", async () => {
    const visibility = { inputs: "committed", weights: "private", outputs: "committed" };
    const { project, lemma, reporter, net } = open({ visibility, maxConstraints: 2 ** 14 });
    const { receipt, opening } = await lemma.prove({ ...net, out: project.path("receipt.json") });
    expect((await lemma.inspect(net)).parts!.length).to.be.above(1);
    const { opened } = await lemma.verify({ receipt, opening });
    expectClose(opened!.outputs!.y, (await runOnnxRuntime(MODEL, { x })).y.data as Float32Array, false, "y");
    await lemma.submit({ receipts: [receipt], reporter });
    const forged = {
      ...receipt,
      commitments: { ...receipt.commitments, outputs: { y: toBeHex(1, 32) as `0x${string}` } },
    };
    await expect(lemma.submit({ receipts: [forged], reporter })).to.be.rejectedWith("does not hold");
  });

  it("exports each part for snarkjs, notices a damaged one, and gets no ceremony", async () => {
    const { project, lemma, net } = open({ maxConstraints: undefined });
    project.write("x.json", JSON.stringify(net.input));
    const { files } = jsonOf(
      await project.lemma(`export net --max-constraints ${MAX} --input x.json --out out --json`),
    );
    const { parts } = await lemma.inspect(net);
    expect(files).to.have.length(4 * parts!.length);
    const check = [`${REPOSITORY}/node_modules/snarkjs/build/cli.cjs`, "wtns", "check"];
    const { status, stdout } = await outcomeOf(
      project.node([...check, "out/parts/2/circuit.r1cs", "out/parts/2/witness.wtns"]),
    );
    expect(status, stdout).to.equal(0);

    await expect(lemma.setup({ ...net, ptau: "none.ptau" })).to.be.rejectedWith("Raise `maxConstraints`");
    await expect(lemma.setup({ ...net, maxConstraints: 100 })).to.be.rejectedWith("from 4096");
    const folder = project.path("keys/net", project.keys("net")[0]);
    for (const name of ["parts/3/circuit.zkey", "parts/2/wiring.json"]) {
      fs.appendFileSync(path.join(folder, name), " ");
      await expect(lemma.prove(net)).to.be.rejectedWith(`${path.basename(name)} is not the one`);
    }
    editFile(path.join(folder, "manifest.json"), (text) => text.replace(/"links": \d+/, '"links": 1'));
    await expect(lemma.prove(net)).to.be.rejectedWith("do not give its id");
  });
});
