import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { exports as entries } from "../../package.json";
import { LemmaError, prove, verify } from "../../src/receipt/library";
import { toBytes32 } from "../../src/receipt/names";
import type { ModelUserConfig } from "../../tasks";
import { requireAddon, withProver } from "../groth16/helpers/provers";
import { stopSnarkjs } from "../groth16/helpers/snarkjs";
import { builtPlugin } from "../tasks/plugin";
import { INPUT, Project } from "../tasks/project";
import { scratchFolders } from "./harness";

describe("hardhat-lemma/prover", () => {
  const scratch = scratchFolders();

  async function withKey(settings: Partial<ModelUserConfig> = {}) {
    const programs = { tiny: { model: "tiny.onnx", range: [-1, 1], ...settings } };
    const project = new Project(scratch(), { lemma: { programs } });
    const { lemma } = project.runtime();
    const key = (await lemma.setup({ program: "tiny", reporter: project.reporter })).path;
    return { project, lemma, key };
  }

  function copyOf(key: string, names = fs.readdirSync(key)): string {
    const copy = scratch();
    for (const name of names) fs.copyFileSync(path.join(key, name), path.join(copy, name));
    return copy;
  }

  let plain: Awaited<ReturnType<typeof withKey>>;
  before(async () => (plain = await withKey()));
  after(stopSnarkjs);

  it("proves from a key's folder anywhere, and agrees with the tasks", async () => {
    const { project, lemma, key } = plain;
    const out = project.path("receipts", "first.json");
    const receipt = await prove({
      key: copyOf(key),
      input: project.path("input.json"),
      context: "0xabc",
      out,
    });
    expect(project.readJson(out)).to.deep.equal(receipt);
    expect(receipt.context).to.equal(toBytes32(0xabcn));
    expect(receipt.outputs).to.deep.equal((await lemma.run({ program: "tiny", input: INPUT })).outputs);

    const verdict = await verify({
      key: copyOf(key, ["manifest.json", "verification_key.json"]),
      receipt: out,
    });
    expect(verdict).to.deep.include({ valid: true, outputs: receipt.outputs, oneParty: true });
    expect(verdict).to.deep.equal(await lemma.verify({ receipt }));
  });

  it("proves and verifies without the addon", async () => {
    const { key } = plain;
    const receipt = await withProver("snarkjs", () => prove({ key, input: INPUT }));
    expect((await withProver("snarkjs", () => verify({ key, receipt }))).valid).to.equal(true);
    expect((await verify({ key, receipt })).valid).to.equal(true);
  });

  it("gives none of the values of a changed receipt, or of another key's", async () => {
    const { key } = plain;
    const receipt = await prove({ key, input: INPUT });
    const { outputs } = await prove({ key, input: { x: [1, 1, -1, 0] } });
    const foreign = await prove({ key: (await withKey()).key, input: INPUT });
    for (const changed of [
      { ...receipt, outputs },
      { ...receipt, context: toBytes32(1n) },
      foreign,
      { ...foreign, id: receipt.id },
    ]) {
      const verdict = await verify({ key, receipt: changed });
      expect(verdict).to.include({ valid: false }).and.have.all.keys("valid", "seal", "reason");
    }
    await expect(verify({ key, receipt: { ...receipt, paid: true } })).to.be.rejectedWith(
      'unknown field "paid"',
    );
  });

  it("gives no proof from an altered proving key, even one whose proofs would verify", async () => {
    const key = copyOf(plain.key);
    const file = path.join(key, "circuit.zkey");
    const bytes = fs.readFileSync(file);
    // The list of contributions comes last, and no prover reads it.
    bytes[bytes.length - 5] ^= 1;
    fs.writeFileSync(file, bytes);
    const out = plain.project.path("altered.json");
    await expect(prove({ key, input: INPUT, out })).to.be.rejectedWith("is not the one that setup wrote");
    expect(fs.existsSync(out)).to.equal(false);
  });

  it("keeps the opening of each new commitment, and can use it again", async () => {
    const { project, key } = await withKey({ visibility: { inputs: "committed" } });
    await expect(prove({ key, input: INPUT })).to.be.rejectedWith("their opening would be lost");
    const [out, opening] = [project.path("r.json"), project.path("r.opening.json")];
    const receipt = await prove({ key, input: INPUT, out });
    expect(await verify({ key, receipt, opening })).to.deep.include({
      valid: true,
      opened: { inputs: INPUT },
    });
    expect((await prove({ key, input: INPUT, opening })).commitments).to.deep.equal(receipt.commitments);

    const kept = project.read(opening);
    await expect(prove({ key, input: INPUT, out })).to.be.rejectedWith("only to a new file");
    await expect(prove({ key, input: INPUT, out: opening })).to.be.rejectedWith("is for an opening");
    expect(project.read(opening)).to.equal(kept);
    const other = await prove({ key, input: INPUT, out: project.path("other.json") });
    expect((await verify({ key, receipt: other, opening })).valid).to.equal(false);
  });

  it("refuses mistaken options with the cause", async () => {
    const { project, key } = plain;
    const input = project.path("input.json");
    for (const [change, cause] of [
      [{ key: project.path("keys", "tiny") }, "is not a key's folder"],
      [{ key: undefined }, "No key's folder"],
      [{ contxt: 1 }, 'no option "contxt"'],
      [{ context: -1 }, "The context"],
      [{ input: undefined }, "holds no array"],
      [{ input: { x: [9, 0, 0, 0] } }, "outside its range"],
      [{ out: input }, "a file that the proof is made from"],
      [{ out: path.join(key, "manifest.json") }, "is for keys"],
    ] as [object, string][]) {
      await expect(prove({ key, input, ...change })).to.be.rejectedWith(LemmaError, cause);
    }
    const unchecked = { key, receipt: await prove({ key, input }), context: 1 };
    await expect(verify(unchecked)).to.be.rejectedWith('no option "context"');
  });

  it("runs in a process that loads no large package, prints nothing and exits by itself", () => {
    requireAddon();
    const entry = path.join(builtPlugin(), path.relative("dist", entries["./prover"].default));
    const script = `
      const [entry, key, input] = process.argv.slice(1);
      const { prove, verify } = require(entry);
      prove({ key, input })
        .then((receipt) => verify({ key, receipt }))
        .then(({ valid }) => console.log(JSON.stringify({ valid, files: Object.keys(require.cache) })));`;
    const words = ["-e", script, entry, plain.key, plain.project.path("input.json")];
    const env = { ...process.env, LEMMA_PROVER: "" };
    const { status, stdout, stderr } = spawnSync(process.execPath, words, { env, encoding: "utf8" });
    expect({ status, stderr }).to.deep.equal({ status: 0, stderr: "" });
    const { valid, files } = JSON.parse(stdout) as { valid: boolean; files: string[] };
    expect(valid).to.equal(true);
    expect(files.filter((file) => /node_modules(?!.@noble.hashes)/.test(file))).to.deep.equal([]);
  });
});
