// Linear models and support vector machines.

import { malformed } from "../../errors";
import { abs, clip, oneHot, square } from "../../graph/math";
import { sequence } from "../../graph/shape";
import { Tensor } from "../../graph/tensor";
import type { Call, Operators } from "../call";
import { matMul } from "../linear";
import { power } from "../power";
import {
  assertLength,
  bothClasses,
  disputed,
  disputedTransform,
  featuresOf,
  labelAt,
  labelsOf,
  transformed,
  transformOf,
} from "./scores";

/** libsvm allows 100, and has settled long before. */
const COUPLING_ROUNDS = 8;
/** Keeps a divisor from vanishing. It shortens a step, and leaves the solution where it is. */
const DAMPING = 2 ** -10;

export const linearModels: Operators = {
  LinearRegressor: (call) => transformed(linearScores(call, call.int("targets", 1)), transformOf(call)),

  LinearClassifier: (call) => {
    call.ignore("multi_class");
    const labels = labelsOf(call, "classlabels_ints");
    const [scores, transform] = [linearScores(call, -1), transformOf(call)];
    const columns = scores.shape[1];
    if (labels.size !== Math.max(2, columns))
      throw malformed(`${columns} rows of coefficients do not suit ${labels.size} classes`);
    return columns > 1
      ? [labelAt(labels, scores.argMax()), transformed(scores, transform)]
      : [labelAt(labels, scores.at(1, 0).greater(0)), bothClasses(scores, transform, 1)];
  },

  SVMRegressor: (call) => {
    call.ignore("kernel_type", "kernel_params", "support_vectors");
    const [count, transform] = [call.int("n_supports", 0), transformOf(call)];
    if (transform !== "NONE") throw disputedTransform(transform);
    const score = (
      count > 0
        ? matMul(kernels(call, count), weightsOf(call, "coefficients", [count, 1]))
        : products(call, 1)
    ).add(weightsOf(call, "rho", [1]));
    return call.flag("one_class") ? score.greater(0).where(1, -1) : score;
  },

  SVMClassifier: (call) => {
    call.ignore("kernel_type", "kernel_params", "support_vectors", "prob_a", "prob_b");
    const [labels, transform] = [labelsOf(call, "classlabels_ints"), transformOf(call)];
    const counts = call.ints("vectors_per_class", []);
    if (counts.every((count) => count === 0)) {
      if (labels.size < 3 || call.floats("rho").length !== 1) {
        throw disputed(
          "an SVM without support vectors that has two classes or several offsets",
          "Export it as a LinearClassifier.",
        );
      }
      const scores = products(call, labels.size).add(weightsOf(call, "rho", [1]));
      return [labelAt(labels, scores.argMax()), transformed(scores, transform)];
    }
    if (counts.length !== labels.size || counts.length < 2 || counts.some((count) => count < 0))
      throw malformed("Each class needs its support vectors");

    const total = counts.reduce((sum, count) => sum + count);
    const coefficients = weightsOf(call, "coefficients", [counts.length - 1, total]);
    const offsets = weightsOf(call, "rho", [(counts.length * (counts.length - 1)) / 2]);

    const classes = sequence(counts.length);
    const owners = counts.flatMap((count, owner) => sequence(count, owner, 0));
    const pairs = classes.flatMap((i) => classes.slice(i + 1).map((j) => [i, j]));
    // In the contest of i and j, class i's vectors take their weights from row j − 1, and class j's from row i.
    const contests = pairs.map(([i, j]) => {
      const rows = owners.map(
        (owner, n) => (owner === i ? j - 1 : owner === j ? i : NaN) * owners.length + n,
      );
      return coefficients.view([rows], 0);
    });
    const margins = matMul(kernels(call, owners.length), Tensor.stack(contests, 1)).add(offsets);

    const [first, second] = [0, 1].map((side) =>
      oneHot(Tensor.of(pairs.map((pair) => pair[side])), counts.length),
    );
    const wins = margins.greater(0);
    const label = labelAt(labels, matMul(wins, first).add(matMul(wins.not(), second)).argMax());
    if (call.floats("prob_a", []).length > 0)
      return [label, transformed(coupled(call, margins, pairs, counts.length), transform)];
    if (pairs.length > 1) return [label, transformed(margins, transform)];
    return [label, bothClasses(margins, transform, 0)];
  },
};

function weightsOf(call: Call, name: string, shape: readonly number[]): Tensor {
  return call.stored(Tensor.of(call.floats(name))).reshape(shape);
}

function products(call: Call, targets: number): Tensor {
  const x = featuresOf(call).as("float32");
  return matMul(x, weightsOf(call, "coefficients", [targets, x.shape[1]]).permute([1, 0]));
}

function linearScores(call: Call, targets: number): Tensor {
  const [scores, intercepts] = [products(call, targets), call.floats("intercepts", [])];
  assertLength("intercepts", intercepts, 0, scores.shape[1]);
  return intercepts.length > 0 ? scores.add(weightsOf(call, "intercepts", [-1])) : scores;
}

/** [samples, support vectors] */
function kernels(call: Call, count: number): Tensor {
  const x = featuresOf(call).as("float32");
  const vectors = weightsOf(call, "support_vectors", [count, x.shape[1]]);
  const [gamma = 0, offset = 0, degree = 0] = call.floats("kernel_params", []);
  const type = call.choice("kernel_type", ["LINEAR", "POLY", "RBF", "SIGMOID"]);
  if (type === "RBF") {
    // |x − v|² as |x|² − 2 x·v + |v|² takes one product a feature. Centring keeps those terms small.
    const centre = vectors.permute([1, 0]).sum().div(count);
    const [u, v] = [x.sub(centre), vectors.sub(centre)];
    const distances = square(u)
      .sum()
      .unsqueeze(1)
      .sub(matMul(u, v.permute([1, 0])).mul(2))
      .add(square(v).sum());
    return distances.mul(-gamma).apply(gamma > 0 ? "decay" : "exp");
  }
  const dots = matMul(x, vectors.permute([1, 0]));
  if (type === "LINEAR") return dots;
  const shifted = dots.mul(gamma).add(offset);
  return type === "POLY" ? power(shifted, x.lift(degree)) : shifted.apply("tanh");
}

/** Class probabilities from those of each contest, by the iteration of Wu, Lin and Weng (2004), as in libsvm. */
function coupled(call: Call, margins: Tensor, pairs: readonly number[][], classes: number): Tensor {
  const logits = margins
    .mul(weightsOf(call, "prob_a", [pairs.length]))
    .add(weightsOf(call, "prob_b", [pairs.length]));
  const firstWins = clip(logits.neg().apply("sigmoid"), 1e-7, 1 - 1e-7);
  const places = sequence(classes ** 2, -1, 0);
  pairs.forEach(([i, j], n) => ([places[i * classes + j], places[j * classes + i]] = [n, pairs.length + n]));
  const beats = Tensor.concat([firstWins, firstWins.not()], 1)
    .along(1, places, 0)
    .reshape([-1, classes, classes]);
  const loses = beats.moveAxis(1, 2);
  const diagonal = oneHot(Tensor.of(sequence(classes)), classes);
  const q = diagonal.where(square(loses).sum().unsqueeze(-1), beats.mul(loses).neg());

  const residuals = (p: Tensor): Tensor => {
    const weighted = matMul(q, p.unsqueeze(-1)).at(-1, 0);
    return weighted.sub(p.mul(weighted).sum().unsqueeze(-1));
  };
  let p = margins.lift(1 / classes).expand([margins.shape[0], classes]);
  for (let round = 0; round < COUPLING_ROUNDS; round++) {
    const settled = abs(residuals(p))
      .max()
      .less(0.005 / classes)
      .unsqueeze(-1);
    const moved = sequence(classes).reduce((now, i) => {
      // The step is −residual / curvature. Multiplied through, no value grows where one class is certain.
      const residual = residuals(now).slice(1, i, 1);
      const curvature = q.at(1, i).slice(1, i, 1).add(DAMPING);
      return now
        .mul(curvature)
        .sub(residual.mul(diagonal.at(0, i)))
        .div(curvature.sub(residual));
    }, p);
    p = settled.where(p, moved);
  }
  return p;
}
