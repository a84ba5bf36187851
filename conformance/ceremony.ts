// Ceremonies that begin from the genuine Hermez files.
import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { closingLeakedFiles } from "../src/groth16/leaked-files";
import { BEACON } from "../test/groth16/helpers/ptau";
import { fileServer, sendRange } from "../test/groth16/helpers/server";
import { snarkjs, stopSnarkjs } from "../test/groth16/helpers/snarkjs";
import { scratchFolders } from "../test/receipt/harness";
import { INPUT, Project } from "../test/tasks/project";

const folder = path.join(process.env.LEMMA_CORPUS ?? "", "groth16", "ptau");
const hermez = (power: string): string => path.join(folder, `powersOfTau28_hez_final_${power}.ptau`);

describe("a ceremony from Hermez's Powers of Tau", function () {
  this.timeout(300_000);
  const scratch = scratchFolders();
  const server = fileServer();
  after(stopSnarkjs);

  it("gives a key with two contributions and a beacon that passes snarkjs, and its proofs pass on chain", async () => {
    const programs = {
      tiny: {
        model: "tiny.onnx",
        range: [-1, 1] as [number, number],
        visibility: { weights: "private" as const },
      },
    };
    const project = new Project(scratch(), { lemma: { programs } });
    const { lemma } = project.runtime();
    const tiny = { program: "tiny", reporter: project.reporter };
    const first = await lemma.setup({ ...tiny, ptau: folder, name: "Ann" });
    expect(first.oneParty).to.equal(true);

    const [sent, returned] = [project.path("sent.zkey"), project.path("returned.zkey")];
    await lemma.ceremony({ ...tiny, action: "export", out: sent });
    await lemma.ceremony({ ...tiny, action: "contribute", program: sent, out: returned, name: "Bo" });
    await lemma.ceremony({ ...tiny, action: "accept", from: returned, ptau: folder });
    const last = await lemma.ceremony({ ...tiny, action: "beacon", beacon: BEACON });
    expect(last.oneParty).to.equal(false);
    expect(last.ptau).to.include({ power: 11, recognised: true });
    expect(await lemma.ceremony({ ...tiny, action: "verify", ptau: folder })).to.include({ valid: true });

    const { files } = await lemma.export({ ...tiny, out: project.path("out") });
    const passes = await closingLeakedFiles(() =>
      snarkjs.zKey.verifyFromR1cs(files[0], hermez("11"), files[1]),
    );
    expect(passes).to.equal(true);
    const { receipt } = await lemma.prove({ ...tiny, input: INPUT, context: 1 });
    expect(await lemma.verify({ receipt })).to.include({
      id: last.id,
      weightsCommitment: first.weightsCommitment,
    });
    expect((await lemma.submit({ receipts: [receipt], reporter: tiny.reporter })).gasUsed).to.be.above(0);
  });

  function small(ptauSource?: string) {
    const project = new Project(scratch(), { lemma: { ptauSource } });
    const source = 'module.exports = { inputs: { a: "uint8" }, build: ({ a }) => ({ b: a.mul(a) }) };';
    const square = { program: project.write("square.js", source), reporter: project.reporter };
    return { project, lemma: project.runtime().lemma, square };
  }

  it("downloads the right size, and only once", async () => {
    const source = server.serve((request, response) =>
      sendRange(fs.readFileSync(path.join(folder, path.basename(request.url!))), request, response),
    );
    const { lemma, square } = small(source.href);
    await lemma.setup({ ...square, ptau: "auto" });
    expect((await lemma.ceremony({ ...square, action: "verify" })).ptau).to.include({
      power: 8,
      recognised: true,
    });
    expect(server.requests).to.have.length(1);
  });

  it("knows a file by its hash, and refuses one that is named as another size", async () => {
    const { project, lemma, square } = small();
    const bytes = fs.readFileSync(hermez("08"));
    const misnamed = project.write(path.basename(hermez("11")), bytes);
    await expect(lemma.setup({ ...square, ptau: misnamed })).to.be.rejectedWith("published hash");
    await lemma.setup({ ...square, ptau: project.write("phase1.ptau", bytes) });
    expect(project.notes.join()).to.include("the Hermez Powers of Tau file of 2^8");
  });
});
