// Writing by index. A private index costs constraints for each value that it might name.

import { sizeOf } from "../../../circuit/signature";
import { malformed } from "../errors";
import { maximum, minimum, oneHot, quotient } from "../graph/math";
import { checkedSize, sequence, showShape } from "../graph/shape";
import { Tensor } from "../graph/tensor";
import type { Call, Operator, Operators } from "./call";
import { assertIndicesFit, flatIndex, splitForTuples } from "./gather";

type Reduction = (old: Tensor, update: Tensor) => Tensor;

const REDUCTIONS = {
  none: (_, update) => update,
  add: (old, update) => old.add(update).wrapped(),
  mul: (old, update) => old.mul(update).wrapped(),
  max: maximum,
  min: minimum,
} satisfies Record<string, Reduction>;

const scatterElements: Operator = (call) => {
  const [[data, given, updates], axis] = [call.inputs(3), call.axis(0)];
  assertIndicesFit(data, given, axis);
  assertShape(updates, given.shape);
  const rows = data.moveAxis(axis, -1);
  const count = sizeOf(rows.shape.slice(0, -1));
  // Rows that the indices do not reach get an index that names nothing.
  const asRows = (x: Tensor, fill: number): Tensor =>
    x
      .reindex((other) => (other === axis ? undefined : sequence(data.shape[other])), fill)
      .moveAxis(axis, -1)
      .reshape([count, given.shape[axis]]);
  const index = asRows(given.asIndex(data.shape[axis]), -1);
  const result = scatterAs(
    call,
    rows.reshape([count, data.shape[axis], 1]),
    index,
    asRows(updates, 0).unsqueeze(-1),
  );
  return result.reshape(rows.shape).moveAxis(-1, axis);
};

export const scattering: Operators = {
  Scatter: scatterElements,
  ScatterElements: scatterElements,

  ScatterND: (call) => {
    const [data, tuples, updates] = call.inputs(3);
    const [, indexed, rest] = splitForTuples(data, tuples, 0);
    const index = flatIndex(tuples, indexed);
    assertShape(updates, [...index.shape, ...rest]);
    const cells = data.reshape([1, sizeOf(indexed), sizeOf(rest)]);
    const listed = updates.reshape([1, index.size, sizeOf(rest)]);
    return scatterAs(call, cells, index.reshape([1, index.size]), listed).reshape(data.shape);
  },
};

/** Takes data [rows, cells, width], an index [rows, n] and updates [rows, n, width], which apply in order. */
export function scatter(
  data: Tensor,
  index: Tensor,
  updates: Tensor,
  reduce: Reduction = REDUCTIONS.none,
): Tensor {
  const [[rows, cells, width], count] = [data.shape, index.shape[1]];
  if (index.known === undefined) {
    return sequence(count).reduce(
      (old, n) =>
        oneHot(index.at(1, n), cells)
          .unsqueeze(-1)
          .where(reduce(old, updates.slice(1, n, 1)), old),
      data,
    );
  }

  // In round k, each cell takes the k-th update that names it.
  const rounds: number[][] = [];
  const hits = new Uint32Array(rows * cells);
  index.known.forEach((cell, update) => {
    if (cell < 0) return;
    const place = Math.floor(update / count) * cells + cell;
    const round = reduce === REDUCTIONS.none ? 0 : hits[place]++;
    if (round === rounds.length) checkedSize([rounds.push(sequence(rows * cells, -1, 0)), rows * cells]);
    rounds[round][place] = update;
  });
  const flat = updates.reshape([rows * count, width]);
  return rounds.reduce((old, sources) => {
    const named = Tensor.of(
      sources.map((update) => Number(update >= 0)),
      [rows, cells, 1],
    );
    return named.where(reduce(old, flat.along(0, sources, 0).reshape(data.shape)), old);
  }, data);
}

function scatterAs(call: Call, data: Tensor, index: Tensor, updates: Tensor): Tensor {
  const reduction = call.choice("reduction", ["none", "add", "mul", "max", "min", "mean"]);
  if (reduction !== "mean") return scatter(data, index, updates, REDUCTIONS[reduction]);
  const add: Reduction = (old, update) => old.add(update);
  const [one, ones] = [data, updates].map(({ shape }) => data.lift(1).expand(shape));
  return quotient(scatter(data, index, updates, add), scatter(one, index, ones, add));
}

function assertShape({ shape }: Tensor, wanted: readonly number[]): void {
  if (shape.join() !== wanted.join())
    throw malformed(`The updates are ${showShape(shape)}, not ${showShape(wanted)}`);
}
