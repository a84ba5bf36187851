import { malformed, unsupported } from "../errors";
import { abs, divideUnlessZero, mean, reciprocal, square } from "../graph/math";
import { sequence } from "../graph/shape";
import type { Tensor } from "../graph/tensor";
import type { Call, Operators } from "./call";
import { perChannel } from "./convolution";
import { power } from "./power";
import { reduce } from "./reduction";

export const normalisation: Operators = {
  BatchNormalization: (call) => {
    if (call.flag("training_mode") || call.wantsOutput(1)) {
      throw unsupported(
        "The node is in training mode",
        "Export the model for inference, as after model.eval().",
      );
    }
    call.ignore("momentum");
    const [x, ...lists] = call.inputs(5);
    const spatial = call.flag("spatial", true);
    const [scale, bias, centre, variance] = lists.map((list) => (spatial ? perChannel(list, x) : list));
    return x
      .sub(centre)
      .mul(scale.div(variance.add(epsilonOf(call)).sqrt()))
      .add(bias);
  },

  InstanceNormalization: (call) => {
    const [x, scale, bias] = call.inputs(3);
    const { result } = standardise(x, axesFrom(x, 2), epsilonOf(call));
    return result.mul(perChannel(scale, x)).add(perChannel(bias, x));
  },

  GroupNormalization: (call) => {
    const [[x, scale, bias], groups] = [call.inputs(3), call.int("num_groups")];
    const { result } = standardise(x.reshape([x.lengthOf(0), groups, -1]), [2], epsilonOf(call));
    // Before opset 21, a group's channels share their scale and bias.
    const scaled = call.opset < 21 ? result : result.reshape(x.shape);
    return scaled.mul(perChannel(scale, scaled)).add(perChannel(bias, scaled)).reshape(x.shape);
  },

  LayerNormalization: (call) => {
    const [x, scale] = call.inputs(2);
    const { result, centre, factor } = standardise(x, axesFrom(x, call.axis(-1)), epsilonOf(call));
    return [result.mul(scale).add(call.optional(2) ?? 0), centre, factor];
  },

  RMSNormalization: (call) => {
    const [x, scale] = call.inputs(2);
    return x
      .div(
        reduce(square(x), axesFrom(x, call.axis(-1)), mean)
          .add(epsilonOf(call))
          .sqrt(),
      )
      .mul(scale);
  },

  MeanVarianceNormalization: (call) => {
    const x = call.input();
    const given = call.ints("axes", [0, 2, 3]);
    const axes = given.length > 0 ? given : axesFrom(x, 0);
    const centred = x.sub(reduce(x, axes, mean));
    return centred.div(reduce(square(centred), axes, mean).sqrt().add(call.float("epsilon", 1e-9)));
  },

  LpNormalization: (call) => {
    const order = call.int("p", 2);
    if (order !== 1 && order !== 2) throw malformed(`The order ${order} is neither 1 nor 2`);
    return divideUnlessZero(
      call.input(),
      reduce(call.input(), [call.axis(-1)], (rows) => norm(rows, order)),
    );
  },

  LRN: (call) => {
    const [x, size] = [call.input(), call.int("size")];
    if (size < 1) throw malformed(`The size ${size} is not positive`);
    const squares = square(x);
    const neighbours = sequence(size, -Math.floor((size - 1) / 2)).map((by) =>
      squares.along(1, sequence(x.lengthOf(1), by), 0),
    );
    const energy = neighbours.reduce((a, b) => a.add(b)).mul(call.float("alpha", 1e-4) / size);
    return x.mul(energy.add(call.float("bias", 1)).apply("log").mul(-call.float("beta", 0.75)).apply("exp"));
  },
};

/** Along the last axis. */
export function norm(rows: Tensor, order: number): Tensor {
  return power(power(order % 2 === 0 ? rows : abs(rows), rows.lift(order)).sum(), rows.lift(1 / order));
}

function standardise(
  x: Tensor,
  axes: number[],
  epsilon: number,
): Record<"result" | "centre" | "factor", Tensor> {
  const centre = reduce(x, axes, mean);
  const centred = x.sub(centre);
  const factor = reciprocal(reduce(square(centred), axes, mean).add(epsilon).sqrt());
  return { result: centred.mul(factor), centre, factor };
}

function axesFrom(x: Tensor, first: number): number[] {
  return sequence(x.rank).slice(first);
}

function epsilonOf(call: Call): number {
  call.ignore("stash_type");
  return call.float("epsilon", 1e-5);
}
