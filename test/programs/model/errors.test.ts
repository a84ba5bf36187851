import { expect } from "chai";
import { modelProgram } from "../../../src/programs/model";
import { LemmaError } from "../../../src/support/errors";
import { ints, node, randomTensor, type TestModel, tinyModel } from "../../helpers/onnx";
import { type Feeds, inputOf, modelOf, notebook, oneNode, programOf, type Settings, stored } from "./harness";

const feeds = { x: randomTensor([1, 4], 1) };

async function refusal(
  model: TestModel | Uint8Array,
  given: Feeds = feeds,
  settings?: Settings,
): Promise<string> {
  const error = await programOf(model, settings)
    .run(await inputOf(given), notebook())
    .then(
      () => expect.fail("It was accepted"),
      (error: unknown) => error,
    );
  expect(error).to.be.instanceOf(LemmaError);
  return (error as LemmaError).message;
}

describe("a model that cannot be used", () => {
  it("is missing", async () => {
    const program = modelProgram("test", { model: "no/such.onnx", curve: "bn254" });
    await expect(program.identify()).to.be.rejectedWith('The model "no/such.onnx" does not exist');
  });

  for (const [text, message] of [
    ["", "is empty"],
    ['{"layers": []}', "is not an ONNX file"],
    ["PK\x03\x04", "a zip file"],
    ["version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"],
  ]) {
    it(message, async () => expect(await refusal(Buffer.from(text))).to.contain(message));
  }

  it("is cut short, at any length", async () => {
    const whole = tinyModel();
    for (let length = 2; length < whole.length; length++) {
      expect(await refusal(whole.subarray(0, length))).to.contain("cut short or damaged");
    }
  });

  it("has unsupported operators, which are listed at once with their nodes", async () => {
    const nodes = [
      { ...node("Det", ["x"], "a"), name: "first" },
      { ...node("Frobnicate", ["a"], "b"), name: "second", domain: "com.example" },
      { ...node("Det", ["b"], "c"), name: "third" },
      node("constructor", ["c"], "y"),
    ];
    expect(await refusal(modelOf(feeds, nodes))).to.contain(
      '"Det" (in "first", "third"); "com.example.Frobnicate" (in "second"); "constructor" (in "y")',
    );
  });

  it("has an attribute that Lemma does not know", async () => {
    const model = modelOf(feeds, [node("Relu", ["x"], "y", { slope: 2 })]);
    expect(await refusal(model)).to.contain('In the Relu node "y": The attribute "slope" is not supported');
  });

  it("has too old an opset", async () => {
    expect(await refusal(modelOf(feeds, [node("Relu", ["x"], "y")], { opset: 6 }))).to.contain("has opset 6");
  });

  it("has shapes that do not fit", async () => {
    const { model, feeds } = oneNode("MatMul", [randomTensor([1, 4], 1), stored(randomTensor([3, 2], 2))]);
    expect(await refusal(model, feeds)).to.contain("[1, 4] cannot be multiplied by [3, 2]");
  });

  it("has a cycle", async () => {
    const model = modelOf(feeds, [node("Add", ["x", "y"], "a"), node("Relu", ["a"], "y")]);
    expect(await refusal(model)).to.contain('Nothing gives the value "y"');
  });

  it("has a shape that depends on its input", async () => {
    const { model, feeds } = oneNode("Reshape", [randomTensor([4], 1), ints(2, 2)]);
    expect(await refusal(model, feeds)).to.contain("a circuit's shape is fixed");
  });

  it("has NaN for a weight", async () => {
    const { model, feeds } = oneNode("Add", [randomTensor([1], 1), stored({ shape: [1], data: [NaN] })]);
    expect(await refusal(model, feeds)).to.contain("gives NaN");
  });
});

describe("an input that a model cannot take", () => {
  const given = (...data: number[]) => ({ x: { shape: [data.length], data } });

  it("has the wrong size", async () => {
    expect(await refusal(tinyModel(), given(1, 2, 3))).to.contain(
      '"x" 3 values in the shape [3], but it takes 4',
    );
  });

  it("has NaN", async () => {
    expect(await refusal(tinyModel(), given(1, 2, NaN, 4))).to.contain('"x" the value NaN at place 2');
  });

  it("is out of range", async () => {
    const message = await refusal(tinyModel(), given(0, 255, 0, 0), { range: [0, 1] });
    expect(message)
      .to.contain('"x" the value 255 at place 1, outside its range [0, 1]')
      .and.to.contain("`range`");
  });

  it("is not one that the range names", async () => {
    expect(await refusal(tinyModel(), feeds, { range: { z: [0, 1] } })).to.contain(
      'names "z", which is not an input',
    );
  });
});
