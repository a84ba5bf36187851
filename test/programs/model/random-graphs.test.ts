import { expect } from "chai";
import fc from "fast-check";
import { unconstrainedWires } from "../../circuit/audit";
import { float, ints, node, randomTensor, scalar, type TestNode, type TestTensor } from "../../helpers/onnx";
import { expectAgreement, modelOf, runLemma } from "./harness";

const SHAPE = [1, 2, 3, 3];

/** Takes two earlier values, of which it may use either, and gives a new one of the same shape. */
type Layer = (
  a: string,
  b: string,
  out: string,
  store: (tensor: TestTensor) => string,
  seed: number,
) => TestNode[];

const unary =
  (op: string, attributes?: TestNode["attributes"]): Layer =>
  (a, _, out) => [node(op, [a], out, attributes)];
const binary =
  (op: string): Layer =>
  (a, b, out) => [node(op, [a, b], out)];
const weighted =
  (op: string, shapes: number[][], attributes?: TestNode["attributes"]): Layer =>
  (a, _, out, store, seed) => [
    node(op, [a, ...shapes.map((shape, i) => store(randomTensor(shape, seed + i)))], out, attributes),
  ];
const window = { kernel_shape: [2, 2], pads: [1, 0, 0, 1] };

const LAYERS: Layer[] = [
  ..."Relu Neg Abs Tanh Sigmoid Erf Sin Atan Softplus Softsign Elu HardSwish Softmax LogSoftmax"
    .split(" ")
    .map((op) => unary(op)),
  ..."Add Sub Mul Max Min MatMul".split(" ").map(binary),
  unary("LeakyRelu", { alpha: float(0.2) }),
  unary("Transpose", { perm: [0, 1, 3, 2] }),
  unary("MaxPool", window),
  unary("AveragePool", window),
  weighted("Add", [[2, 1, 3]]),
  weighted("Mul", [[3]]),
  weighted("MatMul", [[3, 3]]),
  weighted("Conv", [[2, 2, 2, 2], [2]], window),
  weighted("ConvTranspose", [[2, 1, 2, 2]], { ...window, group: 2 }),
  weighted("LayerNormalization", [[3, 3]], { axis: 2, epsilon: float(0.01) }),
  (a, b, out, store) => [
    node("Abs", [b], `${out}a`),
    node("Add", [`${out}a`, store(scalar(0.5))], `${out}b`),
    node("Div", [a, `${out}b`], out),
  ],
  (a, _, out) => [node("Abs", [a], `${out}a`), node("Sqrt", [`${out}a`], out)],
  (a, b, out) => [node("Less", [a, b], `${out}a`), node("Where", [`${out}a`, b, a], out)],
  (a, b, out, store) => [node("ReduceSum", [a, store(ints(1))], `${out}a`), node("Sub", [b, `${out}a`], out)],
  (a, _, out, store) => [node("Gather", [a, store(ints(2, 0, 2))], out, { axis: 3 })],
];

const steps = fc.array(fc.tuple(fc.nat(LAYERS.length - 1), fc.nat()), { minLength: 2, maxLength: 7 });

function graphOf(chosen: [layer: number, other: number][], seed: number, scale: number) {
  const feeds = { v0: randomTensor(SHAPE, seed, scale) };
  const weights: Record<string, TestTensor> = {};
  const store = (tensor: TestTensor) => {
    const name = `w${Object.keys(weights).length}`;
    weights[name] = tensor;
    return name;
  };
  const nodes = chosen.flatMap(([layer, other], i) =>
    LAYERS[layer](`v${i}`, `v${other % (i + 1)}`, `v${i + 1}`, store, seed + 2 * i + 1),
  );
  return { model: modelOf(feeds, nodes, { weights }), feeds };
}

describe("random small graphs", () => {
  const graphs = fc.tuple(steps, fc.nat(1e6), fc.constantFrom(0.1, 1, 4)).map((args) => graphOf(...args));

  it("agree with onnxruntime", async () => {
    const agrees = fc.asyncProperty(
      graphs,
      async ({ model, feeds }) => void (await expectAgreement(model, feeds)),
    );
    await fc.assert(agrees, { seed: 1, numRuns: 100 });
  });

  it("give the same outputs in the order that suits a split", async () => {
    let reordered = 0;
    for (const { model, feeds } of fc.sample(graphs, { seed: 3, numRuns: 25 })) {
      const plain = await runLemma(model, feeds);
      const { outputs, compiled } = await runLemma(model, feeds, {
        maxConstraints: Math.max(4096, plain.constraints),
      });
      expect(outputs).to.deep.equal(plain.outputs);
      if (compiled.circuit.labels.length > plain.compiled.circuit.labels.length) reordered++;
    }
    expect(reordered).to.be.above(5);
  });

  it("leave no wire unconstrained", async () => {
    for (const { model, feeds } of fc.sample(graphs, { seed: 2, numRuns: 25 })) {
      const { compiled, inputs } = await expectAgreement(model, feeds);
      expect(unconstrainedWires(compiled.circuit, [...inputs, 0n])).to.deep.equal([]);
    }
  });

  it("leave one once a product's constraint is taken out", async () => {
    const feeds = { x: randomTensor([3], 1) };
    const nodes = [
      node("Mul", ["x", "x"], "square"),
      node("Relu", ["x"], "r"),
      node("Sub", ["square", "r"], "y"),
    ];
    const { compiled, inputs } = await expectAgreement(modelOf(feeds, nodes), feeds);
    const { circuit, layers } = compiled;
    const product = 3 * layers[0].constraints;
    const planted = { ...circuit, rows: circuit.rows.slice().fill(0, product, product + 3) };
    expect(unconstrainedWires(planted, [...inputs, 0n])).to.have.length(1);
  });
});
