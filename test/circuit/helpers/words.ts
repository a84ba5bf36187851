// Cases for word gadgets, whose operands come in each of the forms that a word may have.

import fc from "fast-check";
import { type Field, reduce } from "../../../src/circuit/field";
import { Word, Words } from "../../../src/circuit/gadgets/word/word";
import { type Bounds, type Int, larger, powerOfTwo, smaller } from "../../../src/circuit/int";
import type { Case } from "./gadget";
import { range } from "./scales";

export const FORMS = ["narrow", "signed", "halves", "bits", "signed bits", "element"] as const;
export type Form = (typeof FORMS)[number];

/** A word made of a case's inputs. */
export interface Operand {
  readonly form: Form;
  readonly inputs: readonly Bounds[];
}

export interface WordGadget {
  readonly operands: number;
  build(operands: Word[], words: Words): (Word | Int)[];
  /** On unsigned words, giving any integers equal to the results modulo 2^size. Undefined where it must be refused. */
  plain(values: bigint[], size: number): bigint[] | undefined;
}

/** The widest operand of a form. */
export function widest(form: Form, limb: number): Operand {
  const most = powerOfTwo(Math.floor(3.75 * limb)) - 1n;
  const half = range(0, powerOfTwo(2 * limb) - 1n);
  if (form === "narrow") return { form, inputs: [range(0, most)] };
  return { form, inputs: form.startsWith("signed") ? [range(-most, most)] : [half, half] };
}

/** Each result is given as its two halves, which is how a statement shows it. */
export function caseOf(gadget: WordGadget, limb: number, operands: readonly Operand[]): Case {
  const [size, half] = [4 * limb, 2 * limb];
  const grouped = <T>(flat: readonly T[]): T[][] => {
    const rest = [...flat];
    return operands.map(({ inputs }) => rest.splice(0, inputs.length));
  };
  const valueOf = ([low, high = 0n]: bigint[], form: Form, field: Field): bigint =>
    form === "element"
      ? reduce(field, low + (high << BigInt(half)))
      : BigInt.asUintN(size, low + (high << BigInt(half)));
  return {
    inputs: operands.flatMap(({ inputs }) => inputs),
    build(builder, inputs) {
      const words = new Words(builder, limb);
      const given = grouped(inputs).map((parts, i) => wordOf(words, operands[i].form, parts));
      return gadget
        .build(given, words)
        .flatMap((result) => (result instanceof Word ? result : words.fromInt(result)).halves);
    },
    plain(values, field) {
      const given = grouped(values).map((parts, i) => valueOf(parts, operands[i].form, field));
      return gadget
        .plain(given, size)
        ?.flatMap((result) => [result, result >> BigInt(half)].map((part) => BigInt.asUintN(half, part)));
    },
  };
}

/** An operand of this form, with bounds of any width, and values for it. Many of both are at an edge. */
export function operandsOf(form: Form, limb: number): fc.Arbitrary<{ operand: Operand; values: bigint[] }> {
  const each = widest(form, limb).inputs.map((whole) => {
    const clip = (x: bigint): bigint => larger(whole.min, smaller(x, whole.max));
    const bits = fc.nat(whole.max.toString(2).length);
    const sign = fc.constantFrom(1n, whole.min < 0n ? -1n : 1n);
    const value = fc.oneof(
      fc.bigInt(-2n, 2n),
      fc.constantFrom(whole.min, whole.max, whole.max / 2n, whole.max / 2n + 1n),
      fc.tuple(bits, fc.bigInt(-1n, 1n), sign).map(([n, by, s]) => s * (powerOfTwo(n) + by)),
      fc.tuple(bits, fc.bigInt(whole.min, whole.max)).map(([n, x]) => x >> BigInt(n)),
    );
    return fc.tuple(value, value, fc.nat(2)).map(([first, second, kind]) => {
      const [x, y] = [clip(first), clip(second)];
      const near = range(smaller(smaller(x, y), kind === 1 ? 0n : x), larger(x, y));
      return { bounds: kind === 0 ? whole : near, x };
    });
  });
  return fc.noBias(fc.tuple(...each)).map((parts) => ({
    operand: { form, inputs: parts.map(({ bounds }) => bounds) },
    values: parts.map(({ x }) => x),
  }));
}

function wordOf(words: Words, form: Form, [low, high]: Int[]): Word {
  switch (form) {
    case "narrow":
    case "signed":
      return words.fromInt(low);
    case "signed bits":
      return words.fromBits(words.fromInt(low).bits);
    case "halves":
      return words.wrap(low, high);
    case "bits":
      return words.fromBits(words.wrap(low, high).bits);
    case "element":
      return words.fromElement(words.builder.elements.combine([low, high], [1n, powerOfTwo(words.half)]));
  }
}
