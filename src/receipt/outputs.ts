// Between the integers in a circuit and the values that people read. Both directions are exact, and each
// integer has one spelling, so whoever reads a valid receipt reads what was proven.

import { sizeOf, type TensorSpec } from "../circuit/signature";
import { LemmaError, quote } from "../support/errors";

/** A number where a double holds the value exactly, and otherwise its exact decimal expansion. */
export type OutputValue = number | string;

/** Each tensor's flat values, by name. */
export type Outputs = Record<string, OutputValue[]>;

/** A receipt that is well formed, but does not show what it claims. */
export class InvalidReceiptError extends LemmaError {
  override readonly name = "InvalidReceiptError";

  constructor(readonly reason: string) {
    super(`The receipt is not valid: ${reason}.`, "Do not rely on it. Ask its prover for a new one.");
  }
}

const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);

export function toOutputs(specs: readonly TensorSpec[], values: readonly bigint[]): Outputs {
  let end = 0;
  // Unlike assignment, fromEntries makes "__proto__" an ordinary key.
  return Object.fromEntries(
    specs.map(({ name, shape, fractionBits }) => {
      const start = end;
      end += sizeOf(shape);
      return [name, values.slice(start, end).map((value) => toValue(value, fractionBits))];
    }),
  );
}

/** The flat integers that `outputs` stand for. Fails unless `toOutputs` could have given them. */
export function fromOutputs(
  specs: readonly TensorSpec[],
  outputs: Outputs,
  role: "input" | "output" = "output",
): bigint[] {
  const extra = Object.keys(outputs).find((name) => !specs.some((spec) => spec.name === name));
  if (extra !== undefined) throw new InvalidReceiptError(`the program has no public ${role} ${quote(extra)}`);

  return specs.flatMap(({ name, shape, fractionBits, min, max }) => {
    if (!Object.hasOwn(outputs, name)) throw new InvalidReceiptError(`the ${role} ${quote(name)} is missing`);
    const values = outputs[name];
    if (values.length !== sizeOf(shape)) {
      throw new InvalidReceiptError(`${quote(name)} has ${values.length} values, not ${sizeOf(shape)}`);
    }
    return values.map((value, i) => {
      const integer = candidateFor(value, fractionBits);
      if (integer !== undefined && integer >= min && integer <= max) {
        const isPlain = fractionBits === 0 && Number.isSafeInteger(value);
        if (isPlain || toValue(integer, fractionBits) === value) return integer;
      }
      const shown = typeof value === "string" ? `the string ${quote(value)}` : value;
      throw new InvalidReceiptError(
        `${quote(name)}[${i}] is ${shown}, which the program cannot ${role === "input" ? "take" : "give"}`,
      );
    });
  });
}

/** integer / 2^fractionBits */
export function toValue(integer: bigint, fractionBits: number): OutputValue {
  if (fractionBits < 0) return toValue(integer << BigInt(-fractionBits), 0);
  const size = integer < 0n ? -integer : integer;
  if (size <= MAX_SAFE) return Number(integer) / 2 ** fractionBits;

  const digits = String(size * 5n ** BigInt(fractionBits)).padStart(fractionBits + 1, "0");
  const point = digits.length - fractionBits;
  const fraction = digits.slice(point).replace(/0+$/, "");
  return `${integer < 0n ? "-" : ""}${digits.slice(0, point)}${fraction && `.${fraction}`}`;
}

/** The only integer that could be spelled `value`. It may have been rounded, so the caller spells it again. */
function candidateFor(value: OutputValue, fractionBits: number): bigint | undefined {
  if (typeof value === "number") {
    const scaled = value * 2 ** fractionBits;
    return Number.isInteger(scaled) ? BigInt(scaled) : undefined;
  }
  const match = /^(-?\d{1,1000})(?:\.(\d{1,1000}))?$/.exec(value);
  if (match === null) return undefined;
  const [, whole, fraction = ""] = match;
  return (BigInt(whole + fraction) << BigInt(fractionBits)) / 10n ** BigInt(fraction.length);
}
