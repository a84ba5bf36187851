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
import { type Outputs, toOutputs } from "../src/receipt/outputs";
import { silentReporter } from "../src/support/reporter";
import { unconstrainedWires } from "../test/circuit/audit";
import { expectClose, type Settings } from "../test/programs/model/harness";

const folder = path.join(process.env.LEMMA_CORPUS ?? "", "models");
const MOST_CONSTRAINTS_AUDITED = 300_000;

async function open(name: string, settings?: Settings) {
  const file = (base: string) => path.join(folder, name, base);
  const check = (outputs: Outputs) => {
    for (const { name, data, exact } of JSON.parse(fs.readFileSync(file("expected.json"), "utf8")).outputs) {
      expectClose(outputs[name], data, exact, name);
    }
  };
  const program = modelProgram(name, { model: file("model.onnx"), curve: "bn254", ...settings });
  return { program, input: await loadInput(file("input.json")), check };
}

async function checkCircuit(name: string, settings?: Settings): Promise<number> {
  const { program, input, check } = await open(name, settings);
  const compiled = await program.compile(input, silentReporter);
  const inputs = encodeInput(compiled.signature.inputs, input, silentReporter);
  const { assignment, outputs } = execute(compiled, inputs, parseContext());
  assertSatisfied(assignment);
  check(outputs);
  const constraints = constraintCount(compiled.circuit);
  if (constraints <= MOST_CONSTRAINTS_AUDITED)
    expect(unconstrainedWires(compiled.circuit, [...inputs, 0n])).to.deep.equal([]);
  return constraints;
}

async function checkRun(name: string): Promise<void> {
  const { program, input, check } = await open(name);
  const { outputs, values } = await program.run(input, silentReporter);
  check(toOutputs(outputs, values));
}

describe("the corpus's models", () => {
  const rows = fs.readFileSync(path.join(folder, "INDEX.tsv"), "utf8").trim().split("\n").slice(1);
  for (const [name, size] of rows.map((row) => row.split("\t"))) {
    it(name, async () => void (await (size === "small" ? checkCircuit(name) : checkRun(name))));
  }

  it("mnist_8 takes fewer than 2^18 constraints with inputs in [0, 1]", async () => {
    expect(await checkCircuit("mnist_8", { range: [0, 1] })).to.be.below(2 ** 18);
  });
});
