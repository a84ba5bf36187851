import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import type { CurveName } from "../../src/circuit/field";
import { closingLeakedFiles } from "../../src/groth16/leaked-files";
import type { CeremonyAction, CeremonyOptions } from "../../tasks";
import { BEACON, makePtau, swapPoints } from "../groth16/helpers/ptau";
import { snarkjs, stopSnarkjs } from "../groth16/helpers/snarkjs";
import { editFile, scratchFolders } from "../receipt/harness";
import { expectFailure, jsonOf, outcomeOf, Project } from "./project";

const CIRCUIT =
  'module.exports = { inputs: { a: "field", b: "field" }, build: ({ a, b }) => ({ c: a.mul(b).mul(b) }) };';
const input = { a: 3, b: 5 };

describe("a ceremony", function () {
  this.timeout(180_000);
  const scratch = scratchFolders();
  let ptau: string;
  before(async () => (ptau = await makePtau(path.join(scratch(), "tiny.ptau"))));
  after(stopSnarkjs);

  function fresh(curve: CurveName = "bn254") {
    const project = new Project(scratch(), { lemma: { programs: { cube: { circuit: "cube.js", curve } } } });
    project.write("cube.js", CIRCUIT);
    const { lemma } = project.runtime();
    const cube = { program: "cube", reporter: project.reporter };
    const step = (action: CeremonyAction, options: Partial<CeremonyOptions> = {}) =>
      lemma.ceremony({ ...cube, action, ...options });
    return { project, lemma, cube, step };
  }

  for (const [curve, snarkjsName] of [
    ["bn254", "bn128"],
    ["bls12-381", "bls12381"],
  ] as const) {
    it(`gives a key on ${curve} that snarkjs verifies, and whose proofs pass on chain`, async () => {
      const { project, lemma, cube, step } = fresh(curve);
      const file = await makePtau(project.path("phase1.ptau"), { curve: snarkjsName });
      const first = await lemma.setup({ ...cube, ptau: file, name: "Zoë */ @title" });
      expect(first).to.include({ setup: "ceremony", oneParty: true, created: true });
      expect(project.notes.join()).to.include("an unrecognised Powers of Tau file");

      const [sent, returned] = [project.path("sent.zkey"), project.path("returned.zkey")];
      await step("export", { out: sent });
      const hash = await snarkjs.zKey.contribute(sent, returned, "Bo", "test");
      await step("accept", { from: returned });
      const last = await step("beacon", { beacon: `0x${BEACON}` });
      expect(last.contributions.map(({ name }) => name)).to.deep.equal(["Zoë */ @title", "Bo", ""]);
      expect(last.contributions[1]).to.include({ hash: Buffer.from(hash).toString("hex"), received: true });
      expect(last.contributions[2].beacon).to.deep.equal({ value: BEACON, iterations: 10 });
      expect(project.keys("cube")).to.have.length(3).and.to.include(first.id);
      expect(await step("verify")).to.include({ valid: true, id: last.id });

      const { files } = await lemma.export({ ...cube, out: project.path("out") });
      const passes = await closingLeakedFiles(() => snarkjs.zKey.verifyFromR1cs(files[0], file, files[1]));
      expect(passes).to.equal(true);
      const header = project.read((await lemma.verifier(cube)).path);
      expect(header).to.include("CEREMONY KEY").and.to.include(last.contributions[1].hash.slice(0, 64));
      const { receipt } = await lemma.prove({ ...cube, input, context: 7 });
      expect(receipt).to.deep.include({ id: last.id, outputs: { c: [75] } });
      expect((await lemma.submit({ receipts: [receipt], reporter: cube.reporter })).gasUsed).to.be.above(0);
    });
  }

  it("serves a circuit with no multiplication, and binds an input that is in no constraint", async () => {
    const { project, lemma, cube, step } = fresh();
    project.write(
      "cube.js",
      'module.exports = { inputs: { a: "field", b: { type: "field", visibility: "public" } }, build: ({ a }) => ({ c: a.add(1) }) };',
    );
    await lemma.setup({ ...cube, ptau });
    expect(await step("verify", { ptau })).to.include({ valid: true });
    const { receipt } = await lemma.prove({ ...cube, input });
    expect(await lemma.verify({ receipt })).to.deep.include({ valid: true, inputs: { b: [5] } });
    const { reason } = await lemma.verify({ receipt: { ...receipt, inputs: { b: [6] } } });
    expect(reason).to.include("does not hold");
  });

  it("refuses a Powers of Tau file that is unfit, and stores nothing", async () => {
    const { project, lemma, cube } = fresh();
    const made = (name: string, recipe: Parameters<typeof makePtau>[1]) =>
      makePtau(project.path(name), recipe);
    const bytes = fs.readFileSync(ptau);
    const unfit: [file: string, message: string][] = [
      [await made("small.ptau", { power: 1 }), "is too small: it has 2^1 powers, and the circuit needs 2^3"],
      [await made("raw.ptau", { prepared: false }), "is not prepared"],
      [
        await made("bls.ptau", { curve: "bls12381", contribution: "none", prepared: false }),
        "is for bls12-381",
      ],
      [await made("blank.ptau", { contribution: "none" }), "has no secret contribution"],
      [await made("public.ptau", { contribution: "beacon" }), "has no secret contribution"],
      [project.write("powersOfTau28_hez_final_08.ptau", bytes), "does not have that file's published hash"],
      [project.write("cut.ptau", bytes.subarray(0, -1)), "is truncated"],
      [project.write("page.ptau", "<html>Access denied</html>"), "is not a .ptau file"],
      [swapPoints(ptau, project.path("powers.ptau"), 2, 2), "do not follow from their contributions"],
      [swapPoints(ptau, project.path("lagrange.ptau"), 12, 7), "do not follow from their contributions"],
      [project.path("none.ptau"), "does not exist"],
      ["auto", "Set lemma.ptauSource"],
    ];
    for (const [file, message] of unfit)
      await expect(lemma.setup({ ...cube, ptau: file })).to.be.rejectedWith(message);
    expect(project.keys("cube")).to.deep.equal([]);
  });

  it("picks the smallest fit file in a folder, and begins only once", async () => {
    const { project, lemma, cube, step } = fresh();
    await makePtau(project.path("ptau", "a.ptau"), { power: 1 });
    const folder = { ...cube, ptau: project.path("ptau") };
    await expect(lemma.setup(folder)).to.be.rejectedWith('"a.ptau" is too small');
    await makePtau(project.path("ptau", "b.ptau"), { power: 4 });
    fs.copyFileSync(ptau, project.path("ptau", "c.ptau"));
    await lemma.setup(folder);
    const { id, ptau: used } = await step("contribute");
    expect(used).to.include({ power: 3, recognised: false });
    expect(await lemma.setup(folder)).to.include({ id, created: false });
    await expect(step("verify", { ptau: project.path("ptau", "b.ptau") })).to.be.rejectedWith(
      "does not give",
    );
  });

  it("never falls back to a development key in silence", async () => {
    const { project, lemma, cube, step } = fresh();
    const development = await lemma.setup(cube);
    await expect(step("contribute")).to.be.rejectedWith("has no ceremony");
    const { id } = await lemma.setup({ ...cube, ptau });
    expect(await lemma.setup({ ...cube, development: true })).to.include({ id, created: false });
    expect((await lemma.prove({ ...cube, input })).id).to.equal(id);
    await lemma.prove({ ...cube, program: development.path, input });
    expect(project.notes.join()).to.include(`Using the DEVELOPMENT key ${development.id}`);

    project.write("cube.js", CIRCUIT.replace(".mul(b)", ""));
    delete require.cache[project.path("cube.js")];
    const tasks = [
      () => lemma.setup(cube),
      () => lemma.verifier(cube),
      () => lemma.deploy(cube),
      () => lemma.prove({ ...cube, input }),
      () => lemma.export({ ...cube, out: project.path("out") }),
    ];
    for (const task of tasks) await expect(task()).to.be.rejectedWith("will not put a development key");
    expect(await lemma.setup({ ...cube, development: true })).to.include({ setup: "development" });
  });

  it("takes back only its latest key with new secret contributions", async () => {
    const { project, lemma, cube, step } = fresh();
    const file = (name: string) => project.path(`${name}.zkey`);
    const first = await lemma.setup({ ...cube, ptau, name: "Ann" });
    await step("export", { out: file("sent") });
    await expect(step("export", { out: file("sent") })).to.be.rejectedWith("overwrites no key");
    for (const name of ["good", "late"]) await step("contribute", { program: file("sent"), out: file(name) });
    await step("beacon", { program: file("sent"), out: file("beacon"), beacon: BEACON });
    const renamed = fs.readFileSync(file("good"));
    renamed.write("Eve", renamed.lastIndexOf("Ann"));
    fs.writeFileSync(file("renamed"), renamed);
    swapPoints(file("good"), file("wires"), 8);
    swapPoints(file("good"), file("signals"), 3);
    swapPoints(file("good"), file("quotient"), 9);

    const accept = (name: string) => step("accept", { from: file(name), ptau });
    await expect(step("accept", { from: file("good") })).to.be.rejectedWith("Pass --ptau");
    await expect(accept("sent")).to.be.rejectedWith("no new contribution");
    await expect(accept("beacon")).to.be.rejectedWith("adds a beacon");
    await expect(accept("renamed")).to.be.rejectedWith("does not begin with");
    for (const name of ["wires", "signals", "quotient"])
      await expect(accept(name)).to.be.rejectedWith("does not follow");
    expect(project.keys("cube")).to.deep.equal([first.id]);

    await accept("good");
    await expect(accept("late")).to.be.rejectedWith("does not begin with");
    await expect(step("contribute", { program: first.path })).to.be.rejectedWith("has gone on since");
  });

  it("finds out a manifest that claims more than its key holds", async () => {
    const { lemma, cube, step } = fresh();
    const { path: folder } = await lemma.setup({ ...cube, ptau });
    editFile(path.join(folder, "manifest.json"), (text) => {
      const manifest = JSON.parse(text);
      manifest.ceremony.contributions.push({ name: "Bo", hash: "0".repeat(128), received: true });
      return JSON.stringify(manifest);
    });
    const { valid, reason, oneParty } = await step("verify", { ptau });
    expect([valid, oneParty]).to.deep.equal([false, undefined]);
    expect(reason).to.include("does not list");
  });

  it("refuses a bad name, beacon, step or flag before any work", async () => {
    const { step } = fresh();
    await expect(step("contribute", { name: "a\nb" })).to.be.rejectedWith("not one line");
    await expect(step("contribute", { name: "a".repeat(65) })).to.be.rejectedWith("at most 64");
    await expect(step("beacon")).to.be.rejectedWith("No beacon");
    await expect(step("beacon", { beacon: "0x1234" })).to.be.rejectedWith("16 to 255 bytes");
    await expect(step("beacon", { beacon: BEACON, iterations: 1024 })).to.be.rejectedWith("is an exponent");
    await expect(step("verify", { from: "a.zkey" })).to.be.rejectedWith("does not take --from");
    await expect(step("contribut" as CeremonyAction)).to.be.rejectedWith("contribute");
  });

  it("leaves no key when it is killed, and exits by itself when it is run again", async () => {
    const { project } = fresh();
    const killer = project.write(
      "kill.js",
      `const fs = require("node:fs/promises"), { rename } = fs;
       fs.rename = (from, to) => /0x\\w{64}$/.test(to) ? process.kill(process.pid, "SIGKILL") : rename(from, to);`,
    );
    const args = ["lemma", "setup", "cube", "--ptau", ptau, "--json"];
    expect((await outcomeOf(project.start(args, ["--require", killer]))).signal).to.equal("SIGKILL");
    expect(project.keys("cube").filter((name) => !name.startsWith(".draft-"))).to.deep.equal([]);

    const { id } = jsonOf(await outcomeOf(project.start(args)));
    expect(project.keys("cube")).to.deep.equal([id]);
    expect(
      jsonOf(await project.lemma("ceremony contribute cube --name Bo --json")).contributions,
    ).to.have.length(2);
    expectFailure(await project.lemma("ceremony verify cube"), "Pass --ptau");
    const checked = await outcomeOf(project.start(["lemma", "ceremony", "verify", ...args.slice(2)]));
    expect(jsonOf(checked)).to.include({ valid: true });
    expect(checked.stderr).not.to.include("Closing file descriptor");
  });
});
