import { sizeOf } from "../../../circuit/signature";
import { malformed } from "../errors";
import { placesOf, sequence, showShape, stridesOf } from "../graph/shape";
import type { Tensor } from "../graph/tensor";
import type { Call, Operators } from "./call";
import { slidesOf } from "./window";

export const convolution: Operators = {
  Conv: (call) => withBias(convolve(call, call.input(0), call.input(1)), call.optional(2)),
};

export function convolve(call: Call, x: Tensor, weights: Tensor): Tensor {
  call.ignore("kernel_shape");
  const slides = slidesOf(call, x.shape, weights.shape.slice(2));
  const groups = call.int("group", 1);
  const [[batch, channels], [filters, depth]] = [x.shape, weights.shape];
  if (groups < 1 || channels !== depth * groups || filters % groups !== 0) {
    throw malformed(
      `The weights ${showShape(weights.shape)} do not suit the input ${showShape(x.shape)} in ${groups} groups`,
    );
  }

  const padded = x.reindex((axis, length) => {
    const slide = slides[axis - 2];
    return slide && sequence(slide.before + length + slide.after, -slide.before);
  }, 0);
  const [perImage, perChannel, ...strides] = stridesOf(padded.shape);
  const left = {
    starts: placesOf([
      sequence(batch, 0, perImage),
      sequence(filters).map((filter) => Math.floor(filter / (filters / groups)) * depth * perChannel),
      ...slides.map(({ stops, stride }, axis) => sequence(stops, 0, stride * strides[axis])),
    ]),
    steps: placesOf([
      sequence(depth, 0, perChannel),
      ...slides.map(({ kernel, dilation }, axis) => sequence(kernel, 0, dilation * strides[axis])),
    ]),
  };
  const stops = slides.map((slide) => slide.stops);
  const perFilter = left.steps.length;
  const right = {
    starts: placesOf([sequence(batch, 0, 0), sequence(filters, 0, perFilter), sequence(sizeOf(stops), 0, 0)]),
    steps: placesOf([sequence(perFilter)]),
  };
  return padded.dot(left, weights, right, [batch, filters, ...stops]);
}

export function withBias(x: Tensor, bias: Tensor | undefined): Tensor {
  return bias ? x.add(perChannel(bias, x)) : x;
}

/** Shapes a list so that it broadcasts along axis 1 of x. */
export function perChannel(list: Tensor, x: Tensor): Tensor {
  return list.reshape([-1, ...x.shape.slice(2).map(() => 1)]);
}
