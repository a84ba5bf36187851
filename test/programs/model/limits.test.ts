import fs from "node:fs";
import { expect } from "chai";
import { modelProgram } from "../../../src/programs/model";
import { LemmaError } from "../../../src/support/errors";
import { seededRandom } from "../../../src/support/random";
import { buildModel, ints, node, randomTensor, type TestModel } from "../../helpers/onnx";
import { notebook, oneNode, programOf, scratchFile, stored } from "./harness";

/** A refusal must come before any scale is searched for, and so before any progress. */
function refusal(
  inputs: Record<string, number[]>,
  nodes: TestModel["nodes"],
  weights?: TestModel["weights"],
) {
  const shapes = Object.fromEntries(Object.entries(inputs).map(([name, shape]) => [name, { shape }]));
  const reporter = { note: () => {}, progress: (step: string) => expect.fail(`It went on to ${step}`) };
  return expect(programOf({ inputs: shapes, nodes, weights, outputs: ["y"] }).compile(undefined, reporter));
}

describe("a model past a limit is refused at once, with the figure", () => {
  it("for its file", async () => {
    const model = scratchFile("");
    fs.truncateSync(model, 2 ** 29 + 1);
    await expect(modelProgram("test", { model, curve: "bn254" }).identify()).to.be.rejectedWith(
      "536870913 bytes, over the limit",
    );
  });

  it("for an input", () =>
    refusal({ x: [1e6, 1e6] }, [node("Relu", ["x"], "y")]).to.be.rejectedWith(
      "1,000,000,000,000 values, over the limit of 16,777,216",
    ));

  it("for a tensor that it would make", () =>
    refusal({ x: [1] }, [node("Expand", ["x", "shape"], "y")], {
      shape: ints(2 ** 20, 2 ** 20),
    }).to.be.rejectedWith("values, over the limit"));

  it("for its arithmetic", () =>
    refusal({ x: [1500, 1500] }, [node("MatMul", ["x", "x"], "y")]).to.be.rejectedWith(
      /3,3\d\d,\d+,\d+ operations, over the limit/,
    ));

  it("for its constraints", () =>
    refusal({ x: [1200, 1000] }, [node("Tanh", ["x"], "y")]).to.be.rejectedWith(
      "at least 69,600,000 constraints, over the limit of 67,108,864",
    ));
});

describe("a mutated model", () => {
  const w = (...shape: number[]) => stored(randomTensor(shape, 1));
  const x = (...shape: number[]) => randomTensor(shape, 2);
  const originals = [
    oneNode("Conv", [x(1, 2, 3, 3), w(2, 1, 1, 1)], {
      attributes: { group: 2, pads: [1, 1, 1, 1], strides: [2, 1] },
    }),
    oneNode("ConvTranspose", [x(1, 1, 2), w(1, 1, 2)], { attributes: { strides: [2], dilations: [1] } }),
    oneNode("MaxPool", [x(1, 1, 4)], { attributes: { kernel_shape: [2], ceil_mode: 1 }, outputs: 2 }),
    oneNode("Resize", [x(2, 2), undefined, stored({ shape: [2], data: [1, 2] })], {
      attributes: { mode: "cubic" },
    }),
    oneNode("GRU", [x(1, 1, 1), w(1, 3, 1), w(1, 3, 1)], { attributes: { hidden_size: 1 } }),
    oneNode("GatherND", [x(2, 2), { ...ints(1, 0), shape: [2, 1] }], { attributes: { batch_dims: 1 } }),
    oneNode("Slice", [x(3, 2), stored(ints(1)), stored(ints(3))]),
    oneNode("Einsum", [x(2, 2), w(2)], { attributes: { equation: "...j,j->..." } }),
  ].map(({ model }) => buildModel(model));

  it("compiles or gets a clear error", async () => {
    const random = seededRandom(1);
    const below = (limit: number) => Math.floor(random() * limit);
    let refused = 0;
    for (let round = 0; round < 1200; round++) {
      const bytes = Uint8Array.from(originals[round % originals.length]);
      bytes[below(bytes.length)] = below(round % 3 === 0 ? 256 : 8);
      await programOf(bytes)
        .compile(undefined, notebook())
        .catch((error: unknown) => (error instanceof LemmaError ? refused++ : Promise.reject(error)));
    }
    expect(refused).to.be.within(600, 1100);
  });
});
