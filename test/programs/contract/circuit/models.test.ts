import { expect } from "chai";
import { parseEther } from "ethers";
import { type Model, modelOf, scaleOf } from "../../../../src/programs/contract/models";
import { KeyStore } from "../../../../src/receipt/key-store";
import { buildModel, node, scalar, tinyModel } from "../../../helpers/onnx";
import { randomValues } from "../../../helpers/random";
import { scratchFolders } from "../../../receipt/harness";
import { Project } from "../../../tasks/project";
import { buildFixture } from "./solidity";

const THRESHOLDS = [0.1, 0.7, -0.3, 0];
const decimals = (value: number) => parseEther(value.toFixed(18));

/** Whether each x is below its threshold, above it, and n doubled. */
const comparing = buildModel({
  inputs: { x: { shape: [4] }, n: { shape: [1], type: "int64" } },
  outputs: ["below", "above", "twice"],
  weights: { t: { shape: [4], data: THRESHOLDS }, two: scalar(2, "int64") },
  nodes: [
    node("Less", ["x", "t"], "below"),
    node("Greater", ["x", "t"], "above"),
    node("Mul", ["n", "two"], "twice"),
  ],
});

// Each `check` compares the circuit with the model's own `run`, and has no witness where that fails.
describe("a model in a Prover's circuit", () => {
  const scratch = scratchFolders();
  const models = new Map<string, Model>();
  const compile = (name: string) =>
    buildFixture("Reading.sol").compile("Modelling", name, { services: { models } });

  /** Values at each end of the first input's range, and about where rounding takes one out of it. */
  function edgesOf(name: string): bigint[] {
    const [spec] = models.get(name)!.key.signature.inputs;
    const { up, down } = scaleOf(spec);
    const halves = [-2n, -1n, 0n, 1n, 2n].flatMap((by) => [2n * spec.min + by, 2n * spec.max + by]);
    const near = halves.flatMap((half) => [-1n, 0n, 1n].map((by) => (half * down) / (2n * up) + by));
    return [...near, 2n ** 255n - 1n, -(2n ** 255n), 2n ** 128n];
  }

  async function expectSomeRefused(values: bigint[], check: (value: bigint) => Promise<unknown>) {
    const outcomes = new Set<boolean>();
    for (const value of values) outcomes.add((await check(value)) !== undefined);
    expect(outcomes.size).to.equal(2);
  }

  before(async () => {
    const programs = {
      tiny: { model: "tiny.onnx", range: [-1, 1] as [number, number] },
      comparing: { model: "comparing.onnx", range: [-8, 8] as [number, number] },
    };
    const project = new Project(scratch(), { lemma: { programs } });
    project.write("tiny.onnx", tinyModel());
    project.write("comparing.onnx", comparing);
    for (const program of Object.keys(programs)) {
      const { id } = await project.runtime().lemma.setup({ program, reporter: project.reporter });
      models.set(program, modelOf(await new KeyStore(project.path("keys")).open(program, id)));
    }
  });

  it("rounds floats of either sign, up to the edges of their range", async () => {
    const { check } = await compile("tiny");
    for (const seed of [1, 2, 3, 4, 5])
      expect(await check(randomValues(4, seed).map(decimals))).not.to.equal(undefined);
    await expectSomeRefused(edgesOf("tiny"), (x) => check([1n, x, -1n, 0n]));
  });

  it("compares at a threshold, and where rounding to a float crosses it", async () => {
    expect(models.get("comparing")!.key.signature.inputs[0].compared).to.equal("float32");
    const { check } = await compile("comparing");
    const results = new Set<string>();
    for (const halves of [-2, -1, 0, 1, 2]) {
      const near = THRESHOLDS.map((each) => {
        const unit = 2 ** (Math.floor(Math.log2(Math.abs(each))) - 24);
        return decimals(Math.fround(each) + halves * unit);
      });
      // A double's own rounding decides a value that is this near to half way.
      for (const by of [0n, 1n, -1n, 28n, -28n, 200n, -200n])
        results.add(
          (await check(
            near.map((each) => each + by),
            -3n,
          ))!.claim.encoded,
        );
    }
    expect(results.size).to.be.above(4);
    await expectSomeRefused([...edgesOf("comparing"), decimals(8.0000004), decimals(-8.0000005)], (x) =>
      check([x, 0n, 0n, 0n], 0n),
    );
  });

  it("leaves integers unscaled, up to the edges of their range", async () => {
    const { check } = await compile("comparing");
    await expectSomeRefused([-10n, -9n, -8n, -1n, 0n, 8n, 9n, 10n, 2n ** 64n], (n) =>
      check([0n, 0n, 0n, 0n], n),
    );
  });

  it("takes any value on a path that does not run it", async () => {
    const { check } = await compile("sometimes");
    for (const x of edgesOf("tiny").slice(-12))
      expect(await check([x, x, x, x], false)).not.to.equal(undefined);
    await expectSomeRefused(edgesOf("tiny"), (x) => check([x, 0n, 0n, 0n], true));
  });

  it("holds its inputs to their range even if nothing uses its outputs", async () => {
    const { check } = await compile("unused");
    await expectSomeRefused(edgesOf("tiny"), (x) => check([x, 0n, 0n, 0n]));
  });
});
