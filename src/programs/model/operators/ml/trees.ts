// Reads the two ways in which ONNX writes an ensemble of trees.

import { quote } from "../../../../support/errors";
import { malformed, unsupported } from "../../errors";
import { sequence } from "../../graph/shape";
import { Tensor } from "../../graph/tensor";
import type { Call, Operators } from "../call";
import { alwaysScored, type Branch, type Leaf, leafValues, MODES, type Tree } from "./forest";
import {
  assertLength,
  bothClasses,
  disputed,
  featuresOf,
  labelAt,
  labelsOf,
  transformed,
  transformOf,
  TRANSFORMS,
} from "./scores";

const AGGREGATES = ["AVERAGE", "SUM", "MIN", "MAX"] as const;
/** A classifier counts in units this many bits below its largest weight: finer than float32 adds. */
const SCORE_BITS = 30;

export const trees: Operators = {
  TreeEnsembleRegressor: (call) => {
    const aggregate = call.choice("aggregate_function", ["SUM", "AVERAGE", "MIN", "MAX"]);
    const [count, base] = [call.int("n_targets", 1), numbersOf(call, "base_values")];
    assertLength("base_values", base, 0, count);
    const roots = listedTrees(call, "target", count, numbersOf(call, "target_weights"));
    const scores = scoresOf(call, roots, count, aggregate);
    const scored = alwaysScored(roots);
    if (count > 1 && base.some((value, target) => value !== 0 && !scored.has(target))) {
      throw disputed(
        "the base value of a target that the trees may leave without a weight",
        "Export a model for each target.",
      );
    }
    return transformed(scores.add(base.length > 0 ? Tensor.of(base) : 0), transformOf(call)).as("float32");
  },

  TreeEnsembleClassifier: (call) => {
    const [labels, transform] = [labelsOf(call, "classlabels_int64s"), transformOf(call)];
    const [weights, base] = [numbersOf(call, "class_weights"), numbersOf(call, "base_values")];
    const scored = new Set(call.ints("class_ids"));
    // Two classes with one score: a forest's share of votes, or a boosted model's margin.
    const single = labels.size === 2 && scored.size === 1;
    if (labels.size === 2 && (single ? scored.has(1) || base.length > 1 : base.length > 0)) {
      throw disputed(
        "two classes that have these class_ids and base_values",
        "Give every weight to class 0, with one base value at most.",
      );
    }
    const count = single ? 1 : labels.size;
    assertLength("base_values", base, 0, count);

    // Whole numbers are exact, so tied votes stay tied and the class does not depend on the tolerance.
    const unit = 2 ** (Math.floor(Math.log2(largestOf([...weights, ...base]) || 1)) - SCORE_BITS);
    const inUnits = (values: number[]): number[] => values.map((value) => Math.round(value / unit));
    const roots = listedTrees(call, "class", count, inUnits(weights));
    const sums = scoresOf(call, roots, count, "SUM")
      .as("float32")
      .add(base.length > 0 ? Tensor.of(inUnits(base)) : 0);
    const areShares = weights.every((weight) => weight >= 0);
    if (!single && !areShares && base.length === 0 && alwaysScored(roots).size < count)
      throw disputed("whether a class without a weight beats a negative score", "Give base_values of 0.");
    if (!single) return [labelAt(labels, sums.argMax()), transformed(sums.mul(unit), transform)];

    const bar = areShares ? majority(largestOf(weights), weights.length, unit) : 0;
    return [
      labelAt(labels, sums.at(1, 0).greater(bar)),
      bothClasses(sums.mul(unit), transform, areShares ? 1 : 0),
    ];
  },

  TreeEnsemble: (call) => {
    const [aggregate, transform] = [
      AGGREGATES[call.int("aggregate_function", 1)],
      TRANSFORMS[call.int("post_transform", 0)],
    ];
    if (!aggregate || !transform) throw malformed("The aggregate or the transform is unknown");
    // onnxruntime reads each of these two numbers as the other.
    if (transform === "SOFTMAX" || transform === "LOGISTIC") {
      throw disputed(
        "which of post_transform 1 and 2 is SOFTMAX",
        "Export the model with ai.onnx.ml opset 3.",
      );
    }
    const count = call.int("n_targets", 1);
    return transformed(scoresOf(call, linkedTrees(call, count), count, aggregate), transform);
  },
};

function largestOf(weights: readonly number[]): number {
  if (!weights.every(Number.isFinite)) throw malformed("A tree's weight is not a finite number");
  return weights.reduce((most, weight) => Math.max(most, Math.abs(weight)), 0);
}

/** The share to exceed, in units. Half of the votes come to just over or under 0.5, as float32 adds them. */
function majority(vote: number, mostVotes: number, unit: number): number {
  const half = Math.round(0.5 / vote);
  if (half > mostVotes || Math.abs(half * vote - 0.5) > 1e-7) return Math.floor(0.5 / unit);
  const share = sequence(half).reduce((sum) => Math.fround(sum + vote), 0);
  return half * Math.round(vote / unit) - (share > 0.5 ? 1 : 0);
}

function leafTargets(call: Call, name: string, count: number): number[] {
  const targets = call.ints(name);
  if (count < 1 || targets.some((target) => target < 0 || target >= count))
    throw malformed(`A leaf names a target outside 0 to ${count - 1}`);
  return targets;
}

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
  count: number,
  weights: readonly number[],
): Tree[] {
  const [treeIds, ids, features, yes, no] = [
    "treeids",
    "nodeids",
    "featureids",
    "truenodeids",
    "falsenodeids",
  ].map((name) => call.ints(`nodes_${name}`));
  const [modes, values] = [call.strings("nodes_modes"), numbersOf(call, "nodes_values")];
  const [leafTrees, leafIds] = [call.ints(`${prefix}_treeids`), call.ints(`${prefix}_nodeids`)];
  const targets = leafTargets(call, `${prefix}_ids`, count);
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
    if (nodes.has(`${tree} ${ids[i]}`)) throw malformed("Two nodes of a tree have the same id");
    nodes.set(`${tree} ${ids[i]}`, node);
    if (!roots.has(tree)) roots.set(tree, node);
  });
  weights.forEach((weight, i) => {
    const leaf = find(leafTrees[i], leafIds[i]);
    if ("weights" in leaf) leaf.weights.set(targets[i], (leaf.weights.get(targets[i]) ?? 0) + weight);
  });
  return [...roots.values()];
}

/** Branches and leaves in lists of their own, which name each other by place. */
function linkedTrees(call: Call, count: number): Tree[] {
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
  const targets = leafTargets(call, "leaf_targetids", count);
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
