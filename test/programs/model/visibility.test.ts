import { expect } from "chai";
import { CURVE_NAMES } from "../../../src/circuit/field";
import { encodeCircuit } from "../../../src/circuit/file";
import { solve, UnsatisfiedError } from "../../../src/circuit/witness";
import type { Visibility } from "../../../src/programs/model/visibility";
import { parseContext } from "../../../src/receipt/context";
import { execute } from "../../../src/receipt/execution";
import { commitmentsIn, faultOfOpening, valuesIn } from "../../../src/receipt/opening";
import { unconstrainedWires } from "../../circuit/audit";
import { buildModel, node, randomTensor, type TestModel, tinyModel } from "../../helpers/onnx";
import { expectClose, inputOf, notebook, programOf, runLemma, runOnnxRuntime } from "./harness";

const X = { x: { shape: [1, 4], data: [0.5, -0.25, 0.75, -1] } };
const range: [number, number] = [-1, 1];

const ABC = { a: randomTensor([3], 1), b: randomTensor([3], 2), c: randomTensor([3], 3) };
const THREE_INPUTS: TestModel = {
  inputs: ABC,
  outputs: ["y", "z"],
  weights: { w: randomTensor([3], 4) },
  nodes: [node("Mul", ["a", "w"], "p"), node("Add", ["p", "b"], "y"), node("Mul", ["b", "c"], "z")],
};

describe("a model's visibility", () => {
  for (const curve of CURVE_NAMES) {
    it(`shows, commits to or hides each tensor as asked, and leaves no wire free, on ${curve}`, async () => {
      const visibility: Visibility = {
        inputs: { c: "public", a: "committed" },
        weights: "private",
        outputs: "committed",
      };
      const { compiled, inputs, outputs } = await runLemma(THREE_INPUTS, ABC, { range, curve, visibility });
      const wanted = await runOnnxRuntime(buildModel(THREE_INPUTS), ABC);
      for (const name of ["y", "z"])
        expectClose(outputs[name], wanted[name].data as Float32Array, false, name);

      const { shown, opening } = execute(compiled, inputs, parseContext());
      expect(shown.inputs).to.have.keys("c");
      expect(shown.outputs).to.deep.equal({});
      expect(shown.commitments!.inputs).to.have.keys("a");
      expect(valuesIn(opening).outputs).to.deep.equal(outputs);
      expect(faultOfOpening(compiled, shown.commitments!, opening)).to.equal(undefined);
      expect(commitmentsIn(execute(compiled, inputs, parseContext()).opening).inputs).not.to.deep.equal(
        shown.commitments!.inputs,
      );
      // c, then the commitments to a, y, z and the weights, then the context.
      expect(compiled.circuit.publicCount).to.equal(6);
      const all = [...inputs, ...compiled.weights!.values, 1n, 2n, 3n, 4n, 5n];
      expect(unconstrainedWires(compiled.circuit, all)).to.deep.equal([]);
    });
  }

  it("can show only the winning class", async () => {
    for (const seed of [1, 2, 3, 4]) {
      const scores = Array.from((await runOnnxRuntime(tinyModel(seed), X)).y.data as Float32Array);
      const { outputs, compiled } = await runLemma(tinyModel(seed), X, {
        range,
        visibility: { outputs: "class" },
      });
      expect(outputs).to.deep.equal({ class: [scores.indexOf(Math.max(...scores))] });
      expect(compiled.circuit.publicCount).to.equal(2);
    }
  });

  it("gives one circuit for models that differ only in private weights of like size", async () => {
    const weights = { w1: randomTensor([4, 5], 1), b1: randomTensor([5], 2), w2: randomTensor([5, 3], 3) };
    const nodes = [
      node("Gemm", ["x", "w1", "b1"], "h"),
      node("Relu", ["h"], "r"),
      node("MatMul", ["r", "w2"], "y"),
    ];
    const compile = (change: (value: number, i: number) => number) => {
      const changed = Object.entries(weights).map(([name, { shape, data }]) => [
        name,
        { shape, data: data.map(Number).map(change) },
      ]);
      const model = { inputs: X, outputs: ["y"], nodes, weights: Object.fromEntries(changed) };
      return programOf(model, { range, visibility: { weights: "private" } }).compile(undefined, notebook());
    };
    const first = await compile((value) => value);
    const second = await compile((value, i) => (Math.abs(value) < 0.1 ? 0 : value * (1 - 0.002 * (i % 5))));
    // A zero weight, had it been fixed, would have dropped a term.
    expect(second.weights!.values).to.include(0n);
    expect(first.weights!.values).not.to.include(0n);
    expect(second.weights).not.to.deep.equal(first.weights);
    expect(second.signature).to.deep.equal(first.signature);
    expect(second.layers).to.deep.equal(first.layers);
    expect(
      Buffer.concat(encodeCircuit(second.circuit)).equals(Buffer.concat(encodeCircuit(first.circuit))),
    ).to.equal(true);
  });

  it("holds each private weight to its range", async () => {
    const { compiled, inputs } = await runLemma(tinyModel(), X, {
      range,
      visibility: { weights: "private" },
    });
    const tooLarge = [
      ...inputs,
      ...compiled.weights!.values.with(0, compiled.signature.weights![0].max + 1n),
      1n,
      2n,
    ];
    expect(() => solve(compiled.circuit, tooLarge)).to.throw(UnsatisfiedError, "the weight");
    expect(solve(compiled.circuit, tooLarge, () => {}).firstViolation()).to.be.a("number");
  });

  const refusals: [Visibility, string][] = [
    [{ weights: "private" }, "the model has no weights that Lemma can hide"],
    [
      { inputs: { z: "public" } },
      'visibility.inputs names "z", which is not an input of the model. Its inputs are "x".',
    ],
  ];
  for (const [visibility, message] of refusals) {
    it(`says: ${message}`, async () => {
      const program = programOf(
        { inputs: X, outputs: ["y"], nodes: [node("Relu", ["x"], "y")] },
        { range, visibility },
      );
      await expect(program.compile(undefined, notebook())).to.be.rejectedWith(message);
      await expect(program.run(await inputOf(X), notebook())).to.be.rejectedWith(message);
    });
  }
});
