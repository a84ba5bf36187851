// Operators that choose or repeat values by their coordinates, which costs no constraint.

import { malformed } from "../errors";
import { axisIn, sequence, showShape } from "../graph/shape";
import { Tensor } from "../graph/tensor";
import type { Call, Operators } from "./call";

export const slicing: Operators = {
  Slice: (call) => {
    const x = call.input();
    const [starts, ends] = [call.list("starts", 1), call.list("ends", 2)];
    const axes = call.list("axes", 3, sequence(starts.length)).map((axis) => axisIn(x.rank, axis));
    const steps = call.fixed(4) ?? starts.map(() => 1);
    if ([ends, axes, steps].some((list) => list.length !== starts.length) || steps.includes(0)) {
      throw malformed("The starts, ends, axes and steps do not make a slice");
    }
    return x.reindex((axis, length) => {
      const i = axes.indexOf(axis);
      if (i < 0) return undefined;
      const last = steps[i] < 0 ? length - 1 : length;
      const place = (at: number, least: number): number =>
        Math.min(Math.max(at < 0 ? at + length : at, least), last);
      const [start, end] = [place(starts[i], 0), place(ends[i], steps[i] < 0 ? -1 : 0)];
      return sequence(Math.max(0, Math.ceil((end - start) / steps[i])), start, steps[i]);
    });
  },

  Split: (call) => {
    const [x, axis] = [call.input(), call.axis(0)];
    const count = call.int("num_outputs", call.outputCount);
    return split(
      x,
      axis,
      call.list("split", 1, chunks(x.shape[axis], Math.ceil(x.shape[axis] / count), count)),
    );
  },

  Expand: (call) => call.input().expand(call.list("shape", 1)),

  Tile: (call) => {
    const repeats = call.list("repeats", 1);
    return call.input().reindex((axis, length) => sequence(length * repeats[axis]).map((at) => at % length));
  },

  Trilu: (call) => {
    const [x, offset] = [call.input(), call.fixed(1)?.[0] ?? 0];
    const rise = Tensor.of(sequence(x.lengthOf(-1), -offset)).sub(
      Tensor.of(sequence(x.lengthOf(-2))).unsqueeze(1),
    );
    return (call.flag("upper", true) ? rise.less(0) : rise.greater(0)).where(0, x);
  },

  ReverseSequence: (call) => {
    const [time, batch] = [call.int("time_axis", 0), call.int("batch_axis", 1)];
    if (time + batch !== 1 || time * batch !== 0) throw malformed("The time and batch axes are not 0 and 1");
    const x = call.input().moveAxis(batch, 0);
    const reversed = call.list("lengths", 1).map((length, row) =>
      x.slice(0, row, 1).along(
        1,
        sequence(x.lengthOf(1)).map((at) => (at < length ? length - 1 - at : at)),
      ),
    );
    return Tensor.concat(reversed, 0).moveAxis(0, batch);
  },

  CenterCropPad: (call) => {
    const [x, lengths] = [call.input(), call.list("shape", 1)];
    const axes = call.ints("axes", sequence(x.rank)).map((axis) => axisIn(x.rank, axis));
    return x.reindex((axis, length) => {
      const wanted = lengths[axes.indexOf(axis)] ?? length;
      return sequence(wanted, Math.trunc((length - wanted) / 2));
    }, 0);
  },

  DepthToSpace: (call) => {
    const { x, block, batch, channels, height, width, blocksFirst } = blocksOf(call);
    const depth = channels / block ** 2;
    const moved = blocksFirst
      ? x.reshape([batch, block, block, depth, height, width]).permute([0, 3, 4, 1, 5, 2])
      : x.reshape([batch, depth, block, block, height, width]).permute([0, 1, 4, 2, 5, 3]);
    return moved.reshape([batch, depth, height * block, width * block]);
  },

  SpaceToDepth: (call) => {
    const { x, block, batch, channels, height, width, blocksFirst } = blocksOf(call);
    return x
      .reshape([batch, channels, height / block, block, width / block, block])
      .permute(blocksFirst ? [0, 3, 5, 1, 2, 4] : [0, 1, 3, 5, 2, 4])
      .reshape([batch, channels * block ** 2, height / block, width / block]);
  },
};

export function split(x: Tensor, axis: number, lengths: readonly number[]): Tensor[] {
  if (lengths.reduce((total, length) => total + length, 0) !== x.lengthOf(axis)) {
    throw malformed(`The parts ${showShape(lengths.slice(0, 20))} do not add up to ${x.lengthOf(axis)}`);
  }
  let end = 0;
  return lengths.map((length) => x.slice(axis, (end += length) - length, length));
}

/** The lengths of parts of one size, the last of which may be shorter. */
export function chunks(total: number, size: number, count = Math.ceil(total / size)): number[] {
  return sequence(count, total, -size).map((left) => Math.max(0, Math.min(size, left)));
}

function blocksOf(
  call: Call,
): { x: Tensor; blocksFirst: boolean } & Record<"block" | "batch" | "channels" | "height" | "width", number> {
  const x = call.input();
  const [batch, channels, height, width] = sequence(4).map((axis) => x.lengthOf(axis));
  const blocksFirst = call.choice("mode", ["DCR", "CRD"]) === "DCR";
  return { x, block: call.int("blocksize"), batch, channels, height, width, blocksFirst };
}
