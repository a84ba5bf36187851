import { quote } from "../support/errors";
import { writeFile } from "../support/files";
import * as z from "../support/schema";
import { formatJson, parseDocument, readJson } from "./json-file";
import {
  addressSchema,
  bytes32Schema,
  bytesSchema,
  type Hex,
  programNameSchema,
  selectorSchema,
} from "./names";
import type { Outputs, OutputValue } from "./outputs";

export const RECEIPT_VERSION = 1;

export const SEAL_NAMES = ["groth16", "attested", "dev", "fact"] as const;
export type SealName = (typeof SEAL_NAMES)[number];

/** By the tensor's name. Each is an element of the scalar field, as 32 bytes. */
export interface Commitments {
  inputs?: Record<string, Hex>;
  outputs?: Record<string, Hex>;
}

export interface ShownRead {
  kind: "storage" | "account" | "header";
  chainId: number;
  blockNumber: number;
  account: Hex;
  /** The slot, or the field's place in the account or the header. */
  key: Hex;
  value: Hex;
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
  /** A Prover has this and the next two. A query and a Cairo program have only those two. */
  call?: { prover: Hex; selector: Hex };
  /** The settlement block. */
  block?: { chainId: number; number: number; hash: Hex };
  /** The outputs as the seal binds them: the return data after the Proof. */
  encoded?: Hex;
  /** Under `groth16`, what a Prover read of the chains. Null stands for a read on a path that it did not take. */
  reads?: (ShownRead | null)[];
  /** Only a Cairo program's, and always: each trie of injected state that it touched. */
  roots?: { label: Hex; rootBefore: Hex; rootAfter: Hex }[];
  /** The proof is the operators' signatures for `attested`, the claim's hash for `dev`, and the program's for `fact`. */
  seal: { type: SealName; proof: Hex };
}

export const blockSchema = z.strictObject({
  chainId: z.int().min(1),
  number: z.int().min(0),
  hash: bytes32Schema,
});

export const valuesSchema = z.custom<OutputValue[]>(
  (json) =>
    Array.isArray(json) &&
    Array.from(json).every((value) => typeof value === "string" || Number.isFinite(value)),
  "expected a flat list of numbers",
);
const commitments = z.record(bytes32Schema).optional();

const read = z.strictObject({
  kind: z.enum(["storage", "account", "header"]),
  chainId: z.int().min(1),
  blockNumber: z.int().min(0),
  account: addressSchema,
  key: bytes32Schema,
  value: bytes32Schema,
});

// Strict, because a field that the seal does not bind would pass for proven.
const schema = z.strictObject({
  version: z.literal(RECEIPT_VERSION),
  program: programNameSchema,
  id: bytes32Schema,
  inputs: z.record(valuesSchema).optional(),
  outputs: z.record(valuesSchema),
  commitments: z.strictObject({ inputs: commitments, outputs: commitments }).optional(),
  context: bytes32Schema,
  call: z.strictObject({ prover: addressSchema, selector: selectorSchema }).optional(),
  block: blockSchema.optional(),
  encoded: bytesSchema.refine((hex) => hex.length % 2 === 0, { error: "expected whole bytes" }).optional(),
  reads: z.array(read.nullable()).optional(),
  roots: z
    .array(z.strictObject({ label: bytes32Schema, rootBefore: bytes32Schema, rootAfter: bytes32Schema }))
    .optional(),
  seal: z.strictObject({ type: z.enum(SEAL_NAMES), proof: bytesSchema }),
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

/** Whether it is a query's or a Cairo program's. Neither has a key, or a contract of its own. */
export function isKeyless({ call, block, roots }: Receipt): boolean {
  return roots !== undefined || (call === undefined && block !== undefined);
}
