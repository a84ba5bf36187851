import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { expect } from "chai";
import { constraintCount } from "../../../src/circuit/constraint-system";
import { encodeInput } from "../../../src/inputs/encode";
import { loadInput } from "../../../src/inputs/load";
import { modelProgram } from "../../../src/programs/model";
import type { ModelSettings } from "../../../src/programs/model/settings";
import { parseContext } from "../../../src/receipt/context";
import { assertSatisfied, execute } from "../../../src/receipt/execution";
import { type Outputs, toOutputs } from "../../../src/receipt/outputs";
import {
  buildModel,
  node,
  type TestModel,
  type TestNode,
  type TestTensor,
  typedArrayOf,
} from "../../helpers/onnx";

export type Feeds = Record<string, TestTensor>;
export type Settings = Partial<ModelSettings>;

let folder: string | undefined;
let files = 0;

/** Writes into a folder that is removed when the process ends. */
export function scratchFile(content: string | Uint8Array, extension = "onnx"): string {
  if (folder === undefined) {
    const made = (folder = fs.mkdtempSync(path.join(os.tmpdir(), "lemma-model-")));
    process.on("exit", () => fs.rmSync(made, { recursive: true, force: true }));
  }
  const file = path.join(folder, `${files++}.${extension}`);
  fs.writeFileSync(file, content);
  return file;
}

export function programOf(model: TestModel | Uint8Array, settings: Settings = {}) {
  const file = scratchFile(model instanceof Uint8Array ? model : buildModel(model));
  return modelProgram("test", { model: file, curve: "bn254", ...settings });
}

export function notebook() {
  const notes: string[] = [];
  return { notes, note: (message: string) => void notes.push(message), progress: () => {} };
}

export function inputOf(feeds: Feeds) {
  return loadInput(Object.fromEntries(Object.entries(feeds).map(([name, { data }]) => [name, data])));
}

export async function runOnnxRuntime(model: Uint8Array, feeds: Feeds) {
  process.env.ORT_DISABLE_TELEMETRY = "1";
  const { InferenceSession, Tensor } = await import("onnxruntime-node");
  const options = { logSeverityLevel: 4, intraOpNumThreads: 1, graphOptimizationLevel: "disabled" } as const;
  const session = await InferenceSession.create(model, options);
  const tensors = Object.entries(feeds).map(([name, tensor]) => [
    name,
    new Tensor(tensor.type ?? "float32", typedArrayOf(tensor), tensor.shape),
  ]);
  try {
    return await session.run(Object.fromEntries(tensors));
  } finally {
    await session.release();
  }
}

/** Compiles the model, solves and checks its circuit, and sees that `run` gives the same outputs. */
export async function runLemma(model: TestModel | Uint8Array, feeds: Feeds, settings?: Settings) {
  const [program, input, reporter] = [programOf(model, settings), await inputOf(feeds), notebook()];
  const compiled = await program.compile(input, reporter);
  const inputs = encodeInput(compiled.signature.inputs, input, reporter);
  const { assignment, outputs } = execute(compiled, inputs, parseContext());
  assertSatisfied(assignment);
  const run = await program.run(input, reporter);
  expect(toOutputs(run.outputs, run.values), "run against the circuit").to.deep.equal(outputs);
  return { outputs, compiled, inputs, notes: reporter.notes, constraints: constraintCount(compiled.circuit) };
}

/** Floats within 1% of the largest that is expected, and all else exact. */
export function expectClose(
  got: Outputs[string],
  wanted: ArrayLike<number | bigint>,
  exact: boolean,
  name: string,
) {
  if (exact) return void expect(got.map(String), name).to.deep.equal(Array.from(wanted, String));
  expect(got, name).to.have.length(wanted.length);
  const numbers = Array.from(wanted, Number);
  const allowed = 0.01 * numbers.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1e-4;
  numbers.forEach((value, i) => expect(Number(got[i]), `${name}[${i}]`).to.be.closeTo(value, allowed));
}

export async function expectAgreement(model: TestModel, feeds: Feeds, settings?: Settings) {
  const expected = await runOnnxRuntime(buildModel(model), feeds);
  const result = await runLemma(model, feeds, settings);
  for (const { name, shape } of result.compiled.signature.outputs) {
    const { dims, data, type } = expected[name];
    expect(shape, `the shape of ${name}`).to.deep.equal(dims);
    expectClose(result.outputs[name], data as Float32Array, !type.startsWith("float"), name);
  }
  return result;
}

/** A model whose inputs are the feeds. Its outputs are those of its last node, unless named. */
export function modelOf(feeds: Feeds, nodes: TestNode[], rest: Partial<TestModel> = {}): TestModel {
  return { inputs: feeds, nodes, outputs: nodes.at(-1)?.outputs.filter(Boolean) ?? [], ...rest };
}

/** An operand that is stored in the model. All others are private inputs. */
export const stored = (tensor: TestTensor) => ({ ...tensor, stored: true });

export interface OperatorCase {
  attributes?: TestNode["attributes"];
  opset?: number;
  outputs?: number;
  domain?: string;
}

/** A model of one node. An undefined operand is left out. */
export function oneNode(op: string, operands: (TestTensor | undefined)[], options: OperatorCase = {}) {
  const { attributes, opset, outputs = 1, domain } = options;
  const [feeds, weights]: Feeds[] = [{}, {}];
  const names = operands.map((operand, i) => {
    if (operand) ("stored" in operand ? weights : feeds)[`x${i}`] = operand;
    return operand ? `x${i}` : "";
  });
  const results = Array.from({ length: outputs }, (_, i) => `y${i}`);
  const nodes = [{ ...node(op, names, results, attributes), domain }];
  return { model: modelOf(feeds, nodes, { weights, opset, mlOpset: domain ? 3 : undefined }), feeds };
}

/** Declares a test that one operator agrees with onnxruntime. */
export function agrees(op: string, operands: (TestTensor | undefined)[], options: OperatorCase = {}): void {
  const shown = operands.map((operand) => (operand ? `${operand.type ?? ""}[${operand.shape.join()}]` : "-"));
  const details = JSON.stringify(options, (_, value) => (typeof value === "bigint" ? String(value) : value));
  it(`${op} ${shown.join(" ")} ${details.replace(/"|^\{|\}$/g, "").slice(0, 120)}`, async () => {
    const { model, feeds } = oneNode(op, operands, options);
    await expectAgreement(model, feeds);
  });
}
