import { expect } from "chai";
import { loadInput } from "../../../src/inputs/load";
import { toOutputs } from "../../../src/receipt/outputs";
import { node, randomTensor, type TestModel, tinyModel } from "../../helpers/onnx";
import { npy } from "../../inputs/files";
import { notebook, programOf, runLemma, scratchFile } from "./harness";

const rowsOf = (count: number, from: number, scale = 1) =>
  Array.from({ length: count }, (_, n) => randomTensor([4], from + n, scale).data.map(Number));
const csv = (rows: number[][]) => scratchFile(rows.join("\n"), "csv");
const relu = (shape: (number | string)[]): TestModel => ({
  inputs: { x: { shape } },
  outputs: ["y"],
  nodes: [node("Relu", ["x"], "y")],
});

describe("calibration", () => {
  it("gives one circuit, whatever the format of its data", async () => {
    const rows = rowsOf(20, 1, 50);
    const files = [
      csv(rows),
      scratchFile(JSON.stringify({ input_data: [rows.flat()] }), "json"),
      scratchFile(npy("<f8", [20, 4], Float64Array.from(rows.flat())), "npy"),
    ];
    const [first, ...others] = await Promise.all(
      files.map((calibration) => programOf(tinyModel(), { calibration }).compile(undefined, notebook())),
    );
    expect(first.identity.settings["range of x"]).to.equal("-128,128");
    for (const { circuit } of others) expect(circuit).to.deep.equal(first.circuit);
  });

  it("takes one sample a row for a batch that the model or the input fixes", async () => {
    const calibration = csv(rowsOf(7, 1).with(6, [0, 0, 100, 0]));
    for (const batch of [3, "n"]) {
      const { compiled } = await runLemma(relu([batch, 4]), { x: randomTensor([3, 4], 1) }, { calibration });
      expect(compiled.signature.inputs[0].shape).to.deep.equal([3, 4]);
      expect(compiled.identity.settings["range of x"]).to.equal("-512,512");
    }
  });

  it("lets a table with a flat row for each sample be one batch of input", async () => {
    const input = await loadInput(
      csv([
        [1, 2, 3, -4],
        [-5, 6, 7, 8],
      ]),
    );
    for (const batch of [2, "n"]) {
      const { outputs, values } = await programOf(relu([batch, 2, 2])).run(input, notebook());
      expect(toOutputs(outputs, values).y).to.deep.equal([1, 2, 3, 0, 0, 6, 7, 8]);
    }
  });

  it("fixes open dimensions by its first sample", async () => {
    const program = programOf(relu(["n", "length"]), { calibration: csv(rowsOf(5, 1)) });
    expect((await program.compile(undefined, notebook())).signature.inputs[0].shape).to.deep.equal([1, 4]);
  });

  it("says how its data was read", async () => {
    const [calibration, reporter] = [scratchFile("label,a,b,c,d\n7,1,2,3,4", "csv"), notebook()];
    await programOf(tinyModel(), { calibration }).compile(undefined, reporter);
    expect(reporter.notes.join()).to.contain('Ignoring column "label"');
  });
});

describe("the tolerance", () => {
  const [calibration, data] = [rowsOf(100, 1), rowsOf(100, 500)];

  it("buys less error with more constraints, and is met on other data", async () => {
    let last = { constraints: 0, meanError: Infinity };
    for (const tolerance of [0.1, 0.01, 0.0001]) {
      const reporter = notebook();
      const program = programOf(tinyModel(), { calibration: csv(calibration), tolerance });
      const result = await program.accuracy({ data: csv(data) }, reporter);
      expect(result.constraints).to.be.above(last.constraints);
      expect(result.meanError).to.be.below(last.meanError);
      expect(result.overTolerance).to.be.at.most(1);
      expect(reporter.notes.join()).not.to.contain("Warning");
      last = result;
    }
  });

  it("gets a warning where no precision meets it", async () => {
    const reporter = notebook();
    await programOf(tinyModel(), { calibration: csv(calibration), tolerance: 1e-14 }).compile(
      undefined,
      reporter,
    );
    expect(reporter.notes.join()).to.match(
      /Warning: on trial inputs, the outputs differ .* the tolerance is 1e-12%/,
    );
  });
});
