import Module from "node:module";
import { expect } from "chai";
import { UnsatisfiedError } from "../../../src/circuit/witness";
import { encodeInput } from "../../../src/inputs/encode";
import { loadInput } from "../../../src/inputs/load";
import { loadRuntime } from "../../../src/programs/model/accuracy/reference";
import { Solver } from "../../../src/programs/model/accuracy/solver";
import { parseContext } from "../../../src/receipt/context";
import { execute } from "../../../src/receipt/execution";
import { buildModel, node, randomTensor, scalar, type TestModel, tinyModel } from "../../helpers/onnx";
import { notebook, programOf, runOnnxRuntime, scratchFile, type Settings } from "./harness";

const rowsOf = (count: number, size = 4) =>
  Array.from({ length: count }, (_, seed) => randomTensor([size], 100 + seed).data.map(Number));

async function measure(model: TestModel | Uint8Array, rows: number[][], settings?: Settings) {
  const reporter = notebook();
  const result = await programOf(model, settings).accuracy(
    { data: scratchFile(rows.join("\n"), "csv") },
    reporter,
  );
  return { ...result, said: reporter.notes.join("\n") };
}

function classifier(batch: number | string): TestModel {
  return {
    inputs: { x: { shape: [batch, 4] } },
    outputs: ["y"],
    weights: { w: randomTensor([4, 3], 1) },
    nodes: [node("MatMul", ["x", "w"], "h"), node("Softmax", ["h"], "y")],
  };
}

/** Its last Relu gets −0.001 everywhere but on a spike at 0.5, too narrow for planning to meet. */
function spike(batch: number): TestModel {
  return {
    inputs: { x: { shape: [batch, 2] } },
    outputs: ["y"],
    weights: {
      up: { shape: [2, 2], data: [1, -1, 0, 0] },
      down: { shape: [2, 1], data: [-1e4, -1e4] },
      at: scalar(-0.5),
      top: scalar(1),
      floor: scalar(-1e-3),
    },
    nodes: [
      node("Add", ["x", "at"], "offset"),
      node("MatMul", ["offset", "up"], "sides"),
      node("Relu", ["sides"], "distance"),
      node("MatMul", ["distance", "down"], "drop"),
      node("Add", ["drop", "top"], "peak"),
      node("Relu", ["peak"], "spike"),
      node("Add", ["spike", "floor"], "raised"),
      node("Relu", ["raised"], "y"),
    ],
  };
}

describe("a model's accuracy", () => {
  it("is that of the solved circuit against onnxruntime", async () => {
    const [rows, settings] = [rowsOf(40), { range: [-1, 1], tolerance: 0.5 } as const];
    const compiled = await programOf(tinyModel(), settings).compile(undefined, notebook());
    const largest = (values: number[]) => values.indexOf(Math.max(...values));
    let [maxError, agreeing] = [0, 0];
    for (const data of rows) {
      const inputs = encodeInput(compiled.signature.inputs, await loadInput(data), notebook());
      const got = execute(compiled, inputs, parseContext()).outputs.y.map(Number);
      const { y } = await runOnnxRuntime(tinyModel(), { x: { shape: [1, 4], data } });
      const wanted = Array.from(y.data as Float32Array);
      maxError = Math.max(maxError, ...got.map((value, i) => Math.abs(value - wanted[i])));
      agreeing += Number(largest(got) === largest(wanted));
    }
    const result = await measure(tinyModel(), rows, settings);
    expect(result).to.include({
      samples: 40,
      maxError,
      argmaxAgreement: agreeing / 40,
      reference: "onnxruntime",
    });
    expect(result.histogram.reduce((total, { samples }) => total + samples, 0)).to.equal(40);
    expect(result.histogram.at(-1)!.upTo).to.be.within(
      result.maxRelativeError,
      2.5 * result.maxRelativeError,
    );
    expect(result.said).not.to.contain("stands in");
  });

  it("counts a near tie that rounding turns as another class", async () => {
    const model = { inputs: { x: { shape: [1, 2] } }, outputs: ["y"], nodes: [node("Relu", ["x"], "y")] };
    const result = await measure(
      model,
      [
        [0.5, 0.500001],
        [0.1, 0.9],
      ],
      { range: [-1, 1] },
    );
    expect(result).to.include({ argmaxAgreement: 0.5, hasClasses: true });
  });

  it("says when the data stands in as calibration", async () => {
    const result = await measure(
      tinyModel(),
      rowsOf(20).map((row) => row.map((value) => 100 * value)),
    );
    expect(result.said).to.contain("this data stands in as calibration");
    expect(result.outOfRange).to.include({ inputs: 0, inner: 0 });
  });

  for (const batch of [1, 3, "n"]) {
    it(`takes one sample a row, and counts those out of range, with a batch of ${batch}`, async () => {
      const result = await measure(classifier(batch), rowsOf(8).with(4, [0, 9, 0, 0]), { range: [-1, 1] });
      expect(result).to.include({ samples: 8, argmaxAgreement: 7 / 8, overTolerance: 0 });
      expect(result.outOfRange).to.include({ inputs: 1, inner: 0 });
      expect(result.outOfRange.examples[0].problem).to.match(/^Sample 5 .* the value 9/);
    });
  }

  for (const batch of [1, 2]) {
    it(`finds the sample that goes out of range inside a circuit with a batch of ${batch}`, async () => {
      const calibration = scratchFile("0.9,0\n0.8,0", "csv");
      const rows = [
        [0.9, 0],
        [0.5, 0],
        [0.7, 0],
      ];
      const { outOfRange, hasClasses } = await measure(spike(batch), rows, { calibration });
      expect({ ...outOfRange, hasClasses }).to.include({ inputs: 0, inner: 1, hasClasses: false });
      expect(outOfRange.examples[0].problem).to.match(/^Sample 2 .* the Relu node "y"/);
    });
  }

  it("blames the layer whose rounding causes the error", async () => {
    const model: TestModel = {
      inputs: { x: { shape: [1, 2] } },
      outputs: ["y"],
      weights: { exact: { shape: [2, 2], data: [0.5, 0, 0, 0.5] }, rough: randomTensor([2, 2], 3) },
      nodes: [
        node("Mul", ["x", "x"], "square"),
        node("MatMul", ["square", "exact"], "half"),
        node("MatMul", ["half", "rough"], "y"),
      ],
    };
    const { layers, maxRelativeError } = await measure(
      model,
      [
        [1, 2],
        [2, -1],
      ],
      { range: [-2, 2] },
    );
    expect(layers.map(({ name }) => name)).to.deep.equal(["y"]);
    expect(layers[0].error).to.be.within(maxRelativeError / 3, 1.01 * maxRelativeError);
  });

  it("falls back on its own evaluation where onnxruntime rejects the model, and says so", async () => {
    // The file's second byte is its IR version.
    const result = await measure(buildModel(classifier(1)).with(1, 31), rowsOf(5));
    expect(result).to.include({ reference: "lemma", argmaxAgreement: 1, overTolerance: 0 });
    expect(result.said).to.contain("Lemma's own float evaluation stands in");
  });

  it("gives the install command where onnxruntime is missing", async () => {
    const loader = Module as unknown as { _load(name: string, ...rest: unknown[]): unknown };
    const original = loader._load;
    loader._load = (name, ...rest) => {
      if (name === "onnxruntime-node") throw new Error(`Cannot find module '${name}'`);
      return original(name, ...rest);
    };
    try {
      await expect(loadRuntime()).to.be.rejectedWith("not installed. Install it with: npm install");
    } finally {
      loader._load = original;
    }
  });

  for (const visibility of [
    { inputs: "public", outputs: "committed" },
    { inputs: "committed", weights: "private" },
    { outputs: "class" },
  ] as const) {
    it(`is measured with the visibility ${JSON.stringify(visibility)}`, async () => {
      const result = await measure(tinyModel(), rowsOf(10), { visibility });
      expect(result).to.include({ argmaxAgreement: 1, overTolerance: 0 });
    });
  }
});

describe("the solver that measures accuracy", () => {
  const cases: Record<string, [TestModel | Uint8Array, Settings]> = {
    "small numbers": [tinyModel(), {}],
    "numbers past 2^53": [tinyModel(), { tolerance: 1e-9 }],
    "tables and division": [classifier(1), {}],
    commitments: [
      tinyModel(),
      { visibility: { inputs: "committed", weights: "private", outputs: "committed" } },
    ],
  };
  for (const [name, [model, settings]] of Object.entries(cases)) {
    it(`gives the prover's outputs, and its failures, with ${name}`, async () => {
      const compiled = await programOf(model, { ...settings, range: [-1, 1] }).compile(undefined, notebook());
      const solver = new Solver(compiled);
      for (const row of rowsOf(12)) {
        const inputs = encodeInput(compiled.signature.inputs, await loadInput(row), notebook());
        const { y } = execute(compiled, inputs, parseContext()).outputs;
        expect(Array.from(solver.run(inputs)[0])).to.deep.equal(y.map(Number));
        const { min, max } = compiled.signature.inputs[0];
        for (const outside of [min - 1n, 4n * max]) {
          expect(() => solver.run(inputs.with(2, outside))).to.throw(UnsatisfiedError, 'the input "x"');
        }
      }
    });
  }
});
