import { expect } from "chai";
import type { HardhatUserConfig } from "hardhat/types";
import { describe as linesOf } from "../../tasks/accuracy";
import { buildModel, node, randomTensor, tinyModel } from "../helpers/onnx";
import { scratchFolders } from "../receipt/harness";
import { INPUT, jsonOf, Project } from "./project";

describe("lemma accuracy", () => {
  const scratch = scratchFolders();

  function open(config?: HardhatUserConfig) {
    const project = new Project(scratch(), config);
    const rows = Array.from({ length: 19 }, (_, seed) => randomTensor([4], seed + 1).data);
    const data = project.write("data.csv", [...rows, [0, 0, 50, 0]].join("\n"));
    return {
      project,
      lemma: project.runtime().lemma,
      tiny: { program: "tiny", data, reporter: project.reporter },
    };
  }

  it("prints JSON, and makes no key", async () => {
    const { project } = open();
    const result = jsonOf(await project.lemma("accuracy tiny --data data.csv --json"));
    expect(result).to.include({ program: "tiny", samples: 20, argmaxAgreement: 0.95 });
    expect(result.maxError).to.be.within(1e-9, 0.02);
    expect(project.keys()).to.deep.equal([]);
  });

  it("shows agreement, samples out of range, a histogram and layers", async () => {
    const { lemma, tiny } = open();
    const text = linesOf(await lemma.accuracy(tiny)).join("\n");
    for (const line of [
      /same class +19 \(95%\)/,
      /1 at an input, 0 inside/,
      /^Sample 20 /m,
      /^up to .*█/m,
      /Gemm +0/,
    ]) {
      expect(text).to.match(line);
    }
  });

  it("measures the stored key's circuit, with the range that it was made for", async () => {
    const { project, lemma, tiny } = open();
    const unconfigured = { ...tiny, program: project.write("net.onnx", tinyModel()) };
    expect((await lemma.accuracy(unconfigured)).outOfRange.inputs).to.equal(0);
    const { id, constraints } = await lemma.setup({ ...unconfigured, input: INPUT });
    const result = await lemma.accuracy(unconfigured);
    expect(result).to.include({ id, constraints });
    expect(result.outOfRange.inputs).to.equal(1);
  });

  it("finds the same with a key that hides everything as without it", async () => {
    const visibility = { inputs: "committed", weights: "private", outputs: "committed" } as const;
    const { lemma, tiny } = open({
      lemma: { programs: { tiny: { model: "tiny.onnx", range: [-1, 1], visibility } } },
    });
    const fresh = await lemma.accuracy(tiny);
    const { id } = await lemma.setup(tiny);
    expect(await lemma.accuracy(tiny)).to.deep.equal({ ...fresh, id });
  });

  it("needs data, and a model to compare with", async () => {
    const { lemma, tiny } = open();
    await expect(lemma.accuracy({ ...tiny, data: undefined! })).to.be.rejectedWith("Pass --data");
    const { path } = await lemma.setup(tiny);
    await expect(lemma.accuracy({ ...tiny, program: path })).to.be.rejectedWith(
      "does not hold the float model",
    );
  });

  it("has setup warn of a tolerance that it cannot meet", async () => {
    const { project, lemma } = open();
    const { reporter } = project;
    // The two products cancel to a part in 2^40, which is finer than any weight is held.
    const model = buildModel({
      inputs: { x: { shape: [1, 1], type: "float64" } },
      outputs: ["y"],
      weights: {
        spread: { shape: [1, 2], data: [0.3, 0.3 * (1 + 2 ** -40)], type: "float64" },
        gap: { shape: [2, 1], data: [-(2 ** 40), 2 ** 40], type: "float64" },
      },
      nodes: [node("MatMul", ["x", "spread"], "h"), node("MatMul", ["h", "gap"], "y")],
    });
    await lemma.setup({ program: project.write("gap.onnx", model), range: [1, 2], reporter });
    expect(project.notes.join()).to.contain("Warning: on trial inputs, the outputs differ");
  });
});
