// A model as a Prover sees it: the circuit of a stored key, with floats in 18 decimals.

import { roundOdd, toFixed } from "../../circuit/fixed-point";
import { floorDivide, powerOfTwo } from "../../circuit/int";
import { sizeOf, type TensorSpec } from "../../circuit/signature";
import { parseContext } from "../../receipt/context";
import { execute, loadRunnable, type Runnable } from "../../receipt/execution";
import { type Key, keyId } from "../../receipt/key";
import type { Hex } from "../../receipt/names";
import { fromOutputs } from "../../receipt/outputs";
import { LemmaError, quote } from "../../support/errors";

export const UNIT = 10n ** 18n;

export interface Model {
  readonly key: Key;
  /** Covers the circuit and not the key's points, so that each operator can make a key of their own. */
  readonly fingerprint: Hex;
  run(inputs: readonly bigint[]): Promise<bigint[]>;
}

export function modelOf(key: Key): Model {
  const { program, signature } = key;
  if (key.circuitHash === undefined || signature.weights !== undefined) {
    throw new LemmaError(
      `A Prover cannot run ${program}, which is split, has private weights or is another tool's.`,
      "Name a model with fixed weights that fits in one part.",
    );
  }
  let runnable: Promise<Runnable> | undefined;
  return {
    key,
    fingerprint: keyId(key),
    run: async (values) => {
      const specs = specOfEachValue(signature.inputs);
      checkInputCount(program, specs.length, values.length);
      const inputs = values.map((value, i) => checked(program, specs[i], i, value));
      const { outputs } = execute(await (runnable ??= loadRunnable(key)), inputs, parseContext());
      const outputSpecs = specOfEachValue(signature.outputs);
      return fromOutputs(signature.outputs, outputs).map((value, i) => toDecimals(value, outputSpecs[i]));
    },
  };
}

export function specOfEachValue(specs: readonly TensorSpec[]): TensorSpec[] {
  return specs.flatMap((spec) => Array<TensorSpec>(sizeOf(spec.shape)).fill(spec));
}

export function checkInputCount(model: string, expected: number, given: number): void {
  if (expected === given) return;
  throw new LemmaError(
    `The Prover gives ${model} ${given} values, and it takes ${expected}.`,
    `Run \`lemma inspect ${model}\` to see its inputs.`,
  );
}

/** A value of the Prover's, times `up` and over `down`, is the circuit's. */
export function scaleOf({ type, fractionBits }: TensorSpec): { up: bigint; down: bigint } {
  if (type !== "float") return { up: 1n, down: 1n };
  return { up: powerOfTwo(Math.max(fractionBits, 0)), down: UNIT * powerOfTwo(Math.max(-fractionBits, 0)) };
}

/** Rounded as an input file's value is: to the nearest, or to odd where the model compares it. */
function fromDecimals(value: bigint, spec: TensorSpec): bigint | undefined {
  const { compared, fractionBits } = spec;
  const { up, down } = scaleOf(spec);
  if (compared === undefined) return floorDivide(value * up + down / 2n, down);
  // The model's 0.1 is the float nearest to it, so the Prover's must be too, or it would fall below that threshold.
  const double = Number(`${value}e-18`);
  const float = compared === "float32" ? Math.fround(double) : double;
  if (!Number.isFinite(float * 2 ** fractionBits)) return undefined;
  return toFixed(roundOdd(float, fractionBits), fractionBits);
}

function toDecimals(value: bigint, spec: TensorSpec): bigint {
  const { up, down } = scaleOf(spec);
  return floorDivide(value * down, up);
}

function checked(model: string, spec: TensorSpec, index: number, value: bigint): bigint {
  const fixed = fromDecimals(value, spec);
  if (fixed !== undefined && fixed >= spec.min && fixed <= spec.max) return fixed;
  const [min, max] = [spec.min, spec.max].map((end) => toDecimals(end, spec));
  throw new LemmaError(
    `The Prover gives ${model} the value ${value} at place ${index}, outside the range [${min}, ${max}] of ${quote(spec.name)}.`,
    "A float has 18 decimals. Scale or clamp it in the Prover, or widen the model's `range` and deploy again.",
  );
}
