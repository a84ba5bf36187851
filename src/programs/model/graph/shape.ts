import { sizeOf } from "../../../circuit/signature";
import { malformed } from "../errors";
import { checkLimit } from "../limits";

export type Shape = readonly number[];

export function showShape(shape: Shape): string {
  return `[${shape.join(", ")}]`;
}

/** The number of values in a tensor of this shape, which must be valid and within the limits. */
export function checkedSize(shape: Shape): number {
  checkLimit("dimensions", shape.length, "A tensor would have", "dimensions");
  if (!shape.every((length) => Number.isInteger(length) && length >= 0)) {
    throw malformed(`A tensor would have the shape ${showShape(shape)}`);
  }
  // An empty tensor's other dimensions still size loops.
  checkLimit("tensorValues", sizeOf(shape.map((length) => length || 1)), "A tensor would have", "values");
  return sizeOf(shape);
}

/** start, start + step, and so on. */
export function sequence(count: number, start = 0, step = 1): number[] {
  return Array.from({ length: checkedSize([count]) }, (_, i) => start + i * step);
}

export function stridesOf(shape: Shape): number[] {
  return shape.map((_, axis) => sizeOf(shape.slice(axis + 1)));
}

/** Counts a negative axis from the end. */
export function axisIn(rank: number, axis: number): number {
  if (Number.isInteger(axis) && axis >= -rank && axis < rank) return axis < 0 ? axis + rank : axis;
  throw malformed(`Axis ${axis} does not exist among ${rank} dimensions`);
}

export function broadcast(...shapes: Shape[]): number[] {
  const rank = shapes.reduce((most, shape) => Math.max(most, shape.length), 0);
  return sequence(rank, -rank).map((axis) => {
    const lengths = new Set(shapes.map((shape) => shape.at(axis) ?? 1).filter((length) => length !== 1));
    if (lengths.size > 1)
      throw malformed(`The shapes ${shapes.map(showShape).join(" and ")} do not broadcast`);
    return [...lengths][0] ?? 1;
  });
}

/** For each axis of `target`, the offsets of its coordinates in a tensor that is broadcast to it. */
export function broadcastOffsets(shape: Shape, target: Shape, unit = 1): number[][] {
  const padded = [...target.slice(shape.length).map(() => 1), ...shape];
  const strides = stridesOf(padded);
  return target.map((length, axis) => sequence(length, 0, padded[axis] === 1 ? 0 : strides[axis] * unit));
}

/**
 * One place for each choice of an offset from each axis, in row-major order: the sum of those offsets.
 * Where one of them is NaN, the place is `outside`.
 */
export function placesOf(offsets: readonly (readonly number[])[], outside = 0): Uint32Array {
  const lengths = offsets.map((axis) => axis.length);
  const places = new Uint32Array(checkedSize([sizeOf(lengths)]));
  let next = 0;
  const visit = (axis: number, place: number): void => {
    if (axis === offsets.length) places[next++] = Number.isNaN(place) ? outside : place;
    else for (const offset of offsets[axis]) visit(axis + 1, place + offset);
  };
  if (places.length > 0) visit(0, 0);
  return places;
}
