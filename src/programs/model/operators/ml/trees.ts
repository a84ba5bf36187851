// Reads the two ways in which ONNX writes an ensemble of trees.

import { quote } from "../../../../support/errors";
import { malformed, unsupported } from "../../errors";
import { Tensor } from "../../graph/tensor";
import type { Call, Operators } from "../call";
import { type Branch, type Leaf, leafValues, MODES, type Tree } from "./forest";
import { bothClasses, featuresOf, labelAt, labelsOf, transformed, transformOf, TRANSFORMS } from "./scores";

const AGGREGATES = ["AVERAGE", "SUM", "MIN", "MAX"] as const;

export const trees: Operators = {
  TreeEnsembleRegressor: (call) => {
    const aggregate = call.choice("aggregate_function", ["SUM", "AVERAGE", "MIN", "MAX"]);
    const scores = scoresOf(call, listedTrees(call, "target").roots, call.int("n_targets", 1), aggregate);
    const base = numbersOf(call, "base_values");
    return transformed(scores.add(base.length > 0 ? Tensor.of(base) : 0), transformOf(call)).as("float32");
  },

  TreeEnsembleClassifier: (call) => {
    const [labels, transform, base] = [
      labelsOf(call, "classlabels_int64s"),
      transformOf(call),
      numbersOf(call, "base_values"),
    ];
    const { roots, targets, weights } = listedTrees(call, "class");
    const sums = scoresOf(call, roots, labels.size, "SUM").as("float32");
    if (labels.size !== 2 || new Set(targets).size !== 1) {
      const scores = sums.add(base.length > 0 ? Tensor.of(base) : 0);
      return [labelAt(labels, scores.argMax()), transformed(scores, transform)];
    }
    // Two classes with one score: a forest's share of votes, or a boosted model's margin.
    const score = sums.slice(1, targets[0], 1).add(base[targets[0]] ?? base[0] ?? 0);
    const total = transform === "NONE" && weights.every((weight) => weight >= 0) ? 1 : 0;
    return [
      labelAt(labels, score.at(1, 0).greater(total / 2)),
      transformed(bothClasses(score, total), transform),
    ];
  },

  TreeEnsemble: (call) => {
    const [aggregate, transform] = [
      AGGREGATES[call.int("aggregate_function", 1)],
      TRANSFORMS[call.int("post_transform", 0)],
    ];
    if (!aggregate || !transform) throw malformed("The aggregate or the transform is unknown");
    return transformed(scoresOf(call, linkedTrees(call), call.int("n_targets", 1), aggregate), transform);
  },
};

function scoresOf(
  call: Call,
  roots: readonly Tree[],
  targets: number,
  aggregate: (typeof AGGREGATES)[number],
): Tensor {
  if (call.hidesWeights) {
    throw unsupported(
      "A tree's branches shape the circuit, so its weights cannot be private",
      'Use weights: "fixed".',
    );
  }
  // No input is ever missing: NaN is refused.
  call.ignore("nodes_hitrates", "nodes_hitrates_as_tensor", "nodes_missing_value_tracks_true");
  const x = featuresOf(call);
  if (aggregate === "SUM" || aggregate === "AVERAGE") {
    const sums = leafValues(x, roots, targets, 0).map((values) => values.sum());
    return Tensor.stack(sums, 1).div(aggregate === "SUM" ? 1 : roots.length);
  }
  const [direction, none] = [aggregate === "MAX" ? 1 : -1, -(2 ** 64)];
  const best = leafValues(x, roots, targets, direction * none).map((values) => {
    const largest = Tensor.concat([values.mul(direction), x.lift(none).expand([x.shape[0], 1])], 1).max();
    return largest.equal(none).where(0, largest.mul(direction));
  });
  return Tensor.stack(best, 1);
}

/** Nodes and weights in parallel lists, which name each other by tree and node id. */
function listedTrees(
  call: Call,
  prefix: "class" | "target",
): { roots: Tree[]; targets: number[]; weights: number[] } {
  const [treeIds, ids, features, yes, no] = [
    "treeids",
    "nodeids",
    "featureids",
    "truenodeids",
    "falsenodeids",
  ].map((name) => call.ints(`nodes_${name}`));
  const [modes, values] = [call.strings("nodes_modes"), numbersOf(call, "nodes_values")];
  const [leafTrees, leafIds, targets] = ["treeids", "nodeids", "ids"].map((name) =>
    call.ints(`${prefix}_${name}`),
  );
  const weights = numbersOf(call, `${prefix}_weights`);
  assertEqualLengths(treeIds, ids, features, yes, no, modes, values);
  assertEqualLengths(leafTrees, leafIds, targets, weights);

  const nodes = new Map<string, Tree>();
  const roots = new Map<number, Tree>();
  const find = (tree: number, id: number): Tree => existing(nodes.get(`${tree} ${id}`));
  treeIds.forEach((tree, i) => {
    const mode = MODES.find((name) => `BRANCH_${name}` === modes[i]);
    if (mode === undefined && modes[i] !== "LEAF") throw malformed(`The mode ${quote(modes[i])} is unknown`);
    const sides = (): [Tree, Tree] => [find(tree, yes[i]), find(tree, no[i])];
    const node = mode ? { mode, feature: features[i], values: [values[i]], sides } : { weights: new Map() };
    nodes.set(`${tree} ${ids[i]}`, node);
    if (!roots.has(tree)) roots.set(tree, node);
  });
  weights.forEach((weight, i) => {
    const leaf = find(leafTrees[i], leafIds[i]);
    if ("weights" in leaf) leaf.weights.set(targets[i], (leaf.weights.get(targets[i]) ?? 0) + weight);
  });
  return { roots: [...roots.values()], targets, weights };
}

/** Branches and leaves in lists of their own, which name each other by place. */
function linkedTrees(call: Call): Tree[] {
  const listed = (name: string): number[] => (call.has(name) ? Array.from(call.tensor(name).known!) : []);
  const [features, yes, no, yesIsLeaf, noIsLeaf] = [
    "featureids",
    "truenodeids",
    "falsenodeids",
    "trueleafs",
    "falseleafs",
  ].map((name) => call.ints(`nodes_${name}`));
  const [modes, splits, members, weights] = [
    "nodes_modes",
    "nodes_splits",
    "membership_values",
    "leaf_weights",
  ].map(listed);
  const targets = call.ints("leaf_targetids");
  assertEqualLengths(features, yes, no, yesIsLeaf, noIsLeaf, modes, splits);
  assertEqualLengths(targets, weights);

  const leaves = weights.map((weight, i): Leaf => ({ weights: new Map([[targets[i], weight]]) }));
  const find = (isLeaf: number, id: number): Tree => existing((isLeaf ? leaves : branches)[id]);
  let next = 0;
  const branches: Branch[] = modes.map((code, i) => {
    const mode = existing(MODES[code]);
    const values = mode === "MEMBER" ? [] : [splits[i]];
    // NaN ends each set.
    if (mode === "MEMBER")
      while (next++ < members.length && !Number.isNaN(members[next - 1])) values.push(members[next - 1]);
    return {
      mode,
      feature: features[i],
      values,
      sides: () => [find(yesIsLeaf[i], yes[i]), find(noIsLeaf[i], no[i])],
    };
  });
  return call.ints("tree_roots").map((id) => find(0, id));
}

function numbersOf(call: Call, name: string): number[] {
  const asTensor = `${name}_as_tensor`;
  return call.has(asTensor) ? Array.from(call.tensor(asTensor).known!) : call.floats(name, []);
}

function existing<T>(item: T | undefined): T {
  if (item === undefined) throw malformed("A tree names a node or a mode that does not exist");
  return item;
}

function assertEqualLengths(...lists: (readonly unknown[])[]): void {
  if (lists.some(({ length }) => length !== lists[0].length))
    throw malformed("The trees' lists differ in length");
}
