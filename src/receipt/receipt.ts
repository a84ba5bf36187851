import { quote } from "../support/errors";
import { writeFile } from "../support/files";
import * as z from "../support/schema";
import { formatJson, parseDocument, readJson } from "./json-file";
import { bytes32Schema, bytesSchema, type Hex, programNameSchema } from "./names";
import type { Outputs, OutputValue } from "./outputs";

export const RECEIPT_VERSION = 1;

/** By the tensor's name. Each is an element of the scalar field, as 32 bytes. */
export interface Commitments {
  inputs?: Record<string, Hex>;
  outputs?: Record<string, Hex>;
}

/** The record of one run. It holds no private or committed value, and no salt. */
export interface Receipt {
  version: typeof RECEIPT_VERSION;
  /** Says where to look for the key. Only `id` says which key it is. */
  program: string;
  id: Hex;
  /** The public inputs, if there are any, as the circuit rounded them. */
  inputs?: Outputs;
  /** The public outputs. */
  outputs: Outputs;
  commitments?: Commitments;
  context: Hex;
  seal: { type: "groth16"; proof: Hex };
}

export const valuesSchema = z.custom<OutputValue[]>(
  (json) =>
    Array.isArray(json) &&
    Array.from(json).every((value) => typeof value === "string" || Number.isFinite(value)),
  "expected a flat list of numbers",
);
const commitments = z.record(bytes32Schema).optional();

// Strict, because a field that the seal does not bind would pass for proven.
const schema = z.strictObject({
  version: z.literal(RECEIPT_VERSION),
  program: programNameSchema,
  id: bytes32Schema,
  inputs: z.record(valuesSchema).optional(),
  outputs: z.record(valuesSchema),
  commitments: z.strictObject({ inputs: commitments, outputs: commitments }).optional(),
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
