import { expect } from "chai";
import { parseEther } from "ethers";
import type { Hex } from "viem";
import { programIdOf, termsOf } from "../../../src/programs/contract/identity";
import { type Model, modelOf } from "../../../src/programs/contract/models";
import { KeyStore } from "../../../src/receipt/key-store";
import { buildModel, node, scalar, tinyModel } from "../../helpers/onnx";
import { randomValues } from "../../helpers/random";
import { scratchFolders } from "../../receipt/harness";
import { Project } from "../../tasks/project";
import { coder, history, Party, playing, step } from "./harness";

const THRESHOLDS = [0.1, 0.7, -0.3, 0.5];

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

describe("a Prover's runModel", () => {
  const scratch = scratchFolders();
  const models = new Map<string, Model>();
  let lemma: ReturnType<Project["runtime"]>["lemma"], party: Party, prover: Hex;
  const decimals = (values: number[]) => values.map((value) => parseEther(String(value)));
  const run = async (name: string, inputs: bigint[]): Promise<bigint[]> => [
    ...coder.decode(["int256[]"], (await party.play(prover, step.model(name, inputs)))[0])[0],
  ];

  before(async () => {
    const programs = {
      tiny: { model: "tiny.onnx", range: [-1, 1] as [number, number] },
      comparing: { model: "comparing.onnx", range: [-8, 8] as [number, number] },
    };
    const project = new Project(scratch(), { lemma: { programs } });
    project.write("tiny.onnx", tinyModel());
    project.write("comparing.onnx", comparing);
    lemma = project.runtime().lemma;
    for (const program of Object.keys(programs)) {
      const { id } = await lemma.setup({ program, reporter: project.reporter });
      models.set(program, modelOf(await new KeyStore(project.path("keys")).open(program, id)));
    }
    const world = await history();
    prover = world.prover;
    party = new Party([world.chain], { services: { models } });
  });

  it("gives what `lemma run` gives, in 18 decimals", async () => {
    const seeded = [1, 2, 3, 4, 5].map((seed) =>
      randomValues(4, seed).map((value) => Number(value.toFixed(6))),
    );
    for (const x of [[0, 0, 0, 0], [1, -1, 1, -1], ...seeded]) {
      const { outputs } = await lemma.run({ program: "tiny", input: { x } });
      const expected = outputs.y.map((y) => (BigInt(Number(y) * 2 ** 64) * 10n ** 18n) >> 64n);
      expect(await run("tiny", decimals(x))).to.deep.equal(expected);
    }
  });

  it("compares as `lemma run` does, at a threshold too, and leaves integers unscaled", async () => {
    for (const offset of [0, 1e-12, -1e-12, 1e-6, -1e-6]) {
      const x = THRESHOLDS.map((threshold) => Number((threshold + offset).toFixed(12)));
      const { outputs } = await lemma.run({ program: "comparing", input: { x, n: [-3] } });
      const expected = [...outputs.below, ...outputs.above, -6].map(BigInt);
      expect(await run("comparing", [...decimals(x), -3n])).to.deep.equal(expected);
    }
  });

  it("ends the run on a wrong name, count or value, even in a try", async () => {
    for (const [name, inputs, words] of [
      ["other", [], 'the model "other", which is not among'],
      ["tiny", [0n], "gives tiny 1 values, and it takes 4"],
      ["tiny", decimals([0, 0, 3, 0]), "3000000000000000000 at place 2, outside the range"],
      ["tiny", [-(2n ** 255n), 0n, 0n, 0n], "at place 0, outside the range"],
      ["comparing", [2n ** 255n - 1n, 0n, 0n, 0n, 0n], "at place 0, outside the range"],
      ["comparing", [0n, 0n, 0n, 0n, 2n ** 64n], "at place 4, outside the range"],
    ] as const) {
      const caught = step.attempt(prover, playing(step.model(name, [...inputs])));
      await expect(party.play(prover, caught)).to.be.rejectedWith(words);
    }
  });

  it("refuses a model whose circuit is not all in its key", () => {
    const { key } = models.get("tiny")!;
    const withWeights = { ...key, signature: { ...key.signature, weights: [] } };
    for (const other of [withWeights, { ...key, circuitHash: undefined }])
      expect(() => modelOf(other)).to.throw("A Prover cannot run tiny");
  });

  it("has its models, their names and the seal in the program's id", () => {
    const [tiny, other] = [...models.values()];
    const termsWith = (named: Record<string, Model>, seal: "dev" | "attested" = "attested") =>
      termsOf(seal, { models: new Map(Object.entries(named)) });
    const terms = [
      termsWith({}),
      termsWith({}, "dev"),
      termsWith({ tiny }),
      termsWith({ tiny: other }),
      termsWith({ other: tiny }),
    ];
    const calls = [
      { prover, selector: "0x00000001" },
      { prover, selector: "0x00000002" },
      { prover: `0x${"2".repeat(40)}`, selector: "0x00000001" },
    ] as const;
    expect(new Set(terms.flatMap((each) => calls.map((call) => programIdOf(each, call)))).size).to.equal(15);
    expect(termsWith({ tiny, other })).to.equal(termsWith({ other, tiny }));
  });
});
