// A circuit's shape is fixed, so a sample decides the dimensions that a model leaves open.

import { sizeOf } from "../../circuit/signature";
import type { InputTensor } from "../../inputs/input";
import { LemmaError, quote } from "../../support/errors";
import { checkedSize, type Shape } from "./graph/shape";
import type { ModelInput, OnnxModel } from "./onnx/read";

export function isOpen({ shape }: ModelInput): boolean {
  return shape === undefined || shape.some((length) => typeof length === "string");
}

/** How many samples one run takes: the first dimension, if every input and output has the same. */
export function batchOf({ inputs, graph }: OnnxModel, given?: readonly Shape[]): number {
  const shapes = inputs.map(({ shape = [] }, i) => given?.[i] ?? shape);
  const batch = shapes[0]?.[0];
  if (typeof batch !== "number" || batch < 2 || shapes.some((shape) => shape[0] !== batch)) return 1;
  // A lone vector holds features, unless the model itself leaves its length open.
  if (inputs.every(({ shape = [] }) => shape.length < 2 && typeof shape[0] !== "string")) return 1;
  const differs = graph.output.some(({ type }) => {
    const first = type?.value.case === "tensorType" ? type.value.value.shape?.dim[0]?.value : undefined;
    return first?.case === "dimValue" && first.value > 0n && Number(first.value) !== batch;
  });
  return differs ? 1 : batch;
}

/** The shapes of one sample, where a run takes `perRun` of them. */
export function rowShapes(shapes: readonly Shape[], perRun: number): readonly Shape[] {
  return perRun === 1 ? shapes : shapes.map((shape) => shape.with(0, 1));
}

/** With no sample, each open dimension is 1. The sample may be one of the `perRun` that a run takes. */
export function resolveShapes(
  inputs: readonly ModelInput[],
  sample?: readonly InputTensor[],
  perRun = 1,
): Shape[] {
  if (perRun > 1) {
    const single = inputs.map((input) => ({ ...input, shape: input.shape?.with(0, 1) }));
    return resolveShapes(single, sample).map((shape) => shape.with(0, perRun));
  }
  const named = new Map<string, number>();
  return inputs.map((input, i) => {
    const shape = resolve(input, sample?.[i], named);
    input.shape?.forEach(
      (length, axis) => typeof length === "string" && length && named.set(length, shape[axis]),
    );
    checkedSize(shape);
    return shape;
  });
}

function resolve(
  { name, shape }: ModelInput,
  given: InputTensor | undefined,
  named: ReadonlyMap<string, number>,
): Shape {
  if (shape === undefined) {
    if (given) return given.shape;
    throw new LemmaError(
      `The model does not give the shape of ${quote(name)}.`,
      "Pass a sample with --input.",
    );
  }
  const open = shape.flatMap((length, axis) => (typeof length === "string" ? [axis] : []));
  const lengths = shape.map((length) => (typeof length === "string" ? 1 : length));
  if (given === undefined || open.length === 0) return lengths;

  // Nested arrays show their shape, and may leave out the batch.
  const nested = [...lengths.slice(given.shape.length).map(() => 1), ...given.shape];
  const agrees =
    nested.length === shape.length &&
    shape.every((length, axis) => open.includes(axis) || length === nested[axis]);
  if (agrees && (given.shape.length > 1 || open.length === 1)) return nested;

  // Flat values fix one dimension. Where more are open, the first is taken for a batch of one.
  const settled = shape.map(
    (length, axis) => (typeof length === "string" ? named.get(length) : undefined) ?? lengths[axis],
  );
  if (sizeOf(settled) === given.values.length) return settled;
  const unknown = open.filter((axis) => !named.has(shape[axis] as string));
  const free = unknown.length > 1 && unknown[0] === 0 ? unknown.slice(1) : unknown;
  if (free.length > 1) {
    throw new LemmaError(
      `Flat values do not tell the shape of ${quote(name)}, which has ${unknown.length} open dimensions.`,
      "Write them as nested arrays.",
    );
  }
  const [axis, base] = free.length === 1 ? [free[0], settled] : [open[0], lengths];
  const length = given.values.length / sizeOf(base);
  // A count that fits no shape is reported when the values are checked.
  return Number.isInteger(length) && length > 0 ? base.with(axis, length) : base;
}
