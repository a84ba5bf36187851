import { fromFixed, roundOdd, toFixed } from "../circuit/fixed-point";
import type { TensorSpec } from "../circuit/signature";
import { LemmaError, quote } from "../support/errors";
import type { Reporter } from "../support/reporter";
import type { Input, Scalar } from "./input";
import { checkShape, checkValues, matchTensors } from "./match";

export class OutOfRangeError extends LemmaError {
  override readonly name = "OutOfRangeError";

  constructor(spec: TensorSpec, index: number, value: Scalar, origin: string) {
    const [min, max] = [spec.min, spec.max].map((end) =>
      spec.type === "float" ? fromFixed(end, spec.fractionBits) : end,
    );
    super(
      `${origin} gives ${quote(spec.name)} the value ${value} at place ${index}, outside its range [${min}, ${max}].`,
      "Check how the input is scaled. To allow it, widen the model's `range` (or pass --range MIN,MAX) or the circuit's type, which makes a new key.",
    );
  }
}

/** The integers that a circuit with these inputs takes for `input`. */
export function encodeInput(specs: readonly TensorSpec[], input: Input, reporter: Reporter): bigint[] {
  const slots = specs.map(({ name, shape, type }) => ({ name, shape, whole: type !== "float" }));
  return matchTensors(slots, input, reporter).flatMap((tensor, i) => {
    const spec = specs[i];
    checkShape(spec.name, spec.shape, tensor, input.origin);
    checkValues(spec.name, spec.type !== "float", tensor, input.origin);
    return Array.from(tensor.values, (value, index) => {
      const fixed = encode(value, spec);
      if (fixed !== undefined && fixed >= spec.min && fixed <= spec.max) return fixed;
      throw new OutOfRangeError(spec, index, value, input.origin);
    });
  });
}

function encode(value: Scalar, { type, fractionBits, compared }: TensorSpec): bigint | undefined {
  if (type !== "float") return BigInt(value);
  const number = compared === "float32" ? Math.fround(Number(value)) : Number(value);
  if (!Number.isFinite(number * 2 ** fractionBits)) return undefined;
  return toFixed(compared ? roundOdd(number, fractionBits) : number, fractionBits);
}
