// Faults that other systems of this kind have shipped. Commitments have theirs in test/circuit.
import { expect } from "chai";
import { Hint } from "../../../src/circuit/circuit";
import { solve } from "../../../src/circuit/witness";
import { encodeInput } from "../../../src/inputs/encode";
import { parseContext } from "../../../src/receipt/context";
import { execute } from "../../../src/receipt/execution";
import { unconstrainedWires } from "../../circuit/audit";
import { ints, node, randomTensor, scalar, type TestTensor, tinyModel } from "../../helpers/onnx";
import * as harness from "./harness";

const { expectAgreement, inputOf, modelOf, notebook, oneNode, programOf, runLemma, stored } = harness;
const list = (...data: number[]): TestTensor => ({ shape: [data.length], data });

async function outputsOf(...args: Parameters<typeof oneNode>) {
  const { model, feeds } = oneNode(...args);
  return (await expectAgreement(model, feeds)).outputs;
}

describe("a dishonest prover", () => {
  const ties = list(0.5, -1, 0.5, 0, -1);
  const cases: [string, ...Parameters<typeof oneNode>][] = [
    ["forge a maximum", "ReduceMax", [ties]],
    ["forge a minimum", "ReduceMin", [ties]],
    ["choose among equal winners", "ArgMax", [ties]],
    ["forge a top k", "TopK", [ties, stored(ints(3))], { outputs: 2 }],
    ["give zero a sign", "Sign", [list(0, -0.5, 0.5)]],
    ["give a ReLU's zero a sign", "Relu", [list(0, -0.5, 0.5)]],
    ["choose among quotients", "Div", [list(1, -1, 0), list(3, 0.5, -2)]],
    ["choose among integer quotients", "Div", [ints(7, -7, 6), ints(2, 2, -3)]],
    ["choose among reciprocals", "Reciprocal", [list(3, -0.5)]],
    ["choose among roots", "Sqrt", [list(0, 2, 4)]],
    ["read another place than the index names", "Gather", [list(1, 1, 2), ints(0, -1)]],
    ["write another place than the index names", "ScatterElements", [list(1, 1, 2), ints(1), list(1)]],
    ["choose a logarithm's segment", "Log", [list(1, 2, 0.3)]],
    ["choose a softmax", "Softmax", [ties]],
  ];
  for (const [lie, ...args] of cases) {
    it(`cannot ${lie}`, async () => {
      const { model, feeds } = oneNode(...args);
      const { compiled, inputs } = await expectAgreement(model, feeds);
      expect(unconstrainedWires(compiled.circuit, [...inputs, 0n])).to.deep.equal([]);
    });
  }

  it("cannot take an input from outside its range", async () => {
    const feeds = { x: randomTensor([1, 4], 1) };
    const { compiled, inputs } = await runLemma(tinyModel(), feeds, { range: [-1, 1] });
    const { min, max } = compiled.signature.inputs[0];
    const holds = (value: bigint) =>
      solve(compiled.circuit, [...inputs.with(2, value), 0n], () => {}).firstViolation() === undefined;
    expect([min - 1n, min, max, max + 1n, 2n ** 200n].map(holds)).to.deep.equal([
      false,
      true,
      true,
      false,
      false,
    ]);
  });

  it("cannot take a private weight from outside its range", async () => {
    const visibility = { weights: "private" } as const;
    const program = programOf(tinyModel(), { range: [-1, 1], visibility });
    const { circuit, signature, weights } = await program.compile(undefined, notebook());
    const { max } = signature.weights![0];
    const holds = (value: bigint) => {
      const given = [0n, 0n, 0n, 0n, value, ...weights!.values.slice(1)];
      const inputs = Array.from({ length: circuit.inputCount }, (_, i) => given[i] ?? 0n);
      return solve(circuit, inputs, () => {}).firstViolation() === undefined;
    };
    expect([max, max + 1n].map(holds)).to.deep.equal([true, false]);
  });

  it("cannot divide by zero, take the root of a negative, or index past the end", async () => {
    for (const [op, operands, bad] of [
      ["Div", [list(0), list(1)], 0n],
      ["Sqrt", [list(1)], -1n],
      ["Log", [list(1)], 0n],
      ["Gather", [list(1, 2), ints(0)], 2n],
    ] as const) {
      const { model, feeds } = oneNode(op, [...operands]);
      const { compiled, inputs } = await runLemma(model, feeds);
      for (const guess of [undefined, 0, 1]) {
        const forged = solve(
          compiled.circuit,
          [...inputs.with(-1, bad), 0n],
          ({ hint, firstWire }, assignment) => {
            if (guess !== undefined && (hint === Hint.Quotient || hint === Hint.Root))
              assignment.set(firstWire, guess);
          },
        );
        expect(forged.firstViolation(), op).to.not.equal(undefined);
      }
    }
  });
});

describe("a model's meaning", () => {
  it("breaks ties as ONNX does", async () => {
    expect((await outputsOf("ArgMax", [list(0.1, 0.7, 0.7)])).y0).to.deep.equal([1]);
    expect((await outputsOf("TopK", [list(3, 1, 3, 3), stored(ints(2))], { outputs: 2 })).y1).to.deep.equal([
      0, 2,
    ]);
  });

  it("cuts an integer quotient toward zero", async () => {
    expect((await outputsOf("Div", [ints(5, -5, 8), stored(scalar(3, "int64"))])).y0).to.deep.equal([
      1, -1, 2,
    ]);
  });

  it("passes no integer through a float", async () => {
    const { y0 } = await outputsOf("Add", [ints(16777217, 2n ** 53n), stored(ints(0, 2n ** 60n + 1n))]);
    expect(y0).to.deep.equal([16777217, String(2n ** 60n + 2n ** 53n + 1n)]);
  });

  it("floors a whole quotient of floats to itself", async () => {
    const feeds = { x: list(3, 6, -9, 10) };
    const nodes = [node("Div", ["x", "three"], "q"), node("Floor", ["q"], "y")];
    const { outputs } = await expectAgreement(
      modelOf(feeds, nodes, { weights: { three: scalar(3) } }),
      feeds,
    );
    expect(outputs.y).to.deep.equal([1, 2, -3, 3]);
  });

  it("keeps a mask of minus infinity", async () => {
    const feeds = { x: list(0.3, 5, -0.2) };
    const nodes = [node("Add", ["x", "mask"], "masked"), node("Softmax", ["masked"], "y")];
    const { outputs } = await expectAgreement(
      modelOf(feeds, nodes, { weights: { mask: list(0, -Infinity, 0) } }),
      feeds,
    );
    expect(outputs.y[1]).to.equal(0);
  });

  it("holds on ordinary inputs other than the one it was set up with", async () => {
    const nodes = [
      node("LayerNormalization", ["x", "scale"], "n"),
      node("Exp", ["n"], "e"),
      node("Softmax", ["e"], "y"),
    ];
    const model = modelOf({ x: list(1, 2, 3, 4) }, nodes, { weights: { scale: list(1, 1, 1, 1) } });
    const compiled = await programOf(model).compile(
      await inputOf({ x: list(0.1, 0.2, 0.3, 0.5) }),
      notebook(),
    );
    for (const x of [list(0, 0, 0, 0), list(2, 2, 2, 2), list(-2, 2, -2, -2), list(0.001, 0, 0, 0)]) {
      const { outputs } = execute(
        compiled,
        encodeInput(compiled.signature.inputs, await inputOf({ x }), notebook()),
        parseContext(),
      );
      expect(outputs.y.reduce<number>((total, share) => total + Number(share), 0)).to.be.closeTo(1, 0.02);
    }
  });

  it("follows a sigmoid that is written out, over the whole of a wide range", async () => {
    const nodes = [
      node("Neg", ["x"], "n"),
      node("Exp", ["n"], "e"),
      node("Add", ["e", "one"], "d"),
      node("Reciprocal", ["d"], "y"),
    ];
    for (const x of [list(1, -2), list(90, -90)]) {
      await expectAgreement(
        modelOf({ x }, nodes, { weights: { one: scalar(1) } }),
        { x },
        { range: [-100, 100] },
      );
    }
  });

  it("gives a distance near 0, where rounding can take its square below 0", async () => {
    const nodes = [
      node("Mul", ["x", "x"], "square"),
      node("Mul", ["x", "twice"], "cross"),
      node("Sub", ["square", "cross"], "part"),
      node("Add", ["part", "centre"], "sum"),
      node("Sqrt", ["sum"], "y"),
    ];
    const x = list(...Array.from({ length: 20 }, (_, i) => 0.7 + i / 5000));
    const model = modelOf({ x }, nodes, { weights: { twice: scalar(1.4), centre: scalar(0.49) } });
    const { outputs } = await runLemma(model, { x }, { range: [-4, 4] });
    for (const distance of outputs.y) expect(distance).to.be.within(0, 0.1);
  });

  it("warns where the circuit is unlike the float model", async () => {
    const { model, feeds } = oneNode("Relu", [list(1e-4, 2e-4)]);
    const { notes } = await runLemma(model, feeds, { range: [-100, 100] });
    expect(notes.join()).to.contain("Warning: on this input, the outputs differ from the float model's");
  });
});
