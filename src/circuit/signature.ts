import type { Bounds } from "./int";

/**
 * A named tensor at a circuit's edge. The circuit holds each value as the integer
 * value · 2^fractionBits, and enforces `min` and `max` on that integer.
 */
export interface TensorSpec extends Bounds {
  readonly name: string;
  /** A "field" is any element of the scalar field, from 0 to its order less 1. It has a signal to itself. */
  readonly type: "float" | "int" | "bool" | "field";
  readonly shape: readonly number[];
  readonly fractionBits: number;
  /** Set on a float input that must compare as that type does. It is rounded to odd, not to nearest. */
  readonly compared?: "float32" | "float64";
  /** Without it, an input is private and an output is public. */
  readonly visibility?: "public" | "committed";
}

/** What a circuit takes and shows. Values are always flat: tensor after tensor, each in row-major order. */
export interface Signature {
  readonly inputs: readonly TensorSpec[];
  readonly outputs: readonly TensorSpec[];
  /** Present if the weights are private inputs, behind a commitment that the key pins. */
  readonly weights?: readonly TensorSpec[];
  /** Set for another tool's circuit, which has no signal for the context. Its context is always zero. */
  readonly contextless?: true;
}

export function sizeOf(shape: readonly number[]): number {
  return shape.reduce((size, length) => size * length, 1);
}

/** Cuts flat values into tensors. */
export function tensorsOf<T>(specs: readonly TensorSpec[], values: readonly T[]): Map<TensorSpec, T[]> {
  let end = 0;
  return new Map(specs.map((spec) => [spec, values.slice(end, (end += sizeOf(spec.shape)))]));
}
