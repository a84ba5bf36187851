// ONNX's own test of each operator, as Debian's libonnx-testdata ships them.
import fs from "node:fs";
import path from "node:path";
import { fromBinary, toBinary } from "@bufbuild/protobuf";
import { expect } from "chai";
import { ModelProtoSchema, type TensorProto, TensorProtoSchema, type ValueInfoProto } from "onnx-buf";
import { sizeOf } from "../src/circuit/signature";
import { building } from "../src/programs/model/graph/build";
import { isInteger } from "../src/programs/model/graph/data-type";
import { decodeTensor } from "../src/programs/model/onnx/tensor";
import { toOutputs } from "../src/receipt/outputs";
import { LemmaError } from "../src/support/errors";
import { silentReporter } from "../src/support/reporter";
import { expectClose, type Feeds, inputOf, programOf, runLemma } from "../test/programs/model/harness";

const root = process.env.LEMMA_ONNX_TESTDATA ?? "/usr/share/libonnx-testdata";
const folder = path.join(root, "data", "node");

/** The only reasons for which a test may be refused. */
const REASONS = [
  /that Lemma does not support/,
  // The files of two tests contradict their own model.
  /gives "like" 1 values/,
  /The type \w+ is not supported/,
  /is not a tensor|is a list/,
  /the value (NaN|-?Infinity)|gives NaN or infinity/,
  /is in training mode/,
  /The result's shape depends on the model's inputs/,
  /is not exact|inexact arithmetic/,
  /Scan is not supported before opset 9|Runtimes disagree|holds no text/,
];

/** Larger tests are only run: their circuits would have millions of constraints. */
const MOST_VALUES_BUILT = 2000;

function tensorsIn(data: string, role: string, ports: ValueInfoProto[]): TensorProto[] {
  return ports.map(({ name, type }, i) => {
    const proto = fromBinary(TensorProtoSchema, fs.readFileSync(path.join(data, `${role}_${i}.pb`)));
    // These files store a bfloat16 as the uint16 of its bits.
    const dataType = type?.value.case === "tensorType" ? type.value.value.elemType : proto.dataType;
    return Object.assign(proto, { name, dataType });
  });
}

async function outputsOf(model: Uint8Array, feeds: Feeds, size: number) {
  if (size <= MOST_VALUES_BUILT) {
    const { compiled, outputs } = await runLemma(model, feeds);
    return { specs: compiled.signature.outputs, outputs };
  }
  const { outputs, values } = await programOf(model).run(await inputOf(feeds), silentReporter);
  return { specs: outputs, outputs: toOutputs(outputs, values) };
}

function decoded(proto: TensorProto) {
  const { node, shape, type } = building(() => decodeTensor(proto));
  const data = Array.from<number | bigint>((node.op === "constant" && node.exact) || node.values!);
  return { shape: [...shape], data, exact: isInteger(type) };
}

/** Every input is private, except those that turn out to decide a shape: these tests give even axes as inputs. */
async function check(name: string): Promise<void> {
  const model = fromBinary(ModelProtoSchema, fs.readFileSync(path.join(folder, name, "model.onnx")));
  const graph = model.graph!;
  // A test names the opset in which its operator last changed, so the operator is the same in opset 7.
  for (const opset of model.opsetImport) if (opset.domain === "" && opset.version < 7n) opset.version = 7n;
  await programOf(toBinary(ModelProtoSchema, model)).identify();
  const data = path.join(folder, name, "test_data_set_0");
  const inputs = tensorsIn(data, "input", graph.input);

  const wanted = tensorsIn(data, "output", graph.output);
  const size = [...inputs, ...wanted].reduce((total, { dims }) => total + sizeOf(dims.map(Number)), 0);
  let result: Awaited<ReturnType<typeof outputsOf>> | undefined;
  while (result === undefined) {
    const given = inputs.filter((proto) => !graph.initializer.includes(proto));
    const feeds: Feeds = Object.fromEntries(given.map((proto) => [proto.name, decoded(proto)]));
    result = await outputsOf(toBinary(ModelProtoSchema, model), feeds, size).catch((error: LemmaError) => {
      if (!/Input \d+ depends|inputs decide when/.test(error.message) || given.length === 0) throw error;
      graph.initializer.push(given[given.length - 1]);
      return undefined;
    });
  }
  wanted.map(decoded).forEach(({ shape, data, exact }, i) => {
    const spec = result.specs[i];
    expect(spec.shape, `the shape of ${spec.name}`).to.deep.equal(shape);
    expectClose(result.outputs[spec.name], data, exact, spec.name);
  });
}

describe("the ONNX node tests", () => {
  if (process.env.LEMMA_ONNX_TESTDATA === undefined && !fs.existsSync(folder)) {
    console.error("No ONNX node tests: install libonnx-testdata, or set LEMMA_ONNX_TESTDATA to its folder.");
    return;
  }
  const refused: string[] = [];
  const names = fs.readdirSync(folder);
  for (const name of names) {
    it(name, () =>
      check(name).catch((error: unknown) => {
        if (!(error instanceof LemmaError) || !REASONS.some((reason) => reason.test(error.message)))
          throw error;
        refused.push(name);
      }),
    );
  }
  it("are mostly passed, and not refused", () => expect(names.length - refused.length).to.be.at.least(700));
});
