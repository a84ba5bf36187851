// What the classical models share: their features, and the way from scores to a class.

import { malformed, unsupported } from "../../errors";
import { abs, softmax, square } from "../../graph/math";
import { Tensor } from "../../graph/tensor";
import type { Call } from "../call";
import { gather } from "../gather";

/** One row of features for each sample. */
export function featuresOf(call: Call): Tensor {
  const x = call.input();
  if (x.rank > 2) throw malformed(`The features have ${x.rank} dimensions, not 1 or 2`);
  return x.reshape([-1, x.lengthOf(-1)]).as(x.type === "float64" ? x.type : "float32");
}

/** A circuit holds no text, so a class that has a name is given by its place. */
export function labelsOf(call: Call, integers: string): Tensor {
  const [numbers, names] = [call.ints(integers, []), call.strings("classlabels_strings", [])];
  if (numbers.length + names.length === 0) throw malformed("The node names no classes");
  return names.length > 0
    ? Tensor.of(
        names.map((_, i) => i),
        undefined,
        "int64",
      )
    : Tensor.integers(call.exactInts(integers));
}

export function labelAt(labels: Tensor, place: Tensor): Tensor {
  return gather(labels, place, 0);
}

/** In the order of the numbers that TreeEnsemble gives them. */
export const TRANSFORMS = ["NONE", "SOFTMAX", "LOGISTIC", "SOFTMAX_ZERO", "PROBIT"] as const;
type Transform = (typeof TRANSFORMS)[number];

export function transformOf(call: Call): Transform {
  return call.choice("post_transform", TRANSFORMS);
}

/** Where ONNX and onnxruntime part ways, either answer would be wrong for someone. */
export function disputed(what: string, remedy: string): Error {
  return unsupported(`Runtimes disagree on ${what}`, remedy);
}

export function disputedTransform(transform: Transform): Error {
  return disputed(
    `the post_transform ${transform} of a single score`,
    "Export the model with NONE there, and the function as a node of its own.",
  );
}

export function transformed(scores: Tensor, transform: Transform): Tensor {
  if (scores.lengthOf(-1) === 1 && transform !== "NONE" && transform !== "PROBIT")
    throw disputedTransform(transform);
  switch (transform) {
    case "NONE":
      return scores;
    case "SOFTMAX":
      return softmax(scores);
    case "LOGISTIC":
      return scores.apply("sigmoid");
    case "SOFTMAX_ZERO": {
      const weights = scores.sub(scores.max().unsqueeze(-1)).apply("decay").mul(abs(scores).greater(1e-7));
      return weights.div(weights.sum().unsqueeze(-1));
    }
    case "PROBIT":
      return inverseErf(scores.mul(2).sub(1)).mul(Math.SQRT2);
  }
}

/** Two columns from one. Untransformed, the first class gets `total` less the second's score. */
export function bothClasses(score: Tensor, transform: Transform, total: number): Tensor {
  if (transform === "LOGISTIC") return bothClasses(score.apply("sigmoid"), "NONE", 1);
  if (transform !== "NONE") throw disputedTransform(transform);
  return Tensor.concat([score.neg().add(total), score], 1);
}

/** Lists are checked, or broadcasting would make something of one of the wrong length. */
export function assertLength(name: string, { length }: { length: number }, ...allowed: number[]): void {
  if (!allowed.includes(length))
    throw malformed(`The attribute ${name} has ${length} values, not ${[...new Set(allowed)].join(" or ")}`);
}

/** Winitzki's approximation, which is the one that onnxruntime uses. */
function inverseErf(x: Tensor): Tensor {
  const a = 0.147;
  const log = square(x).neg().add(1).apply("log");
  const middle = log.div(2).add(2 / (Math.PI * a));
  const size = square(middle).sub(log.div(a)).sqrt().sub(middle).relu().sqrt();
  return size.mul(x.less(0).mul(-2).add(1));
}
