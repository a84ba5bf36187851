// What the files under `deployments/` share.

import { existsSync } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import { type Address, type Hex, isAddress } from "viem";
import { z } from "zod";
import { LemmaError, quote } from "../support/errors";
import { readFile } from "../support/files";

const MAX_BYTES = 2 ** 26;

const matching = (pattern: RegExp): z.ZodType<Hex> =>
  z.custom<Hex>((value) => typeof value === "string" && pattern.test(value));

export const addressSchema = z.custom<Address>(
  (value) => typeof value === "string" && isAddress(value, { strict: false }),
);
export const bytes32Schema = matching(/^0x[0-9a-f]{64}$/);
export const bytesSchema = matching(/^0x[0-9a-f]*$/);

export async function readText(file: string, role: string): Promise<string> {
  return new TextDecoder().decode(await readFile(file, role, MAX_BYTES));
}

/** `versioned` gives the object that holds the format's version, which is checked before all else. */
export async function readStored<Value>(
  file: string,
  role: string,
  schema: z.ZodType<Value>,
  version: number,
  versioned: (json: Record<string, unknown>) => unknown,
): Promise<Value> {
  const text = await readText(file, role);
  let found: number;
  try {
    const json = z.looseObject({}).parse(JSON.parse(text));
    found = z.object({ version: z.int() }).parse(versioned(json) ?? { version }).version;
    if (found === version) return schema.parse(json);
  } catch (error) {
    throw new LemmaError(
      `The ${role} ${quote(file)} is damaged.`,
      "Restore it from a copy, or move it away and deploy again.",
      {
        cause: error,
      },
    );
  }
  throw new LemmaError(
    `The ${role} ${quote(file)} has format version ${found}, and this Lemma reads version ${version}.`,
    "Upgrade hardhat-lemma.",
  );
}

export async function jsonFilesIn(folder: string): Promise<string[]> {
  const names = existsSync(folder) ? await fs.readdir(folder) : [];
  return names
    .filter((name) => name.endsWith(".json") && !name.startsWith("."))
    .sort()
    .map((name) => path.join(folder, name));
}

export function formatJson(value: object): string {
  return `${JSON.stringify(value, (_, each: unknown) => (typeof each === "bigint" ? String(each) : each), 2)}\n`;
}
