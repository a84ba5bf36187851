// A verifier pays for each public signal, and a commitment for each element, so small values share one.

import type { Builder } from "./builder";
import type { Element } from "./elements";
import { bitLength, capacity, type Field } from "./field";
import { type Int, powerOfTwo } from "./int";
import { sizeOf, type TensorSpec } from "./signature";

/**
 * Where one tensor's values go. Value i, less the tensor's `min`, takes `width` bits of the signal
 * `firstSignal + floor(i / perSignal)`, at bit `(i % perSignal) · width`. Tensors do not share signals,
 * which keeps a verifier's loop short.
 */
export interface Packing {
  readonly spec: TensorSpec;
  /** The tensor's place among the flat values. */
  readonly firstValue: number;
  readonly count: number;
  readonly width: number;
  readonly perSignal: number;
  readonly firstSignal: number;
  readonly signalCount: number;
}

export function packingOf(field: Field, specs: readonly TensorSpec[]): Packing[] {
  let [firstValue, firstSignal] = [0, 0];
  return specs.map((spec) => {
    const count = sizeOf(spec.shape);
    const width = Math.max(1, bitLength(spec.max - spec.min));
    const perSignal = spec.type === "field" ? 1 : Math.floor(capacity(field) / width);
    if (perSignal === 0) throw new RangeError(`${width} bits do not fit in one signal`);
    const signalCount = Math.ceil(count / perSignal);
    const packing = { spec, firstValue, count, width, perSignal, firstSignal, signalCount };
    firstValue += count;
    firstSignal += signalCount;
    return packing;
  });
}

/** Makes the values public, packed, and after them the context, which is the circuit's last input. */
export function publish(builder: Builder, specs: readonly TensorSpec[], values: readonly Element[]): void {
  publishPacked(builder, specs, values);
  builder.publishInput();
}

/** Makes the values the next public signals. */
export function publishPacked(
  builder: Builder,
  specs: readonly TensorSpec[],
  values: readonly Element[],
): void {
  for (const word of wordsOf(builder, specs, values)) {
    if ("parts" in word) builder.publish(word.parts, word.weights);
    else builder.elements.publish(word);
  }
}

/** What `pack` gives, in a circuit. Free for values that are known to be in range. */
export function packElements(
  builder: Builder,
  specs: readonly TensorSpec[],
  values: readonly Element[],
): Element[] {
  return Array.from(wordsOf(builder, specs, values), (word) =>
    "parts" in word ? builder.elements.combine(word.parts, word.weights) : word,
  );
}

/** Holds each value to its range, or it could carry into its neighbour's bits. */
function* wordsOf(
  builder: Builder,
  specs: readonly TensorSpec[],
  values: readonly Element[],
): Generator<Element | { parts: Int[]; weights: bigint[] }> {
  const packings = packingOf(builder.field, specs);
  if (values.length !== valueCount(packings)) {
    throw new RangeError(`The tensors hold ${valueCount(packings)} values, not ${values.length}`);
  }
  for (const packing of packings) {
    const { spec, width } = packing;
    for (const group of groupsOf(packing, values)) {
      if (spec.type === "field") {
        yield group[0];
        continue;
      }
      const parts = group.map((value) =>
        builder.scale(builder.assertWithin(asInt(value), spec), 1n, -spec.min),
      );
      yield { parts, weights: parts.map((_, i) => powerOfTwo(i * width)) };
    }
  }
}

/** The signals that carry these values, or undefined if there are none: a wrong count, or out of bounds. */
export function pack(
  field: Field,
  specs: readonly TensorSpec[],
  values: readonly bigint[],
): bigint[] | undefined {
  const packings = packingOf(field, specs);
  if (values.length !== valueCount(packings)) return undefined;
  const signals: bigint[] = [];
  for (const packing of packings) {
    const { min, max } = packing.spec;
    const width = BigInt(packing.width);
    for (const group of groupsOf(packing, values)) {
      let signal = 0n;
      for (let i = group.length - 1; i >= 0; i--) {
        if (group[i] < min || group[i] > max) return undefined;
        signal = (signal << width) + (group[i] - min);
      }
      signals.push(signal);
    }
  }
  return signals;
}

/** The values in a circuit's public signals. */
export function unpack(field: Field, specs: readonly TensorSpec[], signals: readonly bigint[]): bigint[] {
  return packingOf(field, specs).flatMap(({ spec, count, width, perSignal, firstSignal }) =>
    Array.from({ length: count }, (_, i) => {
      const signal = signals[firstSignal + Math.floor(i / perSignal)];
      return BigInt.asUintN(width, signal >> BigInt((i % perSignal) * width)) + spec.min;
    }),
  );
}

function asInt(value: Element): Int {
  if ("min" in value) return value as Int;
  throw new RangeError("Only a tensor of the type field takes a value that has no bounds");
}

function valueCount(packings: readonly Packing[]): number {
  return packings.reduce((total, { count }) => total + count, 0);
}

function groupsOf<T>({ firstValue, count, perSignal, signalCount }: Packing, values: readonly T[]): T[][] {
  return Array.from({ length: signalCount }, (_, i) =>
    values.slice(firstValue + i * perSignal, firstValue + Math.min(count, (i + 1) * perSignal)),
  );
}
