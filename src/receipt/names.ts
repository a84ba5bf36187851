// A program's name and id come from receipts, which anyone can write, and become folder names.

import * as z from "../support/schema";

export type Hex = `0x${string}`;

export const MAX_NAME_LENGTH = 64;

export const programNameSchema = z
  .string()
  .max(MAX_NAME_LENGTH, `a program's name has at most ${MAX_NAME_LENGTH} characters`)
  .regex(/^[A-Za-z0-9][\w-]*$/, "a program's name is a letter or digit, then letters, digits, - and _");

export const bytes32Schema = hexSchema(/^0x[0-9a-fA-F]{64}$/, "expected 0x and 64 hex digits");
export const addressSchema = hexSchema(/^0x[0-9a-fA-F]{40}$/, "expected 0x and 40 hex digits");
export const selectorSchema = hexSchema(/^0x[0-9a-fA-F]{8}$/, "expected 0x and 8 hex digits");
export const bytesSchema = hexSchema(/^0x[0-9a-fA-F]*$/, "expected 0x and hex digits");

export const integerSchema = z
  .string()
  .regex(/^-?\d{1,80}$/, "expected a decimal integer")
  .transform((text) => BigInt(text));

export function toBytes32(value: bigint): Hex {
  return `0x${value.toString(16).padStart(64, "0")}`;
}

function hexSchema(pattern: RegExp, message: string): z.Schema<Hex> {
  return z
    .string()
    .regex(pattern, message)
    .transform((text) => text.toLowerCase() as Hex);
}
