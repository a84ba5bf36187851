import { expect } from "chai";
import { encodeInput } from "../../../src/inputs/encode";
import { parseContext } from "../../../src/receipt/context";
import { execute } from "../../../src/receipt/execution";
import { buildModel, floats, node, type TestNode, type TestTensor } from "../../helpers/onnx";
import { randomValues } from "../../helpers/random";
import {
  expectAgreement,
  expectClose,
  inputOf,
  modelOf,
  notebook,
  runLemma,
  runOnnxRuntime,
  type Settings,
} from "./harness";

type Attributes = NonNullable<TestNode["attributes"]>;

const DISPUTED = /Runtimes disagree/;
const FEATURES = 3;
const MODES = ["LEQ", "LT", "GTE", "GT", "EQ", "NEQ"];
const ml = (...parts: Parameters<typeof node>) => ({ ...node(...parts), domain: "ai.onnx.ml" });
const rowsOf = (data: number[]): TestTensor => ({ shape: [data.length / FEATURES, FEATURES], data });
const x = rowsOf(randomValues(8 * FEATURES, 1));

/** The float32 so many steps away. */
function beside(value: number, steps: number): number {
  const bits = new Int32Array(Float32Array.of(value).buffer);
  bits[0] += steps;
  return new Float32Array(bits.buffer)[0];
}

/** Three full trees with three branches each. Every leaf has a weight for each target. */
function forest(prefix: string, seed: number, targets: number, { shares = false, modes = ["LEQ"] } = {}) {
  const nodes = Array.from({ length: 21 }, (_, i) => ({ tree: Math.floor(i / 7), id: i % 7 }));
  const leaves = nodes
    .filter(({ id }) => id > 2)
    .flatMap((leaf) => Array.from({ length: targets }, (_, target) => ({ ...leaf, target })));
  const weights = randomValues(leaves.length, seed + 100).map((w) => (shares ? Math.abs(w) / 3.1 : w));
  return {
    nodes_treeids: nodes.map(({ tree }) => tree),
    nodes_nodeids: nodes.map(({ id }) => id),
    nodes_featureids: nodes.map(({ tree, id }) => (tree + id) % FEATURES),
    nodes_modes: nodes.map(({ id }, i) => (id > 2 ? "LEAF" : `BRANCH_${modes[(i + seed) % modes.length]}`)),
    nodes_values: floats(randomValues(nodes.length, seed).map(Math.fround)),
    nodes_truenodeids: nodes.map(({ id }) => (id > 2 ? 0 : 2 * id + 1)),
    nodes_falsenodeids: nodes.map(({ id }) => (id > 2 ? 0 : 2 * id + 2)),
    [`${prefix}_treeids`]: leaves.map(({ tree }) => tree),
    [`${prefix}_nodeids`]: leaves.map(({ id }) => id),
    [`${prefix}_ids`]: leaves.map(({ target }) => target),
    [`${prefix}_weights`]: floats(weights),
  };
}

function ensemble(op: string, attributes: Attributes, input = x) {
  const outputs = op.endsWith("Classifier") ? ["label", "y"] : ["y"];
  const versions = op === "TreeEnsemble" ? { mlOpset: 5, opset: 21 } : { mlOpset: 3 };
  return [modelOf({ x: input }, [ml(op, ["x"], outputs, attributes)], versions), { x: input }] as const;
}

const regressor = (targets: number, more: Attributes = {}, input = x) =>
  ensemble("TreeEnsembleRegressor", { ...forest("target", 2, targets), n_targets: targets, ...more }, input);

const classifier = (columns: number, more: Attributes = {}, shares = false) =>
  ensemble("TreeEnsembleClassifier", {
    ...forest("class", 3, columns, { shares }),
    classlabels_int64s: [3, 7, -9].slice(0, Math.max(2, columns)),
    ...more,
  });

function refuses(
  what: string,
  [model, feeds]: ReturnType<typeof ensemble>,
  why: RegExp,
  settings?: Settings,
) {
  it(`refuses ${what}`, () => expect(runLemma(model, feeds, settings)).to.be.rejectedWith(why));
}

describe("tree ensembles", () => {
  describe("TreeEnsembleRegressor", () => {
    for (const aggregate_function of ["SUM", "AVERAGE", "MIN", "MAX"]) {
      for (const base of [[0.5], [0.5, -1]]) {
        it(`takes the ${aggregate_function} of ${base.length} targets`, () =>
          expectAgreement(...regressor(base.length, { aggregate_function, base_values: floats(base) })));
      }
      it(`takes the ${aggregate_function} of leaves that each bear on some targets`, () => {
        const target_ids = [0, 0, 1, 0, 1, 1, 0, 1, 0, 0, 0, 0];
        return expectAgreement(...regressor(1, { aggregate_function, n_targets: 3, target_ids }));
      });
    }
    for (const post_transform of ["SOFTMAX", "LOGISTIC", "SOFTMAX_ZERO"]) {
      it(`applies ${post_transform}`, () =>
        expectAgreement(...regressor(2, { n_targets: 3, post_transform })));
      refuses(`${post_transform} of one target`, regressor(1, { post_transform }), DISPUTED);
    }
    it("applies PROBIT", () =>
      expectAgreement(
        ...regressor(1, { ...forest("target", 2, 1, { shares: true }), post_transform: "PROBIT" }),
      ));

    it("takes infinite thresholds", () => {
      const limits = randomValues(21, 4).with(1, Infinity).with(7, -Infinity).with(14, 3e38);
      return expectAgreement(...regressor(1, { nodes_values: floats(limits) }));
    });

    refuses(
      "a base value for a target without weights",
      regressor(1, { n_targets: 2, base_values: floats([1, 2]) }),
      DISPUTED,
    );

    it("compares float64 features with float64 thresholds", async () => {
      const { nodes_values, ...rest } = forest("target", 2, 1);
      const limits = nodes_values.floats.map(() => 0.1);
      const doubles = (data: number[]): TestTensor => ({ shape: [data.length], data, type: "float64" });
      const attributes = {
        ...Object.fromEntries(Object.entries(rest).filter(([name]) => name !== "target_weights")),
        n_targets: 1,
        nodes_values_as_tensor: doubles(limits),
        target_weights_as_tensor: doubles(randomValues(12, 5)),
      };
      const input = rowsOf([0.1, 0.1 + 1e-10, 0.1 - 1e-10].flatMap((value) => [value, value, value]));
      await expectAgreement(...ensemble("TreeEnsembleRegressor", attributes, { ...input, type: "float64" }));
    });
  });

  describe("TreeEnsembleClassifier", () => {
    for (const post_transform of ["NONE", "SOFTMAX", "LOGISTIC", "SOFTMAX_ZERO"]) {
      it(`has three classes and ${post_transform}`, () =>
        expectAgreement(...classifier(3, { post_transform, base_values: floats([0.1, -0.2, 0.3]) })));
    }
    for (const post_transform of ["NONE", "LOGISTIC"]) {
      for (const shares of [false, true]) {
        it(`has two classes, ${shares ? "shares" : "a margin"} and ${post_transform}`, async () => {
          await expectAgreement(...classifier(1, { post_transform }, shares));
          await expectAgreement(...classifier(1, { post_transform, base_values: floats([-0.1]) }, shares));
        });
      }
    }

    it("takes integer features", () => {
      const attributes = { ...forest("class", 3, 3), classlabels_int64s: [0, 1, 2] };
      const input = rowsOf([0, 1, -1, 5, 0, 0, -2, -1, 1]);
      return expectAgreement(...ensemble("TreeEnsembleClassifier", attributes, { ...input, type: "int64" }));
    });

    it("gives a named class by its place", async () => {
      const attributes = { ...forest("class", 3, 3), classlabels_strings: ["a", "b", "c"] };
      const named = await runLemma(...ensemble("TreeEnsembleClassifier", attributes));
      const numbered = await expectAgreement(...classifier(3, { classlabels_int64s: [0, 1, 2] }));
      expect(named.outputs).to.deep.equal(numbered.outputs);
    });

    it("picks the higher of two scores", async () => {
      const { label, y } = (await runLemma(...classifier(2))).outputs;
      expect(label.map(Number)).to.deep.equal(label.map((_, i) => (y[2 * i + 1] > y[2 * i] ? 7 : 3)));
    });

    for (const count of [2, 6, 10, 12, 20, 30, 50]) {
      it(`breaks a tie among ${count} trees as float32 does`, async () => {
        const trees = Array.from({ length: count }, (_, tree) => tree);
        const each = <T>(values: (tree: number) => T[]) => trees.flatMap(values);
        const stumps = {
          nodes_treeids: each((tree) => [tree, tree, tree]),
          nodes_nodeids: each(() => [0, 1, 2]),
          nodes_featureids: each(() => [0, 0, 0]),
          nodes_modes: each(() => ["BRANCH_LEQ", "LEAF", "LEAF"]),
          nodes_values: floats(each((tree) => [tree - count / 2 + 0.5, 0, 0])),
          nodes_truenodeids: each(() => [1, 0, 0]),
          nodes_falsenodeids: each(() => [2, 0, 0]),
          class_treeids: each((tree) => [tree, tree]),
          class_nodeids: each(() => [1, 2]),
        };
        const input = rowsOf([-1, 0, 0, 0, 0, 0, 1, 0, 0]);
        for (const [labels, ids, first] of [
          [[0, 1], [0, 0], 0],
          [[0, 1, 2], [2, 1], 1 / count],
        ] as [number[], number[], number][]) {
          const votes = { class_ids: each(() => ids), class_weights: floats(each(() => [first, 1 / count])) };
          const attributes = { ...stumps, ...votes, classlabels_int64s: labels };
          await expectAgreement(...ensemble("TreeEnsembleClassifier", attributes, input));
        }
      });
    }

    for (const post_transform of ["SOFTMAX", "SOFTMAX_ZERO", "PROBIT"])
      refuses(`${post_transform} of one score`, classifier(1, { post_transform }), DISPUTED);
    refuses("two base values for one score", classifier(1, { base_values: floats([1, 2]) }), DISPUTED);
    refuses("base values for two scores", classifier(2, { base_values: floats([1, 2]) }), DISPUTED);
    refuses("weights for class 1 alone", classifier(1, { class_ids: Array(12).fill(1) }), DISPUTED);
    refuses("margins that leave a class out", classifier(3, { class_ids: Array(36).fill(1) }), DISPUTED);
    refuses("a class out of range", classifier(3, { class_ids: Array(36).fill(3) }), /target outside/);
  });

  describe("TreeEnsemble", () => {
    const linked = (more: Attributes = {}, modes = [0, 6, 1, 6]) =>
      ensemble(
        "TreeEnsemble",
        {
          n_targets: 2,
          tree_roots: [0, 2],
          nodes_modes: { shape: [4], data: modes, type: "uint8" },
          nodes_featureids: [0, 1, 2, 0],
          nodes_splits: { shape: [4], data: [1, 2, 1, 3] },
          nodes_truenodeids: [1, 0, 3, 4],
          nodes_trueleafs: [0, 1, 1, 1],
          nodes_falsenodeids: [2, 1, 3, 5],
          nodes_falseleafs: [1, 1, 0, 1],
          leaf_targetids: [0, 1, 0, 1, 0, 1],
          leaf_weights: { shape: [6], data: randomValues(6, 6) },
          ...(modes.includes(6) && { membership_values: { shape: [6], data: [0.1, 2, 5, NaN, 3, NaN] } }),
          ...more,
        },
        rowsOf([0, 0.1, 0, 1, 5, 1, 1, 3, 2, 3, 2, 1, 2, 2, 0, 0, 2, 4]),
      );

    for (const code of [0, 1, 2, 3]) {
      it(`has aggregate ${code}`, () => expectAgreement(...linked({ aggregate_function: code })));
    }
    it("applies SOFTMAX_ZERO", () => expectAgreement(...linked({ post_transform: 3 })));
    for (const code of [1, 2]) refuses(`post_transform ${code}`, linked({ post_transform: code }), DISPUTED);
    MODES.forEach((mode, code) =>
      it(`branches on ${mode}`, () => expectAgreement(...linked({}, Array(4).fill(code)))),
    );
    refuses("a cycle", linked({ nodes_truenodeids: [0, 0, 3, 4] }), /cycle/);
    refuses("a missing root", linked({ tree_roots: [9] }), /does not exist/);
    refuses("a missing leaf", linked({ nodes_falsenodeids: [9, 1, 3, 5] }), /does not exist/);
    refuses("an unknown mode", linked({}, [0, 0, 0, 7]), /does not exist/);
    refuses("a target out of range", linked({ n_targets: 1 }), /target outside/);
  });

  describe("on and beside thresholds", () => {
    for (const scaled of [false, true]) {
      for (const seed of [1, 2, 3]) {
        it(`one circuit takes float32's branches${scaled ? " behind a Scaler" : ""}, seed ${seed}`, async () => {
          const trees = forest("target", seed, 1, { modes: scaled ? MODES.slice(0, 4) : MODES });
          const [offset, scale] = scaled ? [randomValues(FEATURES, seed + 7), [0.7, -3.1, 11]] : [];
          const nodes = [
            offset && scale
              ? ml("Scaler", ["x"], "z", { offset: floats(offset), scale: floats(scale) })
              : node("Identity", ["x"], "z"),
            ml("TreeEnsembleRegressor", ["z"], "y", { ...trees, n_targets: 1 }),
          ];
          const model = modelOf({ x }, nodes, { mlOpset: 3 });
          const { compiled } = await runLemma(model, { x }, { range: [-4, 4] });
          for (const [i, limit] of trees.nodes_values.floats.entries()) {
            if (trees.nodes_modes[i] === "LEAF") continue;
            const feature = trees.nodes_featureids[i];
            const turn = offset && scale ? limit / scale[feature] + offset[feature] : limit;
            for (const steps of [-2, -1, 0, 1, 2]) {
              const data = x.data.map((value, at) =>
                at % FEATURES === feature ? beside(turn, steps) : value,
              );
              const feeds = { x: { ...x, data } };
              const inputs = encodeInput(compiled.signature.inputs, await inputOf(feeds), notebook());
              const { y } = await runOnnxRuntime(buildModel(model), feeds);
              const { outputs } = execute(compiled, inputs, parseContext());
              expectClose(outputs.y, y.data as Float32Array, false, `node ${i}, ${steps} steps: y`);
            }
          }
        });
      }
    }
  });

  describe("that are malformed", () => {
    const sound = forest("target", 2, 1);
    const changed = (name: keyof typeof sound, value: number | string, at = 0) =>
      regressor(1, { [name]: (sound[name] as (number | string)[]).with(at, value) as number[] });
    refuses("a cycle", changed("nodes_truenodeids", 0, 1), /cycle/);
    refuses("a missing node", changed("nodes_falsenodeids", 70), /does not exist/);
    refuses("a repeated id", changed("nodes_nodeids", 3, 4), /same id/);
    refuses("an unknown mode", changed("nodes_modes", "BRANCH_NEAR"), /unknown/);
    for (const beyond of [-1, FEATURES]) {
      refuses(`feature ${beyond}`, changed("nodes_featureids", beyond), /outside/);
      refuses(`target ${beyond}`, regressor(1, { target_ids: Array(12).fill(beyond) }), /target outside/);
    }
    refuses("a missing leaf", regressor(1, { target_nodeids: Array(12).fill(70) }), /does not exist/);
    refuses("lists of unequal length", regressor(1, { nodes_featureids: [0] }), /differ in length/);
    refuses("a NaN threshold", regressor(1, { nodes_values: floats(Array(21).fill(NaN)) }), /no threshold/);
    refuses("surplus base values", regressor(1, { base_values: floats([1, 2]) }), /has 2 values/);
  });

  refuses("private weights", regressor(1), /cannot be private/, { visibility: { weights: "private" } });
});
