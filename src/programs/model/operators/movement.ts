// Operators that only move values about, which costs no constraint.

import { sizeOf } from "../../../circuit/signature";
import { malformed, unsupported } from "../errors";
import { axisIn, sequence, showShape } from "../graph/shape";
import { Tensor } from "../graph/tensor";
import type { Operators } from "./call";

export const movement: Operators = {
  Identity: (call) => call.value(0),

  Dropout: (call) => {
    call.ignore("ratio", "seed");
    if (call.fixed(2)?.[0] && call.fixed(1)?.[0] !== 0) {
      throw unsupported(
        "The node is in training mode",
        "Export the model for inference, as after model.eval().",
      );
    }
    return [call.input(), Tensor.of([1], [], "bool").expand(call.input().shape)];
  },

  Reshape: (call) => {
    const x = call.input();
    const keepsZeros = call.flag("allowzero");
    return x.reshape(
      call.list("shape", 1).map((length, axis) => (length === 0 && !keepsZeros ? x.lengthOf(axis) : length)),
    );
  },

  Flatten: (call) => {
    const x = call.input();
    const axis = call.int("axis", 1) === x.rank ? x.rank : call.axis(1);
    return x.reshape([sizeOf(x.shape.slice(0, axis)), sizeOf(x.shape.slice(axis))]);
  },

  Squeeze: (call) => {
    const x = call.input();
    const axes = call.list("axes", 1, []).map((axis) => axisIn(x.rank, axis));
    return x.reshape(
      x.shape.filter((length, axis) => (axes.length > 0 ? !axes.includes(axis) : length !== 1)),
    );
  },

  Unsqueeze: (call) => {
    const x = call.input();
    const axes = call.list("axes", 1).map((axis, _, all) => axisIn(x.rank + all.length, axis));
    return axes.sort((a, b) => a - b).reduce((result, axis) => result.unsqueeze(axis), x);
  },

  Transpose: (call) => call.input().permute(call.ints("perm", sequence(call.input().rank).reverse())),

  Concat: (call) => Tensor.concat(call.inputs(), call.int("axis")),

  Pad: (call) => {
    const x = call.input();
    const pads = call.list("pads", 1);
    const axes = (call.fixed(3) ?? sequence(x.rank)).map((axis) => axisIn(x.rank, axis));
    if (pads.length !== 2 * axes.length)
      throw malformed(`The pads ${showShape(pads)} do not suit ${axes.length} axes`);
    const fill = call.optional(2)?.size ? call.input(2) : call.float("value", 0);
    const mode = call.choice("mode", ["constant", "reflect", "edge", "wrap"]);

    return x.reindex((axis, length) => {
      const at = axes.indexOf(axis);
      if (at < 0) return undefined;
      const [before, after] = [pads[at], pads[at + axes.length]];
      // Negative pads crop first, and the others then draw on what is left.
      const [first, kept] = [Math.max(0, -before), length + Math.min(0, before) + Math.min(0, after)];
      const coordinates = sequence(before + length + after, -Math.max(0, before));
      return coordinates.map((coordinate) => first + PAD_MODES[mode](coordinate, kept));
    }, fill);
  },
};

/** Where a coordinate that may lie outside `length` values takes its value from. */
const PAD_MODES = {
  constant: (at: number, length: number): number => (at >= 0 && at < length ? at : NaN),
  edge: (at: number, length: number): number => Math.min(Math.max(at, 0), length - 1),
  wrap: (at: number, length: number): number => ((at % length) + length) % length,
  reflect: (at: number, length: number): number =>
    length === 1 ? 0 : length - 1 - Math.abs((Math.abs(at) % (2 * length - 2)) - (length - 1)),
};
