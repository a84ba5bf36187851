import { sizeOf } from "../../../circuit/signature";
import { malformed, unsupported } from "../errors";
import { checkedSize, sequence, stridesOf } from "../graph/shape";
import { Tensor } from "../graph/tensor";
import type { Call, Operators } from "./call";
import { gatherElements } from "./gather";
import { norm } from "./normalisation";
import { scatter } from "./scatter";
import { perAxis, type Slide, slidesOf, tapPlaces } from "./window";

export const pooling: Operators = {
  MaxPool: (call) => {
    const [x, slides] = [call.input(), poolSlides(call)];
    // In place of padding a window repeats one of its own values, which costs nothing to compare.
    const places = windowPlaces(x, slides, (taps, length) => {
      const inside = taps.filter((tap) => tap >= 0 && tap < length);
      if (inside.length === 0) throw malformed("A window lies wholly in the padding");
      return taps.map((tap) => Math.min(Math.max(tap, inside[0]), inside[inside.length - 1]));
    });
    const values = x.take(places, windowShape(x, slides));
    const columnMajor = call.flag("storage_order");
    if (!call.wantsOutput(1)) return values.max();

    const spatial = sequence(slides.length, 2);
    const counted = Tensor.of(sequence(x.size), undefined, "int64");
    const numbers = columnMajor
      ? counted
          .reshape([...x.shape.slice(0, 2), ...x.shape.slice(2).reverse()])
          .permute([0, 1, ...spatial.reverse()])
      : counted;
    const winners = values.argMax().unsqueeze(-1);
    return [values, numbers.take(places, values.shape)].map((table) =>
      gatherElements(table, winners, values.rank - 1).at(-1, 0),
    );
  },

  MaxUnpool: (call) => {
    const [[x, indices], kernels] = [call.inputs(2), call.ints("kernel_shape")];
    const count = kernels.length;
    const [strides, pads] = [perAxis(call, "strides", count, 1), perAxis(call, "pads", 2 * count, 0)];
    const lengths = kernels.map(
      (kernel, axis) => (x.lengthOf(axis + 2) - 1) * strides[axis] + kernel - pads[axis] - pads[axis + count],
    );
    const shape = [...x.shape.slice(0, 2), ...lengths];
    if (call.fixed(2)?.some((length, axis) => length !== shape[axis])) {
      throw unsupported("Runtimes disagree on an output_shape other than the natural one");
    }
    // Each index names a place in its own channel.
    const [planes, cells] = [x.shape[0] * x.shape[1], sizeOf(lengths)];
    const index = indices
      .reshape([planes, -1])
      .sub(Tensor.of(sequence(planes, 0, cells), [planes, 1]))
      .below(cells);
    return scatter(x.lift(0).expand([planes, cells, 1]), index, x.reshape([...index.shape, 1])).reshape(
      shape,
    );
  },

  LpPool: (call) => norm(windows(call.input(), poolSlides(call)), call.int("p", 2)),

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
  GlobalLpPool: (call) => overAll(call.input(), (x) => norm(x, call.int("p", 2))),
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
  checkedSize(windowShape(x, slides));
  const [, perChannel, ...strides] = stridesOf(x.shape);
  const offsets = slides.map((slide, axis) =>
    tapsOf(slide).map((taps) => confine(taps, x.shape[axis + 2]).map((tap) => tap * strides[axis])),
  );
  return tapPlaces(sequence(x.shape[0] * x.shape[1], 0, perChannel), offsets, x.size);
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
