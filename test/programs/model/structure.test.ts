// Models that are more than one flat graph in one file.
import fs from "node:fs";
import path from "node:path";
import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import { expect } from "chai";
import * as onnx from "onnx-buf";
import { loadInput } from "../../../src/inputs/load";
import { modelProgram } from "../../../src/programs/model";
import { toOutputs } from "../../../src/receipt/outputs";
import {
  buildModel,
  float,
  ints,
  node,
  randomTensor,
  scalar,
  type TestModel,
  tinyModel,
} from "../../helpers/onnx";
import { scratchFolders } from "../../receipt/harness";
import * as harness from "./harness";

const { expectAgreement, expectClose, inputOf, modelOf, notebook, programOf, runLemma, runOnnxRuntime } =
  harness;
const parsed = (model: TestModel | Uint8Array) =>
  fromBinary(onnx.ModelProtoSchema, model instanceof Uint8Array ? model : buildModel(model));
const bytesOf = (model: onnx.ModelProto) => toBinary(onnx.ModelProtoSchema, model);
const feeds = { x: randomTensor([1, 4], 1) };

/** Gives the model's last node these subgraphs. */
function nested(outer: TestModel, subgraphs: Record<string, TestModel>): Uint8Array {
  const model = parsed(outer);
  for (const [name, inner] of Object.entries(subgraphs)) {
    const fields = { name, type: onnx.AttributeProto_AttributeType.GRAPH, g: parsed(inner).graph };
    model.graph!.node.at(-1)!.attribute.push(create(onnx.AttributeProtoSchema, fields));
  }
  return bytesOf(model);
}

async function expectSame(model: Uint8Array, given = feeds) {
  const [{ outputs }, expected] = [await runLemma(model, given), await runOnnxRuntime(model, given)];
  for (const [name, { data }] of Object.entries(expected))
    expectClose(outputs[name], data as Float32Array, false, name);
}

describe("a model with subgraphs", () => {
  const branches = {
    then_branch: modelOf({}, [node("Relu", ["x"], "yes")]),
    else_branch: modelOf({}, [node("Neg", ["x"], "no")]),
  };

  it("takes the branch that the input chooses", async () => {
    const nodes = [
      node("ReduceSum", ["x"], "sum"),
      node("Less", ["sum", "zero"], "low"),
      node("If", ["low"], "y"),
    ];
    const model = nested(modelOf(feeds, nodes, { weights: { zero: scalar(0) } }), branches);
    await expectSame(model, { x: { shape: [1, 4], data: [1, -3, 0.5, 0] } });
    await expectSame(model, { x: { shape: [1, 4], data: [1, 3, -0.5, 0] } });
  });

  const body = modelOf(
    { round: scalar(0, "int64"), go: scalar(1, "bool"), state: feeds.x },
    [node("Identity", ["go"], "again"), node("Mul", ["state", "x"], "next"), node("Neg", ["next"], "seen")],
    { outputs: ["again", "next", "seen"] },
  );

  it("unrolls a loop of a fixed length", async () => {
    const outer = modelOf(feeds, [node("Loop", ["count", "", "x"], ["last", "all"])], {
      weights: { count: scalar(3, "int64") },
    });
    await expectSame(nested(outer, { body }));
  });

  it("refuses a loop that never ends", async () => {
    const idle = modelOf(body.inputs as harness.Feeds, [], { outputs: ["go", "state"] });
    const endless = nested(modelOf(feeds, [node("Loop", ["", "", "x"], "last")]), { body: idle });
    await expect(runLemma(endless, feeds)).to.be.rejectedWith("steps, over the limit");
  });

  it("scans", async () => {
    const step = modelOf(
      { sum: randomTensor([1], 0), item: randomTensor([1], 0) },
      [node("Add", ["sum", "item"], "next"), node("Relu", ["next"], "seen")],
      { outputs: ["next", "seen"] },
    );
    const attributes = { num_scan_inputs: 1, scan_input_axes: [1], scan_input_directions: [1] };
    const outer = modelOf(feeds, [node("Scan", ["start", "x"], ["total", "all"], attributes)], {
      weights: { start: { shape: [1], data: [1] } },
    });
    await expectSame(nested(outer, { body: step }));
  });

  it("keeps lists of tensors", async () => {
    const nodes = [
      node("SplitToSequence", ["x"], "parts", { axis: 1, keepdims: 0 }),
      node("SequenceAt", ["parts", "minus"], "last"),
      node("SequenceErase", ["parts"], "rest"),
      node("SequenceInsert", ["rest", "last", "zero"], "turned"),
      node("ConcatFromSequence", ["turned"], "y", { axis: 0, new_axis: 1 }),
    ];
    await expectAgreement(
      modelOf(feeds, nodes, { weights: { minus: scalar(-1, "int64"), zero: scalar(0, "int64") } }),
      feeds,
    );
  });

  it("lists the unsupported operators inside them", async () => {
    const outer = modelOf(feeds, [node("If", ["yes"], "y")], { weights: { yes: scalar(1, "bool") } });
    const model = nested(outer, { ...branches, else_branch: modelOf({}, [node("Det", ["x"], "no")]) });
    await expect(programOf(model).identify()).to.be.rejectedWith('"Det" (in "no")');
  });
});

describe("a model with functions", () => {
  function withFunction(inner: ReturnType<typeof node> & { domain?: string }): Uint8Array {
    const model = parsed(
      modelOf(feeds, [{ ...node("Block", ["x"], "y", { slope: float(0.4) }), domain: "local" }]),
    );
    const [body] = parsed(modelOf({}, [inner])).graph!.node;
    for (const attribute of body.attribute) attribute.refAttrName = "slope";
    model.opsetImport.push(create(onnx.OperatorSetIdProtoSchema, { domain: "local", version: 1n }));
    const fields = {
      name: "Block",
      domain: "local",
      input: ["a"],
      output: ["b"],
      attribute: ["slope"],
      node: [body],
    };
    model.functions.push(create(onnx.FunctionProtoSchema, { ...fields, opsetImport: model.opsetImport }));
    return bytesOf(model);
  }

  it("passes them its attributes", () =>
    expectSame(withFunction(node("LeakyRelu", ["a"], "b", { alpha: float(0) }))));

  it("refuses one that calls itself", async () => {
    const model = withFunction({ ...node("Block", ["a"], "b", { slope: float(0) }), domain: "local" });
    await expect(runLemma(model, feeds)).to.be.rejectedWith("nests at least 33 graphs");
  });
});

describe("a model with external weights", () => {
  const scratch = scratchFolders();

  /** Saves the model in a folder of its own, and its weights in `file`, which it names as `location`. */
  function saved(location = "weights.bin", file = location) {
    const folder = path.join(scratch(), "model");
    fs.mkdirSync(folder);
    const model = parsed(tinyModel());
    let weights = Buffer.alloc(0);
    for (const tensor of model.graph!.initializer) {
      const fields = { location, offset: String(weights.length), length: String(tensor.rawData.length) };
      tensor.externalData = Object.entries(fields).map(([key, value]) =>
        create(onnx.StringStringEntryProtoSchema, { key, value }),
      );
      weights = Buffer.concat([weights, tensor.rawData]);
      Object.assign(tensor, {
        dataLocation: onnx.TensorProto_DataLocation.EXTERNAL,
        rawData: new Uint8Array(),
      });
    }
    fs.writeFileSync(path.join(folder, "model.onnx"), bytesOf(model));
    fs.writeFileSync(path.resolve(folder, file), weights);
    const open = () => modelProgram("test", { model: path.join(folder, "model.onnx"), curve: "bn254" });
    return { folder, open, weights, file: path.resolve(folder, file) };
  }

  it("gives what the single file gives", async () => {
    const { outputs, values } = await saved()
      .open()
      .run(await inputOf(feeds), notebook());
    expect(toOutputs(outputs, values)).to.deep.equal((await runLemma(tinyModel(), feeds)).outputs);
  });

  it("is another model once they change", async () => {
    const { open, file, weights } = saved();
    const before = await open().identify();
    fs.writeFileSync(file, weights.reverse());
    expect((await open().identify()).source).to.not.equal(before.source);
  });

  it("reads nothing outside its folder", async () => {
    const linked = saved("weights.bin", "../outside.bin");
    fs.symlinkSync(linked.file, path.join(linked.folder, "weights.bin"));
    for (const { open } of [saved("../outside.bin"), saved(path.join(scratch(), "outside.bin")), linked]) {
      await expect(open().identify()).to.be.rejectedWith("which is not a file in its own folder");
    }
  });

  it("says when they are missing or cut short", async () => {
    await expect(saved("weights.bin", "other.bin").open().identify()).to.be.rejectedWith(
      '"weights.bin", are missing',
    );
    const { open, file } = saved();
    fs.truncateSync(file, 100);
    await expect(open().identify()).to.be.rejectedWith("may be cut short");
  });
});

describe("a model with open dimensions", () => {
  const model: TestModel = {
    inputs: { tokens: { shape: ["batch", "length"], type: "int64" }, bias: { shape: ["batch", "length"] } },
    weights: { table: randomTensor([5], 1), axes: ints(1) },
    nodes: [
      node("Gather", ["table", "tokens"], "found"),
      node("Add", ["found", "bias"], "scores"),
      node("ReduceSum", ["scores", "axes"], "totals"),
    ],
    outputs: ["scores", "totals"],
  };
  const shapesFor = async (input: object) =>
    (await programOf(model).run(await loadInput(input), notebook())).outputs.map(({ shape }) => shape.join());

  it("takes them from nested arrays, and shares them by name", async () => {
    expect(
      await shapesFor({
        tokens: [
          [0, 1, 2],
          [4, 4, 3],
        ],
        bias: [1, 2, 3, 4, 5, 6],
      }),
    ).to.deep.equal(["2,3", "2,1"]);
  });

  it("takes flat values for a batch of one", async () => {
    expect(await shapesFor({ tokens: [0, 1, 2], bias: [1, 2, 3] })).to.deep.equal(["1,3", "1,1"]);
  });
});
