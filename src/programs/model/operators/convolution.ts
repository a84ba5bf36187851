import { sizeOf } from "../../../circuit/signature";
import { malformed } from "../errors";
import { checkedSize, placesOf, sequence, showShape, stridesOf } from "../graph/shape";
import type { Tensor } from "../graph/tensor";
import type { Call, Operators } from "./call";
import { matMul } from "./linear";
import { autoPadOf, perAxis, slidesOf, tapPlaces } from "./window";

export const convolution: Operators = {
  Conv: (call) => withBias(convolve(call, call.input(0), call.input(1)), call.optional(2)),
  ConvTranspose: (call) => withBias(convolveTransposed(call, call.input(0), call.input(1)), call.optional(2)),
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

/** Each input value spreads through the kernel, and each result sums what lands on it. */
function convolveTransposed(call: Call, x: Tensor, weights: Tensor): Tensor {
  call.ignore("kernel_shape");
  const [[batch, channels, ...lengths], [, perGroup, ...kernels]] = [x.shape, weights.shape];
  const [groups, count] = [call.int("group", 1), kernels.length];
  if (
    count === 0 ||
    x.rank !== weights.rank ||
    weights.shape[0] !== channels ||
    !(groups > 0 && channels % groups === 0) ||
    x.size * weights.size === 0
  ) {
    throw malformed(
      `The weights ${showShape(weights.shape)} do not suit the input ${showShape(x.shape)} in ${groups} groups`,
    );
  }
  const [strides, dilations] = [perAxis(call, "strides", count, 1), perAxis(call, "dilations", count, 1)];
  const [pads, extra] = [perAxis(call, "pads", 2 * count, 0), perAxis(call, "output_padding", count, 0)];
  const [autoPad, wanted] = [autoPadOf(call), call.ints("output_shape", []).slice(-count)];

  // [batch, groups, filters of the group × kernel, input places]
  const spread = matMul(
    weights.reshape([groups, channels / groups, -1]).moveAxis(1, 2),
    x.reshape([batch, groups, channels / groups, -1]),
  );
  const steps = stridesOf([...kernels, ...lengths]);
  const offsets = kernels.map((kernel, axis) => {
    const [length, stride, dilation] = [lengths[axis], strides[axis], dilations[axis]];
    const full = (length - 1) * stride + (kernel - 1) * dilation + 1 + extra[axis];
    const asked = wanted.at(axis) ?? (autoPad.startsWith("SAME") ? length * stride : undefined);
    const surplus = Math.max(0, full - (asked ?? full));
    const before =
      asked === undefined ? pads[axis] : Math[autoPad === "SAME_UPPER" ? "floor" : "ceil"](surplus / 2);
    const size = asked ?? full - pads[axis] - pads[axis + count];
    checkedSize([size, kernel]);
    const landings = sequence(size, before).map((at) =>
      sequence(kernel).flatMap((tap) => {
        const from = (at - tap * dilation) / stride;
        return Number.isInteger(from) && from >= 0 && from < length
          ? [tap * steps[axis] + from * steps[axis + count]]
          : [];
      }),
    );
    const most = landings.reduce((longest, taps) => Math.max(longest, taps.length), 1);
    return landings.map((taps) => sequence(most).map((i) => taps[i] ?? NaN));
  });
  const planes = sequence(batch * groups * perGroup, 0, sizeOf([...kernels, ...lengths]));
  const shape = [batch, groups * perGroup, ...offsets.map((stops) => stops.length)];
  return spread
    .take(
      tapPlaces(planes, offsets, spread.size),
      [...shape, sizeOf(offsets.map((stops) => stops[0]?.length ?? 1))],
      0,
    )
    .sum();
}

export function withBias(x: Tensor, bias: Tensor | undefined): Tensor {
  return bias ? x.add(perChannel(bias, x)) : x;
}

/** Shapes a list so that it broadcasts along axis 1 of x. */
export function perChannel(list: Tensor, x: Tensor): Tensor {
  return list.reshape([-1, ...x.shape.slice(2).map(() => 1)]);
}
