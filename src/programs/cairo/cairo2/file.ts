// What an executable and a CASM class have in common.

import { parseDocument } from "../../../receipt/json-file";
import { LemmaError } from "../../../support/errors";
import * as z from "../../../support/schema";
import { BUILTIN_NAMES } from "../builtins";
import { felt } from "../vm/values";

const INTEGER = /^-?(0x[\da-f]{1,128}|\d{1,160})$/i;

/** In hex or decimal, with a sign or none. */
export const integerSchema = z
  .custom<string | number>(
    (json) => Number.isSafeInteger(json) || (typeof json === "string" && INTEGER.test(json)),
    "expected a whole number, in hex or decimal",
  )
  .transform((json) => (typeof json === "string" && json[0] === "-" ? -BigInt(json.slice(1)) : BigInt(json)));

/** The compiler writes an immediate as it has it, and leaves the reduction to its reader. */
export const feltSchema = integerSchema.transform(felt);

const limbsSchema = z
  .array(z.int().min(0).max(0xffffffff))
  .max(16)
  .transform((limbs) => limbs.reduceRight((high, limb) => (high << 32n) + BigInt(limb), 0n));

/** Cairo 2.10 writes a word as Rust holds it: a sign, and limbs of 32 bits with the lowest first. */
const wordSchema = new z.Schema((json) =>
  Array.isArray(json) && json.length === 2
    ? felt(BigInt(z.enum([-1, 0, 1]).parse(json[0])) * limbsSchema.parse(json[1]))
    : feltSchema.parse(json),
);

export const builtinsSchema = z
  .array(z.enum(BUILTIN_NAMES))
  .refine((names) => new Set(names).size === names.length, { error: "a builtin comes twice" });

export const codeFields = {
  bytecode: z.array(wordSchema),
  hints: z.array(
    z.custom<[pc: number, hints: unknown[]]>(
      (pair) => Array.isArray(pair) && Number.isSafeInteger(pair[0]) && Array.isArray(pair[1]),
      "expected a pc and a list of hints",
    ),
  ),
};

const REMEDY = "Compile it again.";

export function read<T>(schema: z.Schema<T>, json: unknown, subject: string): T {
  return parseDocument(json, subject, { version: Infinity, schema, remedy: REMEDY });
}

export function malformed(subject: string, clause: string): LemmaError {
  return new LemmaError(`${subject} is malformed: ${clause}.`, REMEDY);
}

/** `what` is at `pc`. */
export function checkInside(code: readonly unknown[], pc: number, what: string, subject: string): void {
  if (pc < 0 || pc >= code.length) throw malformed(subject, `${what} is at ${pc}, outside its code`);
}
