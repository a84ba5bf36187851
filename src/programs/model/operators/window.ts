// The sliding window that convolutions and pools share.

import { malformed } from "../errors";
import { checkedSize, placesOf, sequence, type Shape, showShape } from "../graph/shape";
import type { Call } from "./call";

/** The window along one spatial axis. */
export interface Slide {
  readonly kernel: number;
  readonly stride: number;
  readonly dilation: number;
  readonly before: number;
  readonly after: number;
  /** How many places the window stops at. */
  readonly stops: number;
}

export function autoPadOf(call: Call): "NOTSET" | "VALID" | "SAME_UPPER" | "SAME_LOWER" {
  return call.choice("auto_pad", ["NOTSET", "VALID", "SAME_UPPER", "SAME_LOWER"]);
}

/** An attribute with `count` values, none under `least`, which is also the default. */
export function perAxis(call: Call, name: string, count: number, least: number): number[] {
  const given = call.ints(name, []);
  const values = given.length > 0 ? given : sequence(count, least, 0);
  if (values.length === count && values.every((value) => value >= least)) return values;
  throw malformed(`The ${name} ${showShape(values)} should be ${count} numbers of at least ${least}`);
}

/** `shape` is the input's: batch, channels, then the spatial axes. */
export function slidesOf(call: Call, shape: Shape, kernels: Shape, roundUp = false): Slide[] {
  const count = kernels.length;
  if (count === 0 || shape.length !== count + 2 || kernels.some((kernel) => kernel < 1)) {
    throw malformed(`The kernel ${showShape(kernels)} does not suit the input ${showShape(shape)}`);
  }
  const [strides, dilations] = [perAxis(call, "strides", count, 1), perAxis(call, "dilations", count, 1)];
  const [pads, autoPad] = [perAxis(call, "pads", 2 * count, 0), autoPadOf(call)];

  return kernels.map((kernel, axis) => {
    const [length, stride, dilation] = [shape[axis + 2], strides[axis], dilations[axis]];
    const reach = (kernel - 1) * dilation + 1;
    let [before, after] = autoPad === "VALID" ? [0, 0] : [pads[axis], pads[axis + count]];
    if (autoPad.startsWith("SAME")) {
      const total = Math.max(0, (Math.ceil(length / stride) - 1) * stride + reach - length);
      before = autoPad === "SAME_UPPER" ? Math.floor(total / 2) : Math.ceil(total / 2);
      after = total - before;
    }
    const steps = (before + length + after - reach) / stride;
    let stops = (roundUp ? Math.ceil(steps) : Math.floor(steps)) + 1;
    // Rounding up adds no window that starts in the padding.
    if (roundUp && (stops - 1) * stride >= before + length) stops--;
    if (stops < 1)
      throw malformed(`The kernel ${showShape(kernels)} is larger than the input ${showShape(shape)}`);
    return { kernel, stride, dilation, before, after, stops };
  });
}

/**
 * The places of every window, one window after another. For each axis and each stop, `offsets` lists the
 * taps, and has as many for every stop. A tap that is NaN gives the place `outside`.
 */
export function tapPlaces(
  starts: readonly number[],
  offsets: readonly number[][][],
  outside: number,
): Uint32Array {
  const places = new Uint32Array(
    checkedSize([starts.length, ...offsets.map((stops) => stops.flat().length)]),
  );
  let next = 0;
  const visit = (window: number[][]): void => {
    if (window.length <= offsets.length)
      for (const taps of offsets[window.length - 1]) visit([...window, taps]);
    else for (const place of placesOf(window, outside)) places[next++] = place;
  };
  for (const start of starts) visit([[start]]);
  return places;
}
