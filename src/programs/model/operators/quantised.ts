// Models that were quantised before export. Their roundings are followed, not undone.

import { malformed } from "../errors";
import { boundsOf, type DataType, isInteger } from "../graph/data-type";
import { clip, fractionOf, maximum, round } from "../graph/math";
import { nearestFloat32 } from "../graph/float32";
import { sequence } from "../graph/shape";
import { Tensor } from "../graph/tensor";
import { dataTypeOf } from "../onnx/tensor";
import type { Call, Operators } from "./call";
import { convolve, perChannel, withBias } from "./convolution";
import { matMul } from "./linear";

export const quantised: Operators = {
  QuantizeLinear: (call) => {
    call.ignore("saturate", "precision");
    const { scale, zero } = gridOf(call);
    return toGrid(steps(call.input(), scale), zero, typeOf(call) ?? call.optional(2)?.type ?? "uint8");
  },

  DequantizeLinear: (call) => {
    const { scale, zero } = gridOf(call);
    return call
      .input()
      .sub(zero)
      .mul(scale)
      .as(typeOf(call) ?? scale.type);
  },

  DynamicQuantizeLinear: (call) => {
    const x = call.input();
    const [above, below] = [x, x.neg()].map((side) => maximum(side.reshape([-1]).max(), 0));
    const span = above.add(below);
    const scale = span.add(span.equal(0).mul(255)).div(255);
    const zero = toGrid(steps(below, scale), 0, "uint8");
    return [toGrid(steps(x, scale), zero, "uint8"), scale, zero];
  },

  MatMulInteger: (call) =>
    centredProduct(call.input(0), call.optional(2), call.input(1), call.optional(3)).as("int32").wrapped(),

  QLinearMatMul: (call) => {
    const [a, aScale, aZero, b, bScale, bZero, scale, zero] = call.inputs(8);
    return toGrid(
      centredProduct(a, aZero, b, bZero).mul(perRow(aScale).mul(bScale).div(scale)),
      zero,
      zero.type,
    );
  },

  ConvInteger: (call) =>
    centredConvolution(call, call.input(0), call.optional(2), call.input(1), call.optional(3))
      .as("int32")
      .wrapped(),

  QLinearConv: (call) => {
    const [x, xScale, xZero, weights, weightScale, weightZero, scale, zero] = call.inputs(8);
    const sums = withBias(centredConvolution(call, x, xZero, weights, weightZero), call.optional(8));
    return toGrid(sums.mul(perChannel(xScale.mul(weightScale).div(scale), sums)), zero, zero.type);
  },
};

/**
 * x / scale. Where the scale is taken from an input itself, its values and zero point often fall on ties, which
 * the rounding of float32 decides. Further in, no runtime agrees with another to the last bit.
 */
function steps(x: Tensor, scale: Tensor): Tensor {
  if (scale.node.op !== "divide" || (x.node.op !== "input" && x.size > 1)) return x.div(scale);
  return nearestFloat32([x, nearestFloat32(fractionOf(scale), -24, 24)], -2, 16);
}

function toGrid(x: Tensor, zero: Tensor | number, type: DataType): Tensor {
  if (!isInteger(type)) throw malformed(`Values cannot be quantised to ${type}`);
  const { min, max } = boundsOf(type);
  // A quotient of constants is rounded to float32 first, and that decides its ties.
  const scaled = x.known ? Tensor.of(x.known.map(Math.fround), x.shape) : x;
  return clip(round([scaled, x.lift(1)]).add(zero), Number(min), Number(max)).as(type);
}

/** The scale and zero point, shaped to broadcast: for the whole tensor, for an axis, or for blocks of it. */
function gridOf(call: Call): { scale: Tensor; zero: Tensor | number } {
  const [x, block] = [call.input(), call.int("block_size", 0)];
  call.ignore("axis");
  const spread = (list: Tensor): Tensor => {
    if (list.size === 1) return list.reshape([]);
    const axis = call.axis(1);
    if (block > 0)
      return list.along(
        axis,
        sequence(x.shape[axis]).map((at) => Math.floor(at / block)),
      );
    return list.reshape([-1, ...x.shape.slice(axis + 1).map(() => 1)]);
  };
  const zero = call.optional(2);
  return { scale: spread(call.input(1)), zero: zero ? spread(zero) : 0 };
}

function typeOf(call: Call): DataType | undefined {
  const code = call.int("output_dtype", 0);
  return code === 0 ? undefined : dataTypeOf(code);
}

function centredProduct(a: Tensor, aZero: Tensor | undefined, b: Tensor, bZero: Tensor | undefined): Tensor {
  return matMul(a.sub(aZero ? perRow(aZero) : 0), b.sub(bZero ?? 0));
}

function centredConvolution(
  call: Call,
  x: Tensor,
  xZero: Tensor | undefined,
  weights: Tensor,
  weightZero: Tensor | undefined,
): Tensor {
  const perFilter = weightZero?.reshape([-1, ...weights.shape.slice(1).map(() => 1)]);
  return convolve(call, x.sub(xZero ?? 0), weights.sub(perFilter ?? 0));
}

function perRow(list: Tensor): Tensor {
  return list.size === 1 ? list.reshape([]) : list.rank === 1 ? list.unsqueeze(1) : list;
}
