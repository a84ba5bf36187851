// Resizing is linear, and is done one axis at a time.

import { malformed, unsupported } from "../errors";
import { isInteger } from "../graph/data-type";
import { axisIn, checkedSize, sequence } from "../graph/shape";
import { Tensor } from "../graph/tensor";
import type { Call, Operators } from "./call";

/** One axis: its lengths before and after, its scale, and the part of it that is kept. */
interface Stretch {
  readonly from: number;
  readonly to: number;
  readonly scale: number;
  readonly start: number;
  readonly end: number;
}

/** In float32, as runtimes do it: the last bit decides which neighbour is nearest. */
const f = Math.fround;

/** Where a coordinate of the result lies in the input. */
const COORDINATES = {
  half_pixel: (at, { scale }) => f(f((at + 0.5) / scale) - 0.5),
  half_pixel_symmetric: (at, { from, to, scale }) =>
    f((from / 2) * (1 - to / f(scale * from)) + f((at + 0.5) / scale) - 0.5),
  pytorch_half_pixel: (at, { to, scale }) => (to > 1 ? f(f((at + 0.5) / scale) - 0.5) : 0),
  align_corners: (at, { from, to }) => (to > 1 ? f((at * (from - 1)) / (to - 1)) : 0),
  asymmetric: (at, { scale }) => f(at / scale),
  tf_half_pixel_for_nn: (at, { scale }) => f((at + 0.5) / scale),
  tf_crop_and_resize: (at, { from, to, start, end }) =>
    f((from - 1) * (to > 1 ? start + (at * (end - start)) / (to - 1) : (start + end) / 2)),
} satisfies Record<string, (at: number, stretch: Stretch) => number>;

const NEAREST = {
  round_prefer_floor: (at: number): number => Math.ceil(at - 0.5),
  round_prefer_ceil: Math.round,
  floor: Math.floor,
  ceil: Math.ceil,
};

export const resizing: Operators = { Resize: resize, Upsample: resize };

function resize(call: Call): Tensor {
  const isOld = call.opset < 11;
  const mode = call.choice("mode", ["nearest", "linear", "cubic"]);
  const transformation = isOld
    ? "asymmetric"
    : call.choice("coordinate_transformation_mode", keysOf(COORDINATES));
  const [nearest, outside] = [
    NEAREST[call.choice("nearest_mode", keysOf(NEAREST))],
    call.float("extrapolation_value", 0),
  ];
  const filter = filterOf(call, mode === "cubic");
  if (mode !== "nearest" && isInteger(call.input().type)) {
    throw unsupported("Interpolating between integers is not exact", "Cast them to floats first.");
  }

  let result = call.input();
  const crops = transformation === "tf_crop_and_resize";
  const kept: Tensor[] = [];
  for (const [axis, stretch] of stretchesOf(call, crops)) {
    const { from, to, scale } = stretch;
    if (from === to && scale === 1 && !crops) continue;
    if (transformation === "align_corners" && call.optional(2)?.size && to !== f(from * scale)) {
      throw unsupported(
        "Runtimes disagree on align_corners with a scale that gives a fractional size",
        "Give sizes.",
      );
    }
    const places = sequence(to).map((at) => COORDINATES[transformation](at, stretch));
    const confine = (at: number): number => Math.min(Math.max(at, 0), from - 1);
    if (mode === "nearest") {
      const choose = isOld ? (scale < 1 ? Math.ceil : Math.floor) : nearest;
      result = result.along(
        axis,
        places.map((at) => confine(choose(at))),
      );
    } else {
      const { taps, weights } = filter(places, stretch);
      const rows = result.moveAxis(axis, -1);
      const windows = rows
        .along(-1, taps.map(confine))
        .reshape([...rows.shape.slice(0, -1), ...weights.shape]);
      result = windows.mul(weights).sum().moveAxis(-1, axis);
    }
    const inside = places.map((at) => Number(at >= 0 && at <= from - 1));
    if (crops) kept.push(Tensor.of(inside, [to, ...result.shape.slice(axis + 1).map(() => 1)]));
  }
  return kept.reduce((values, inside) => inside.where(values, outside), result);
}

/** For each place, the coordinates around it and their weights. */
function filterOf(
  call: Call,
  cubic: boolean,
): (places: number[], stretch: Stretch) => { taps: number[]; weights: Tensor } {
  const [a, antialias, excludes] = [
    call.float("cubic_coeff_a", -0.75),
    call.flag("antialias"),
    call.flag("exclude_outside"),
  ];
  const kernel = (x: number): number => {
    if (!cubic) return Math.max(0, 1 - x);
    return x <= 1 ? ((a + 2) * x - a - 3) * x * x + 1 : x < 2 ? a * (((x - 5) * x + 8) * x - 4) : 0;
  };
  return (places, { from, scale }) => {
    const narrowing = antialias ? Math.min(1, scale) : 1;
    const reach = Math.ceil((cubic ? 2 : 1) / narrowing);
    checkedSize([places.length, 2 * reach]);
    const taps = places.map((place) => sequence(2 * reach, Math.floor(place) - reach + 1));
    const weights = taps.flatMap((around, i) => {
      const raw = around.map((at) =>
        excludes && (at < 0 || at >= from) ? 0 : kernel(Math.abs(at - places[i]) * narrowing),
      );
      const total = raw.reduce((sum, weight) => sum + weight, 0) || 1;
      return raw.map((weight) => weight / total);
    });
    return { taps: taps.flat(), weights: Tensor.of(weights, [places.length, 2 * reach]) };
  };
}

function stretchesOf(call: Call, crops: boolean): [axis: number, stretch: Stretch][] {
  const { rank, shape } = call.input();
  const axes = call.ints("axes", sequence(rank)).map((axis) => axisIn(rank, axis));
  const region = (crops && call.fixed(1)) || [];
  const policy = call.choice("keep_aspect_ratio_policy", ["stretch", "not_larger", "not_smaller"]);
  const given = call.fixed(call.opset < 11 ? 1 : 2) ?? call.floats("scales", []);
  const sizes = given.length > 0 ? undefined : call.fixed(3);
  let scales = sizes?.map((size, i) => f(size / shape[axes[i]])) ?? given;
  if (scales.length !== axes.length || !scales.every((scale) => scale > 0 && scale < Infinity)) {
    throw malformed(`Neither scales nor sizes are given for ${axes.length} axes`);
  }
  if (sizes && policy !== "stretch")
    scales = scales.map(() => Math[policy === "not_larger" ? "min" : "max"](...scales));

  return axes.map((axis, i) => {
    const [from, scale] = [shape[axis], scales[i]];
    const to = !sizes
      ? Math.floor(f(from * scale))
      : policy === "stretch"
        ? sizes[i]
        : Math.round(from * scale);
    return [axis, { from, to, scale, start: region[i] ?? 0, end: region[i + axes.length] ?? 1 }];
  });
}

function keysOf<T extends string>(record: Record<T, unknown>): T[] {
  return Object.keys(record) as T[];
}
