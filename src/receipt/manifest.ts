import path from "node:path";
import { CURVE_NAMES } from "../circuit/field";
import type { TensorSpec } from "../circuit/signature";
import { quote } from "../support/errors";
import * as z from "../support/schema";
import { callSchema } from "./call-manifest";
import { formatJson, parseDocument, readJson } from "./json-file";
import { bytes32Schema, integerSchema, programNameSchema } from "./names";

export const MANIFEST_FILE = "manifest.json";
export const MANIFEST_VERSION = 1;

const count = z.int().min(0);
const sha256 = z.string().regex(/^[0-9a-f]{64}$/, "expected 64 hex digits");

const tensor = z.strictObject({
  name: z.string(),
  type: z.enum(["float", "int", "bool", "field"]),
  shape: z.array(count).readonly(),
  fractionBits: z.int().min(-1000).max(1000),
  min: integerSchema,
  max: integerSchema,
  compared: z.enum(["float32", "float64"]).optional(),
  visibility: z.enum(["public", "committed"]).optional(),
} satisfies Record<keyof TensorSpec, z.Schema<unknown>>);

const tensors = z.array(tensor).readonly();

const layer = z.object({
  name: z.string(),
  operator: z.string(),
  shape: z.array(count).readonly(),
  fractionBits: z.int(),
  bits: count,
  constraints: count,
});

const blake2b = z.string().regex(/^[0-9a-f]{128}$/, "expected 128 hex digits");

const contribution = z.strictObject({
  name: z.string(),
  hash: blake2b,
  beacon: z.strictObject({ value: z.string().regex(/^([0-9a-f]{2})+$/), iterations: count }).optional(),
  received: z.literal(true).optional(),
});

const ceremony = z.strictObject({
  ptau: z.strictObject({
    hash: blake2b,
    power: count,
    /** Where it was, from the project's root, if it was inside the project. */
    file: z.string().optional(),
  }),
  contributions: z.array(contribution).min(1).readonly(),
});

const part = z.strictObject({
  constraints: count,
  /** The place of each of its signals in one list: the program's signals, and then the links. */
  signals: z.array(count).readonly(),
  circuitHash: sha256,
  wiringHash: sha256,
  provingKeyHash: sha256,
});

const fields = z.strictObject({
  version: z.literal(MANIFEST_VERSION),
  program: programNameSchema,
  kind: z.string(),
  id: bytes32Schema,
  createdAt: z.instant(),
  /** Who made the key: this project alone, a ceremony that Lemma ran, or another tool. */
  setup: z.enum(["development", "ceremony", "imported"]),
  ceremony: ceremony.optional(),
  /** Where the source was, from the project's root. It finds the key once the source is gone. */
  origin: z.string(),
  /** With private weights, `source` is empty here, and is kept with them. */
  identity: z.strictObject({ source: z.string(), settings: z.record(z.string()) }),
  curve: z.enum(CURVE_NAMES),
  signature: z.strictObject({
    inputs: tensors,
    outputs: tensors,
    weights: tensors.optional(),
    contextless: z.literal(true).optional(),
  }),
  /** Present if the weights are private. Every verifier puts it among the public signals. */
  weightsCommitment: bytes32Schema.optional(),
  /** Present in a Prover's key. */
  call: callSchema.optional(),
  layers: z.array(layer).readonly(),
  // An imported key has none of these three: its manifest depends on its verifying key alone.
  constraints: count.optional(),
  circuitHash: sha256.optional(),
  provingKeyHash: sha256.optional(),
  // A split key has these two in place of those hashes.
  parts: z.array(part).min(1).readonly().optional(),
  links: count.optional(),
});

const schema = fields.refine(
  ({ setup, ceremony, signature, constraints, circuitHash, provingKeyHash, parts, links }) =>
    (setup === "ceremony") === (ceremony !== undefined) &&
    (setup === "imported") === (signature.contextless === true) &&
    (setup === "imported") === (constraints === undefined) &&
    (parts === undefined ? links === undefined : links !== undefined && setup === "development") &&
    [circuitHash, provingKeyHash].every(
      (each) => (setup === "imported" || parts !== undefined) === (each === undefined),
    ),
  { path: ["setup"], error: "the other fields are not those of such a key" },
);

export type Ceremony = Readonly<z.output<typeof ceremony>>;
export type PartEntry = Readonly<z.output<typeof part>>;

/** What a key's folder says about itself. */
export type Manifest = Readonly<z.output<typeof schema>>;

export async function readManifest(folder: string): Promise<Manifest> {
  const file = path.join(folder, MANIFEST_FILE);
  return parseDocument(await readJson(file, "key manifest"), `The key manifest ${quote(file)}`, {
    version: MANIFEST_VERSION,
    schema,
    remedy: "Restore the key's folder from a copy, or move it out of the keys folder.",
  });
}

export function formatManifest(manifest: Manifest): string {
  const text = JSON.stringify(manifest, (_, value: unknown) =>
    typeof value === "bigint" ? String(value) : value,
  );
  const json: unknown = JSON.parse(text);
  // A manifest that cannot be read back would orphan its key.
  schema.parse(json);
  return formatJson(json);
}
