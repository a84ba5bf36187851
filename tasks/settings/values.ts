// Checks of single values in the Hardhat config. `key` is the value's place there, for the message.

import path from "node:path";
import { CURVE_NAMES, type CurveName } from "../../src/circuit/field";
import type { Hex } from "../../src/receipt/names";
import { LemmaError } from "../../src/support/errors";
import { suggest } from "../suggest";

export const DEFAULT_CURVE: CurveName = "bn254";

export function choiceAt<T extends string>(key: string, value: unknown, choices: readonly T[]): T {
  const choice = choices.find((each) => each === value);
  if (choice !== undefined) return choice;
  throw invalid(key, "is not one of its choices", suggest(typeof value === "string" ? value : "", choices));
}

export function textAt(key: string, value: unknown, what: string): string {
  if (typeof value === "string" && value !== "") return value;
  throw invalid(key, "is not a name", `Give ${what}.`);
}

export function countAt(key: string, value: unknown, most: number): number {
  if (Number.isInteger(value) && Number(value) >= 1 && Number(value) <= most) return value as number;
  throw invalid(key, "is not a whole number in range", `Give one from 1 to ${most}.`);
}

export function listAt(key: string, value: unknown): unknown[] {
  if (Array.isArray(value)) return Array.from(value);
  throw invalid(key, "is not a list", "Write it as [ … ].");
}

/** In lower case. */
export function addressAt(key: string, value: unknown): Hex {
  if (typeof value === "string" && /^0x(?!0{40})[0-9a-fA-F]{40}$/.test(value))
    return value.toLowerCase() as Hex;
  throw invalid(key, "is not an address", "Give 0x and 40 hexadecimal digits, not all zero.");
}

export function optional<T>(value: unknown, read: (value: unknown) => T): T | undefined {
  return value === undefined ? undefined : read(value);
}

export function curveAt(key: string, value: unknown): CurveName {
  const curve = CURVE_NAMES.find((name) => name === value);
  if (curve !== undefined) return curve;
  throw invalid(key, "is not a known curve", suggest(String(value), CURVE_NAMES));
}

export function pathAt(key: string, value: unknown, root: string): string {
  if (typeof value === "string" && value !== "") return path.resolve(root, value);
  throw invalid(
    key,
    value === undefined ? "is missing" : "is not a path",
    "Give a path from the project's root.",
  );
}

export function urlAt(key: string, value: unknown): URL {
  if (typeof value === "string" && /^https?:/.test(value) && URL.canParse(value)) return new URL(value);
  throw invalid(key, "is not a URL", "Give one that starts with https://.");
}

export function objectAt(key: string, value: unknown, known?: readonly string[]): Record<string, unknown> {
  if (!isObject(value)) {
    throw invalid(key, "is not an object", `Write it as { ${known?.[0] ?? "name"}: … }.`);
  }
  const unknown = known && Object.keys(value).find((name) => !known.includes(name));
  if (known && unknown !== undefined)
    throw invalid(`${key}.${unknown}`, "is not a setting", suggest(unknown, known));
  return value;
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function invalid(key: string, problem: string, remedy: string): LemmaError {
  return new LemmaError(`In the Hardhat config, ${key} ${problem}.`, remedy);
}
