// A hint's fields, from how the file spells them to their values at a step.

import * as z from "../../../support/schema";
import type { Fields } from "../hints";
import { isRecord } from "../serde/types";
import type { Machine } from "../vm/machine";
import { add, asFelt, asPointer, multiply, type Pointer, type Value } from "../vm/values";
import { feltSchema } from "./file";

export type Reader<T> = (machine: Machine) => T;

const offset = z
  .int()
  .min(-(2 ** 15))
  .max(2 ** 15 - 1);

const cell = z
  .object({ register: z.enum(["AP", "FP"]), offset })
  .transform<Reader<Pointer>>(({ register, offset }) =>
    register === "AP" ? ({ ap }) => ap + offset : ({ fp }) => fp + offset,
  );

/** An object with one key, which says how to read what it holds. */
function variant(kinds: Record<string, z.Schema<Reader<Value>>>): z.Schema<Reader<Value>> {
  return new z.Schema((json) => {
    const [kind, ...others] = isRecord(json) ? Object.keys(json) : [];
    if (others.length > 0 || !Object.hasOwn(kinds, kind))
      throw new z.SchemaError([], `expected ${Object.keys(kinds).join(" or ")}`);
    return z.record(kinds[kind]).parse(json)[kind];
  });
}

const simple = {
  Deref: cell.transform<Reader<Value>>((at) => (machine) => machine.memory.read(at(machine))),
  Immediate: feltSchema.transform<Reader<Value>>((value) => () => value),
};

const operand = variant({
  ...simple,
  DoubleDeref: z
    .custom<unknown[]>(Array.isArray, "expected a cell and an offset")
    .transform<Reader<Value>>((pair) => {
      const [at, by] = [cell.parse(pair[0]), offset.parse(pair[1])];
      return (machine) => machine.memory.read(machine.memory.pointer(at(machine)) + by);
    }),
  BinOp: z
    .object({ op: z.enum(["Add", "Mul"]), a: simple.Deref, b: variant(simple) })
    .transform<Reader<Value>>(({ op, a, b }) => {
      const apply = op === "Add" ? add : multiply;
      return (machine) => apply(a(machine), b(machine));
    }),
});

export const READERS: { readonly [Kind in keyof Fields]: z.Schema<Reader<Fields[Kind]>> } = {
  cell,
  value: operand,
  felt: operand.transform((value) => (machine) => asFelt(value(machine))),
  pointer: operand.transform((value) => (machine) => asPointer(value(machine))),
  json: new z.Schema((json) => () => json),
};
