// The range that the circuit holds each input to.

import { LemmaError, quote } from "../../support/errors";
import { boundsOf, type IntegerType, isInteger } from "./graph/data-type";
import type { ModelInput } from "./onnx/read";

export type Range = readonly [min: number, max: number];
export type RangeSetting = Range | Readonly<Record<string, Range>>;

export const DEFAULT_RANGE: Range = [-4, 4];
/** With fewer values than this, a sample says little about what other inputs look like. */
const TELLING_COUNT = 64;

/** The range that the user gave each input, if any. */
export function statedRanges(inputs: readonly ModelInput[], setting?: RangeSetting): (Range | undefined)[] {
  if (setting === undefined || Array.isArray(setting)) {
    return inputs.map(({ type }) => (type === "bool" ? undefined : (setting as Range | undefined)));
  }
  const byName = new Map(Object.entries(setting as Record<string, Range>));
  const stray = [...byName.keys()].find((name) => !inputs.some((input) => input.name === name));
  if (stray === undefined) return inputs.map(({ name }) => byName.get(name));
  throw new LemmaError(
    `The \`range\` setting names ${quote(stray)}, which is not an input of the model.`,
    `Its inputs are ${inputs.map(({ name }) => quote(name)).join(", ")}.`,
  );
}

/** A range with room around the values seen. Its ends are powers of two, which say little about them. */
export function rangeAround({ type }: ModelInput, seen: readonly Float64Array[]): Range {
  let [least, peak, count] = [Infinity, 0, 0];
  for (const values of seen) {
    count += values.length;
    for (const value of values) [least, peak] = [Math.min(least, value), Math.max(peak, Math.abs(value))];
  }
  if (isInteger(type)) return integerRange(type, peak);
  if (peak === 0) return DEFAULT_RANGE;
  const telling = count >= TELLING_COUNT;
  const limit = Math.max(1, 2 ** Math.ceil(Math.log2(peak * (telling ? 2 : 4))));
  return [telling && least >= 0 ? 0 : -limit, limit];
}

/** Whole numbers are exact at any size, so they get their type's range: that of 32 bits, if it will do. */
function integerRange(type: IntegerType, peak: number): Range {
  const { min, max } = boundsOf(
    peak < 2 ** 30 && type.endsWith("64") ? (type === "int64" ? "int32" : "uint32") : type,
  );
  return [Number(min), Number(max)];
}
