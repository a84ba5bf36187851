// Cuts data into samples, and joins samples into the batches that a program runs.

import { sizeOf } from "../circuit/signature";
import { LemmaError, quote } from "../support/errors";
import type { Reporter } from "../support/reporter";
import type { Input, InputTensor, Slot } from "./input";
import { checkLimit } from "./limits";
import { matchTensors } from "./match";

/** A file of samples, or a folder of them. */
export interface Data {
  readonly path: string;
  /** Each holds one sample or many. */
  readonly parts: readonly Input[];
}

export interface Samples {
  /** In the order of the slots. */
  readonly rows: readonly (Input & { readonly tensors: readonly InputTensor[] })[];
  /** How many of them one run takes. */
  readonly perRun: number;
}

/** `batch` is the first dimension of every slot, where that counts samples, and otherwise 1. */
export function splitSamples(data: Data, slots: readonly Slot[], batch: number, reporter: Reporter): Samples {
  const said = new Set<string>();
  const note = (message: string): void => {
    if (said.size < said.add(message).size) reporter.note(message);
  };
  const rows: Samples["rows"][number][] = [];
  let perRun: number | undefined;
  let values = 0;
  for (const part of data.parts) {
    const tensors = matchTensors(slots, part, { note, progress: () => {} });
    values += tensors.reduce((total, tensor) => total + tensor.values.length, 0);
    checkLimit("values", values, `The data in ${quote(data.path)}`);
    perRun ??= tensors.every((tensor, i) => hasBatchInEachRow(tensor, slots[i])) ? 1 : batch;
    const shapes = tensors.map((tensor, i) => sampleShape(tensor, slots[i], perRun!, part.origin));
    const counts = tensors.map((tensor, i) => tensor.values.length / sizeOf(shapes[i]) || 0);
    if (counts.some((count) => count !== counts[0])) {
      const listed = slots.map(({ name }, i) => `${counts[i]} for ${quote(name)}`).join(", ");
      throw new LemmaError(
        `${part.origin} has unequal numbers of samples: ${listed}.`,
        "Give every input as many.",
      );
    }
    checkLimit("samples", rows.length + (counts[0] ?? 0), `The data in ${quote(data.path)}`);
    for (let n = 0; n < counts[0]; n++) {
      rows.push({
        origin: counts[0] === 1 ? part.origin : `Sample ${rows.length + 1} of ${quote(data.path)}`,
        tensors: shapes.map((shape, i) => {
          const size = sizeOf(shape);
          return { shape, values: tensors[i].values.slice(n * size, (n + 1) * size) };
        }),
      });
    }
  }
  if (rows.length > 0) return { rows, perRun: perRun! };
  throw new LemmaError(`The data file ${quote(data.path)} has no samples.`, "Add some, one in each row.");
}

/** In groups of `size`, of which the last may be short. */
export function batchesOf<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) =>
    items.slice(i * size, (i + 1) * size),
  );
}

/** A short batch is filled with its own samples again. */
export function filled<T>(batch: readonly T[], size: number): T[] {
  return Array.from({ length: size }, (_, i) => batch[i % batch.length]);
}

/** What looks like a batch may be channels or time steps, and then the data shows it. */
function hasBatchInEachRow({ shape }: InputTensor, slot: Slot): boolean {
  return shape.length > 1 && shape[0] > 1 && sizeOf(shape.slice(1)) === sizeOf(lengthsOf(slot));
}

function sampleShape(tensor: InputTensor, slot: Slot, perRun: number, origin: string): readonly number[] {
  const { shape, values } = tensor;
  if (values.length === 0) return [1];
  // Where the model leaves a sample's size open, only the rows can tell it.
  if (slot.shape === undefined || slot.shape.slice(1).some((length) => typeof length === "string")) {
    if (shape.length < 2) return shape;
    const keepsBatch = slot.shape === undefined || shape.length === slot.shape.length;
    return keepsBatch ? shape.with(0, 1) : shape.slice(1);
  }
  const size = sizeOf(lengthsOf(slot)) / perRun;
  const axis = shape.findLastIndex((_, from) => sizeOf(shape.slice(from)) === size);
  if (axis >= 0) return shape.slice(axis);
  const isFlat = values.length === (shape.at(-1) ?? 1);
  if (isFlat && values.length % size === 0) return [size];
  // Each row is a run of its own, along a dimension that the model leaves open.
  if (shape.length === 2 && slot.shape.length === 1 && typeof slot.shape[0] === "string") return [shape[1]];
  if (perRun > 1 && sizeOf(shape.slice(1)) === size * perRun) return [size];
  throw new LemmaError(
    `${origin} gives ${quote(slot.name)} values in the shape [${shape.join(", ")}], but a sample has ${size}.`,
    "Give one sample in each row, or all of them as one flat array.",
  );
}

function lengthsOf({ shape = [] }: Slot): number[] {
  return shape.map((length) => (typeof length === "string" ? 1 : length));
}
