import { sizeOf } from "../../../circuit/signature";
import { malformed } from "../errors";
import { checkedSize, placesOf, sequence, stridesOf } from "../graph/shape";
import { Tensor } from "../graph/tensor";
import type { Call, Operators } from "./call";
import { type Slide, slidesOf } from "./window";

export const pooling: Operators = {
  MaxPool: (call) => {
    const x = call.input();
    call.ignore("storage_order");
    // In place of padding a window repeats one of its own values, which costs nothing to compare.
    const slides = poolSlides(call);
    const places = windowPlaces(x, slides, (taps, length) => {
      const inside = taps.filter((tap) => tap >= 0 && tap < length);
      if (inside.length === 0) throw malformed("A window lies wholly in the padding");
      return taps.map((tap) => Math.min(Math.max(tap, inside[0]), inside[inside.length - 1]));
    });
    return x.take(places, windowShape(x, slides)).max();
  },

  AveragePool: (call) => {
    const x = call.input();
    const slides = poolSlides(call);
    const countsPadding = call.flag("count_include_pad");
    const counts = slides.map((slide, axis) => {
      const [before, after] = countsPadding ? [slide.before, slide.after] : [0, 0];
      const counted = (tap: number): boolean => tap >= -before && tap < x.shape[axis + 2] + after;
      const perStop = tapsOf(slide).map((taps) => taps.filter(counted).length);
      return Tensor.of(perStop, [slide.stops, ...slides.slice(axis + 1).map(() => 1)]);
    });
    return windows(x, slides)
      .sum()
      .div(counts.reduce((product, count) => product.mul(count)));
  },

  GlobalAveragePool: (call) => overAll(call.input(), (x) => x.sum().div(x.lengthOf(-1))),
  GlobalMaxPool: (call) => overAll(call.input(), (x) => x.max()),
};

function poolSlides(call: Call): Slide[] {
  return slidesOf(call, call.input().shape, call.ints("kernel_shape"), call.flag("ceil_mode"));
}

/** Each window's values along a new last axis, with zeros for padding. */
function windows(x: Tensor, slides: readonly Slide[]): Tensor {
  const places = windowPlaces(x, slides, (taps, length) =>
    taps.map((tap) => (tap >= 0 && tap < length ? tap : NaN)),
  );
  return x.take(places, windowShape(x, slides), 0);
}

function windowShape(x: Tensor, slides: readonly Slide[]): number[] {
  return [
    ...x.shape.slice(0, 2),
    ...slides.map(({ stops }) => stops),
    sizeOf(slides.map(({ kernel }) => kernel)),
  ];
}

/** `confine` decides what a window reads where its taps leave the input. */
function windowPlaces(
  x: Tensor,
  slides: readonly Slide[],
  confine: (taps: number[], length: number) => number[],
): Uint32Array {
  const places = new Uint32Array(checkedSize(windowShape(x, slides)));
  const [, perChannel, ...strides] = stridesOf(x.shape);
  const offsets = slides.map((slide, axis) =>
    tapsOf(slide).map((taps) => confine(taps, x.shape[axis + 2]).map((tap) => tap * strides[axis])),
  );
  let next = 0;
  const visit = (window: number[][]): void => {
    if (window.length <= slides.length)
      return offsets[window.length - 1].forEach((taps) => visit([...window, taps]));
    for (const place of placesOf(window, x.size)) places[next++] = place;
  };
  for (const start of sequence(x.shape[0] * x.shape[1], 0, perChannel)) visit([[start]]);
  return places;
}

/** For each stop, the input's coordinates under the window. */
function tapsOf({ stops, stride, before, kernel, dilation }: Slide): number[][] {
  checkedSize([stops, kernel]);
  return sequence(stops, -before, stride).map((start) => sequence(kernel, start, dilation));
}

function overAll(x: Tensor, fold: (values: Tensor) => Tensor): Tensor {
  const kept = [x.lengthOf(0), x.lengthOf(1)];
  return fold(x.reshape([...kept, sizeOf(x.shape.slice(2))])).reshape(
    x.shape.map((_, axis) => kept[axis] ?? 1),
  );
}
