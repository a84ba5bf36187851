// Reading by index. A private index costs a constraint for each value that it might name.

import { sizeOf } from "../../../circuit/signature";
import { malformed, unsupported } from "../errors";
import { fractionOf, oneHot, truncate } from "../graph/math";
import { axisIn, placesOf, sequence, showShape, stridesOf } from "../graph/shape";
import { Tensor } from "../graph/tensor";
import type { Operators } from "./call";

export const gathering: Operators = {
  Gather: (call) => {
    const [data, axis] = [call.input(0), call.axis(0)];
    return gather(data, call.input(1).asIndex(data.shape[axis]), axis);
  },

  GatherElements: (call) => {
    const [data, axis] = [call.input(0), call.axis(0)];
    return gatherElements(data, call.input(1).asIndex(data.shape[axis]), axis);
  },

  GatherND: (call) => {
    const [data, tuples] = call.inputs(2);
    const batchRank = call.int("batch_dims", 0);
    const [batch, indexed, rest] = splitForTuples(data, tuples, batchRank);
    const index = flatIndex(tuples, indexed);
    if (index.shape.slice(0, batchRank).join() !== batch.join())
      throw malformed("The batch dimensions differ");
    const [batches, length, inner] = [batch, indexed, rest].map(sizeOf);
    const perBatch = sizeOf(index.shape.slice(batchRank));
    const walk = {
      starts: placesOf([sequence(batches, 0, length * inner), sequence(perBatch, 0, 0), sequence(inner)]),
      steps: placesOf([sequence(length, 0, inner)]),
    };
    return data.pick(walk, index, placesOf([sequence(index.size), sequence(inner, 0, 0)]), [
      ...index.shape,
      ...rest,
    ]);
  },

  OneHot: (call) => {
    const [given, , values] = call.inputs(3);
    const depth = Math.trunc(call.fixed(1)?.[0] ?? NaN);
    const indices = truncate(fractionOf(given));
    const hot = oneHot(indices.add(indices.less(0).mul(depth)), depth);
    return hot.where(values.at(0, 1), values.at(0, 0)).moveAxis(-1, call.int("axis", -1));
  },

  TopK: (call) => {
    const [x, axis] = [call.input(), call.axis(-1)];
    const [count, length] = [call.fixed(1)?.[0] ?? call.int("k"), x.shape[axis]];
    if (!(count >= 0 && count <= length)) throw malformed(`There are no top ${count} of ${length} values`);
    call.ignore("sorted");
    const rows = x.moveAxis(axis, -1);
    let rest = call.flag("largest", true) ? rows : rows.neg();
    const spent = rest.neg().max().neg().sub(1).unsqueeze(-1);
    const places = sequence(count).map(() => {
      const place = rest.argMax();
      rest = oneHot(place, length).where(spent, rest);
      return place;
    });
    const indices = count > 0 ? Tensor.stack(places, -1) : rows.slice(-1, 0, 0).as("int64");
    return [gatherElements(rows, indices, rows.rank - 1), indices].map((result) => result.moveAxis(-1, axis));
  },

  Compress: (call) => {
    const chosen = (call.fixed(1) ?? []).flatMap((keep, place) => (keep ? [place] : []));
    return call.has("axis")
      ? call.input().along(call.axis(), chosen)
      : call.input().reshape([-1]).along(0, chosen);
  },

  NonZero: (call) => {
    const { shape, known } = call.input();
    if (known === undefined) {
      throw unsupported(
        "The result's shape depends on the model's inputs, but a circuit's is fixed",
        "Use Where.",
      );
    }
    const places = sequence(known.length).filter((place) => known[place] !== 0);
    const coordinates = stridesOf(shape).flatMap((stride, axis) =>
      places.map((place) => Math.floor(place / stride) % shape[axis]),
    );
    return Tensor.of(coordinates, [shape.length, places.length], "int64");
  },
};

/** The indices must be counted from 0. */
export function gather(data: Tensor, indices: Tensor, axis: number): Tensor {
  const [before, after] = [data.shape.slice(0, axis), data.shape.slice(axis + 1)];
  const [rows, length, inner] = [sizeOf(before), data.shape[axisIn(data.rank, axis)], sizeOf(after)];
  const walk = {
    starts: placesOf([sequence(rows, 0, length * inner), sequence(indices.size, 0, 0), sequence(inner)]),
    steps: placesOf([sequence(length, 0, inner)]),
  };
  const by = placesOf([sequence(rows, 0, 0), sequence(indices.size), sequence(inner, 0, 0)]);
  return data.pick(walk, indices, by, [...before, ...indices.shape, ...after]);
}

export function gatherElements(data: Tensor, indices: Tensor, axis: number): Tensor {
  assertIndicesFit(data, indices, axis);
  const strides = stridesOf(data.shape);
  const walk = {
    starts: placesOf(
      indices.shape.map((length, other) => sequence(length, 0, other === axis ? 0 : strides[other])),
    ),
    steps: placesOf([sequence(data.shape[axis], 0, strides[axis])]),
  };
  return data.pick(walk, indices, placesOf([sequence(indices.size)]), indices.shape);
}

export function assertIndicesFit(data: Tensor, { rank, shape }: Tensor, axis: number): void {
  if (rank === data.rank && shape.every((length, other) => other === axis || length <= data.shape[other]))
    return;
  throw malformed(`Indices of the shape ${showShape(shape)} do not suit ${showShape(data.shape)}`);
}

/** The data's axes: those of the batch, those that the tuples index, and the rest. */
export function splitForTuples({ shape }: Tensor, tuples: Tensor, batchRank: number): number[][] {
  const end = batchRank + tuples.lengthOf(-1);
  if (batchRank < 0 || batchRank >= tuples.rank || end > shape.length) {
    throw malformed(`Indices of the shape ${showShape(tuples.shape)} do not suit ${showShape(shape)}`);
  }
  return [shape.slice(0, batchRank), shape.slice(batchRank, end), shape.slice(end)];
}

/** Each tuple of coordinates along the last axis, as one place in a tensor of this shape. */
export function flatIndex(tuples: Tensor, shape: readonly number[]): Tensor {
  const origin = tuples.lift(0).expand(tuples.shape.slice(0, -1));
  return stridesOf(shape).reduce(
    (sum, stride, axis) => sum.add(tuples.at(-1, axis).asIndex(shape[axis]).mul(stride)),
    origin,
  );
}
