import fs from "node:fs";
import { expect } from "chai";
import { encodeCircuit } from "../../../src/circuit/file";
import { encodeInput } from "../../../src/inputs/encode";
import { parseContext } from "../../../src/receipt/context";
import { execute } from "../../../src/receipt/execution";
import { buildModel, ints, node, randomTensor, type TestModel, tinyModel } from "../../helpers/onnx";
import * as harness from "./harness";

const { expectAgreement, expectClose, inputOf, modelOf, notebook, programOf, runLemma, runOnnxRuntime } =
  harness;

const network: TestModel = {
  inputs: { x: { shape: ["batch", 1, 8, 8] } },
  outputs: ["y"],
  weights: {
    filters: randomTensor([3, 1, 3, 3], 1),
    bias: randomTensor([3], 2),
    dense: randomTensor([27, 5], 3),
    shape: ints(-1, 27),
  },
  nodes: [
    node("Conv", ["x", "filters", "bias"], "c"),
    node("Relu", ["c"], "r"),
    node("MaxPool", ["r"], "p", { kernel_shape: [2, 2], strides: [2, 2] }),
    node("Reshape", ["p", "shape"], "f"),
    node("MatMul", ["f", "dense"], "y"),
  ],
};
const image = (seed: number, batch = 1) => ({ x: randomTensor([batch, 1, 8, 8], seed) });

describe("compiling a model", () => {
  it("stays within 1% on inputs that it has not seen, given only their range", async () => {
    const compiled = await programOf(network, { range: [-1, 1] }).compile(undefined, notebook());
    for (let seed = 10; seed < 30; seed++) {
      const inputs = encodeInput(compiled.signature.inputs, await inputOf(image(seed)), notebook());
      const { y } = await runOnnxRuntime(buildModel(network), image(seed));
      expectClose(execute(compiled, inputs, parseContext()).outputs.y, y.data as Float32Array, false, "y");
    }
  });

  it("works on BLS12-381", () => expectAgreement(network, image(1), { curve: "bls12-381" }));

  it("takes an open dimension from the sample", async () => {
    const { compiled } = await expectAgreement(network, image(1, 3));
    expect(compiled.signature.inputs[0].shape).to.deep.equal([3, 1, 8, 8]);
  });

  for (const scale of [1e-6, 1e6]) {
    it(`finds the scales for inputs of about ${scale}`, async () => {
      const feeds = { x: randomTensor([4], 1, scale) };
      await expectAgreement(modelOf(feeds, [node("Relu", ["x"], "r"), node("Mul", ["r", "x"], "y")]), feeds);
    });
  }

  it("gives the same circuit each time, and for any sample once the range is stated", async () => {
    const circuits = [];
    for (const seed of [1, 2]) {
      const compiled = await programOf(network, { range: [-1, 1] }).compile(
        await inputOf(image(seed)),
        notebook(),
      );
      circuits.push(Buffer.concat([...encodeCircuit(compiled.circuit)]));
    }
    expect(circuits[0].equals(circuits[1])).to.equal(true);
  });

  it("keeps the sample's values out of the key's settings", async () => {
    const program = programOf(network);
    const [first, second] = [
      await program.identify(await inputOf(image(1))),
      await program.identify(await inputOf(image(2))),
    ];
    expect(first).to.deep.equal(second);
    expect(first.settings["range of x"]).to.equal("-2,2");
  });

  it("takes its range from calibration data", async () => {
    const rows = [1, 2, 3].map((seed) => randomTensor([4], seed, 100).data);
    const calibration = harness.scratchFile(JSON.stringify(rows), "json");
    const { compiled } = await runLemma(tinyModel(), { x: randomTensor([1, 4], 9) }, { calibration });
    expect(compiled.identity.settings["range of x"]).to.equal("-512,512");
  });

  it("says which range it assumed", async () => {
    const reporter = notebook();
    await programOf(tinyModel()).compile(undefined, reporter);
    expect(reporter.notes.join()).to.contain('"x" may lie in [-4, 4], as no range or sample was given');
  });

  it("spends nothing on constants, or on values that no output reads", async () => {
    const feeds = { x: randomTensor([1, 1, 5], 1) };
    const pool = node("MaxPool", ["x"], "p", { kernel_shape: [1], strides: [4] });
    const plain = await runLemma(modelOf(feeds, [pool, node("Relu", ["p"], "y")]), feeds, { range: [-1, 1] });
    const nodes = [
      node("Relu", ["minus"], "zero"),
      node("Add", ["x", "zero"], "same"),
      node("Softmax", ["x"], "unused"),
      node("Relu", ["same"], "r"),
      node("Pad", ["r", "crop"], "first"),
      node("Pad", ["r", "rest"], "last"),
      node("Concat", ["first", "last"], "y", { axis: 2 }),
    ];
    const weights = {
      minus: { shape: [1], data: [-1] },
      crop: ints(0, 0, 0, 0, 0, -4),
      rest: ints(0, 0, -4, 0, 0, 0),
    };
    const { compiled } = await expectAgreement(modelOf(feeds, nodes, { weights }), feeds, { range: [-1, 1] });
    expect(compiled.layers.map(({ operator }) => operator)).to.not.include.members(["Softmax"]);
    const relus = (layers: typeof compiled.layers) => layers.filter(({ operator }) => operator === "Relu");
    const [ours, theirs] = [relus(compiled.layers), relus(plain.compiled.layers)];
    expect(ours).to.have.length(1);
    // Two values of the five, give or take a bit of precision.
    expect(ours[0].constraints).to.be.closeTo(theirs[0].constraints, 4);
  });

  it("charges nothing for linear layers", async () => {
    const { compiled } = await expectAgreement(network, image(1));
    const cost = (operator: string) =>
      compiled.layers.find((layer) => layer.operator === operator)!.constraints;
    expect(cost("Conv")).to.equal(0);
    expect(cost("MaxPool")).to.be.above(0);
  });

  it("reports its progress", async () => {
    const steps = new Set<string>();
    await programOf(network).compile(undefined, {
      note: () => {},
      progress: (step, done) => void (done === 1 && steps.add(step)),
    });
    expect([...steps]).to.deep.equal(["Choosing scales", "Building the circuit"]);
  });

  it("proves the mnist example's digit as onnxruntime sees it", async () => {
    const model = fs.readFileSync("examples/mnist/model.onnx");
    const [data] = JSON.parse(fs.readFileSync("examples/mnist/digit.json", "utf8")).input_data;
    const feeds = { image: { shape: [1, 1, 28, 28], data } };
    const { outputs } = await runLemma(model, feeds, { range: [0, 1] });
    expectClose(
      outputs.logits,
      (await runOnnxRuntime(model, feeds)).logits.data as Float32Array,
      false,
      "logits",
    );
  });
});
