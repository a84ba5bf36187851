import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { adapterCommitment, type Description } from "../../src/lora/publication";
import { keyId, openKey } from "../../src/receipt/key";
import { formatManifest, type Manifest } from "../../src/receipt/manifest";
import { makePtau } from "../groth16/helpers/ptau";
import { stopSnarkjs } from "../groth16/helpers/snarkjs";
import { copyOf, editJson, errorOf, fixture, published, QUERY, RUNS } from "../lora/harness";
import { scratchFolders } from "../receipt/harness";
import { expectFailure, jsonOf, outcomeOf, Project } from "./project";

/** Changes a published key's manifest, and makes every id and commitment agree, as its owner could. */
async function reissue(folder: string, change: (manifest: Manifest) => Partial<Manifest>): Promise<string> {
  const file = path.join(folder, "adapter.json");
  const description: Description = JSON.parse(fs.readFileSync(file, "utf8"));
  const [first, ...others] = description.modules;
  const { folder: from, verifyingKeys, ...manifest } = await openKey(path.join(folder, first.id));
  const changed = { ...manifest, ...change(manifest) };
  const id = keyId(changed, ...verifyingKeys);
  fs.writeFileSync(path.join(from, "manifest.json"), formatManifest({ ...changed, id }));
  fs.renameSync(from, path.join(folder, id));
  const next = { ...description, modules: [{ ...first, id }, ...others] };
  fs.writeFileSync(file, JSON.stringify({ ...next, commitment: adapterCommitment(next) }));
  return folder;
}

describe("lemma lora", function () {
  this.timeout(300_000);
  const scratch = scratchFolders();
  after(stopSnarkjs);

  it("publishes, serves, queries and checks from the command line", async () => {
    const project = new Project(scratch());
    const { activations, deltas } = RUNS.f32[QUERY];
    copyOf(fixture("f32"), project.path("peft"));
    project.write("x.json", JSON.stringify([activations]));
    const { commitment } = jsonOf(
      await project.lemma("lora publish peft --name ann --out ann --tokens 2 --json"),
    );

    const server = project.start("lemma lora serve ann --budget 3 --port 0".split(" "));
    const ended = outcomeOf(server);
    try {
      const [url] = /http:\S+\d/.exec(String((await once(server.stdout!, "data"))[0]))!;
      const query = `lora query ann --urls ${url} --module ${QUERY} --input x.json --receipts kept`;
      expectFailure(await project.lemma(query), "can forge any deltas");
      const { status, stderr } = await project.lemma(`${query} --trust-owner`);
      expect([status, stderr]).to.deep.equal([0, stderr.match(/^Warning: you have not audited.*\n/)?.[0]]);
      expect(errorOf(project.readJson("deltas.json"), deltas)).to.be.below(0.002);
    } finally {
      server.kill();
    }
    expect((await ended).status).to.equal(0);

    const checked = jsonOf(await project.lemma("lora check ann --receipts kept --json"));
    expect(checked).to.deep.include({ valid: true, adapters: [{ name: "ann", commitment }] });
    project.write("kept/stray.json", "{}");
    expectFailure(await project.lemma("lora check ann --receipts kept"), "1 of 3 receipts");
  });

  it("refuses a flag that an action would ignore, or lacks", async () => {
    const { lemma } = new Project(scratch()).runtime();
    const cases = [
      [{ action: "sevre" }, 'Did you mean "serve"'],
      [{ action: "serve" }, "needs --budget"],
      [{ action: "check", receipts: "r", trustOwner: true }, "does not take --trust-owner"],
      [{ action: "audit", adapters: ["a", "b"] }, "takes one adapter"],
      [{ action: "publish", name: "../up", out: "out" }, "cannot be an adapter's name"],
      [{ action: "publish", name: "ann", out: "out", tokens: 65 }, "from 1 to 64"],
    ] as const;
    for (const [options, message] of cases)
      await expect(lemma.lora({ adapters: ["a"], ...options } as never)).to.be.rejectedWith(message);
  });

  it("publishes no secret, shares a setup within a shape, and replaces nothing", async () => {
    const root = scratch();
    const { folder, keys, description } = await published(root, "bf16-patterns");
    const files = fs.readdirSync(folder, { recursive: true, withFileTypes: true }).filter((f) => f.isFile());
    const names = new Set(files.map(({ name }) => name));
    expect([...names]).to.have.members(["adapter.json", "manifest.json", "verification_key.json"]);
    expect(new Set(keys.map(({ provingKeyHash }) => provingKeyHash)).size).to.equal(2);
    expect(new Set(keys.map(({ weightsCommitment }) => weightsCommitment)).size).to.equal(4);
    expect((await published(root, "bf16-patterns")).description).to.deep.equal(description);
    await expect(published(root, "f32")).to.be.rejectedWith("does not hold this adapter");
  });

  it("passes an audit only for the LoRA circuit, after a ceremony with the user in it", async () => {
    const project = new Project(scratch());
    const { lemma } = project.runtime();
    const { reporter } = project;
    const ptau = await makePtau(project.path("phase1.ptau"), { power: 9 });
    const adapters = [copyOf(fixture("twins"), project.path("peft"))];
    const publish = (out: string) =>
      lemma.lora({ action: "publish", adapters, name: "ann", out: project.path(out), tokens: 1, reporter });
    const audit = (folder: string, contributions?: string[]) =>
      lemma.lora({ action: "audit", adapters: [folder], ptau, contributions, reporter });

    const development = await publish("development");
    expect((await audit(development.path)).reason).to.include(
      "names the LoRA circuit, but its owner made it alone",
    );
    const changes = [
      () => ({ circuitHash: "0".repeat(64) }),
      // With this, the same proof would show every delta one step higher.
      ({ signature }: Manifest) => {
        const [deltas] = signature.outputs;
        return {
          signature: { ...signature, outputs: [{ ...deltas, min: deltas.min + 1n, max: deltas.max + 1n }] },
        };
      },
    ];
    for (const change of changes) {
      const forged = await reissue(copyOf(development.path, scratch()), change);
      expect((await audit(forged)).reason).to.include("is not for the LoRA circuit");
    }

    const { path: program } = await lemma.setup({ program: development.modules[1].key, ptau, reporter });
    const [handed, returned] = ["1.zkey", "2.zkey"].map((name) => project.path(name));
    await lemma.ceremony({ action: "export", program, out: handed, reporter });
    const { contributions } = await lemma.ceremony({
      action: "contribute",
      program: handed,
      out: returned,
      reporter,
    });
    const mine = [contributions[1].hash];
    const early = await publish("early");
    await lemma.ceremony({ action: "accept", program, from: returned, reporter });
    const final = await publish("final");
    expect(await audit(final.path, mine)).to.include({ valid: true, commitment: final.commitment });
    expect(project.notes.at(-1)).to.include("does not recognise");
    expect(await audit(final.path))
      .to.include({ valid: false })
      .and.not.to.have.property("commitment");

    const [earlyIds, finalIds] = [early, final].map(({ modules }) =>
      modules.map(({ key }) => path.basename(key)),
    );
    editJson(path.join(early.path, earlyIds[0], "manifest.json"), (manifest: object) =>
      Object.assign(manifest, { ceremony: project.readJson(`final/${finalIds[0]}/manifest.json`).ceremony }),
    );
    expect((await audit(early.path, mine)).reason).to.include(
      "does not list the proving key's contributions",
    );

    const mixed = copyOf(final.path, scratch());
    copyOf(path.join(early.path, earlyIds[1]), path.join(mixed, earlyIds[1]));
    editJson(path.join(mixed, "adapter.json"), (description: Description) => {
      Object.assign(description.modules[1], { id: earlyIds[1] });
      Object.assign(description, { commitment: adapterCommitment(description) });
    });
    expect((await audit(mixed, mine)).reason).to.include("one shape, but not one setup");

    const server = await lemma.lora({
      action: "serve",
      adapters: [final.path],
      budget: 3,
      port: 0,
      reporter,
    });
    const { activations: input, deltas } = RUNS.twins["pair.0"];
    const query = {
      adapters: [final.path],
      urls: [server.url],
      audited: [final.commitment],
      module: "pair.0",
      input,
    };
    const answer = await lemma.lora({ action: "query", ...query, reporter }).finally(server.stop);
    expect(errorOf(answer.deltas, deltas)).to.be.below(0.002);
  });
});
