// Models that others exported, against the answers that onnxruntime gave for them.
import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { constraintCount } from "../src/circuit/constraint-system";
import { encodeInput } from "../src/inputs/encode";
import { loadInput } from "../src/inputs/load";
import { modelProgram } from "../src/programs/model";
import { parseContext } from "../src/receipt/context";
import { assertSatisfied, execute } from "../src/receipt/execution";
import { silentReporter } from "../src/support/reporter";
import { expectClose, type Settings } from "../test/programs/model/harness";

const folder = path.join(process.env.LEMMA_CORPUS ?? "", "models");
const NAMES = ["mnist_8", "mnist_lenet_44k", "mnist_mlp_784_56_10", "mnist_mlp_196_25_10", "4l_relu_conv_fc"];

async function check(name: string, settings?: Settings): Promise<number> {
  const file = (base: string) => path.join(folder, name, base);
  const input = await loadInput(file("input.json"));
  const compiled = await modelProgram(name, {
    model: file("model.onnx"),
    curve: "bn254",
    ...settings,
  }).compile(input, silentReporter);
  const { assignment, outputs } = execute(
    compiled,
    encodeInput(compiled.signature.inputs, input, silentReporter),
    parseContext(),
  );
  assertSatisfied(assignment);
  for (const { name, data, exact } of JSON.parse(fs.readFileSync(file("expected.json"), "utf8")).outputs) {
    expectClose(outputs[name], data, exact, name);
  }
  return constraintCount(compiled.circuit);
}

describe("the corpus's models", () => {
  for (const name of NAMES) it(name, () => check(name));

  it("mnist_8 takes fewer than 2^18 constraints with inputs in [0, 1]", async () => {
    expect(await check("mnist_8", { range: [0, 1] })).to.be.below(2 ** 18);
  });
});
