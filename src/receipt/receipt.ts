import { z } from "zod";
import { quote } from "../support/errors";
import { writeFile } from "../support/files";
import { formatJson, parseDocument, readJson } from "./json-file";
import { bytes32Schema, bytesSchema, type Hex, programNameSchema } from "./names";
import type { Outputs } from "./outputs";

export const RECEIPT_VERSION = 1;

/** The record of one run. It holds no private input. */
export interface Receipt {
  version: typeof RECEIPT_VERSION;
  /** Says where to look for the key. Only `id` says which key it is. */
  program: string;
  id: Hex;
  outputs: Outputs;
  context: Hex;
  seal: { type: "groth16"; proof: Hex };
}

// Strict, because a field that the seal does not bind would pass for proven.
const schema = z.strictObject({
  version: z.literal(RECEIPT_VERSION),
  program: programNameSchema,
  id: bytes32Schema,
  // z.record would drop an output named "__proto__".
  outputs: z.custom<Outputs>(isOutputs, "expected a flat list of numbers for each output's name"),
  context: bytes32Schema,
  seal: z.strictObject({ type: z.literal("groth16"), proof: bytesSchema }),
});

/** Reads a receipt from a file, or takes the value itself, and checks its form but not its seal. */
export async function loadReceipt(source: string | object): Promise<Receipt> {
  const isFile = typeof source === "string";
  return parseDocument(
    isFile ? await readJson(source, "receipt") : source,
    isFile ? `The receipt ${quote(source)}` : "The receipt",
    {
      version: RECEIPT_VERSION,
      schema,
      remedy: "Give a receipt as `lemma prove` wrote it. A snarkjs proof needs --key and --public.",
    },
  );
}

export function saveReceipt(file: string, receipt: Receipt): Promise<void> {
  return writeFile(file, formatJson(receipt));
}

function isOutputs(json: unknown): boolean {
  if (typeof json !== "object" || json === null || Array.isArray(json)) return false;
  const isValue = (value: unknown): boolean => typeof value === "string" || Number.isFinite(value);
  return Object.values(json).every((values) => Array.isArray(values) && Array.from(values).every(isValue));
}
