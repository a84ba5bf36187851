import path from "node:path";
import { z } from "zod";
import { CURVE_NAMES } from "../circuit/field";
import type { TensorSpec } from "../circuit/signature";
import { quote } from "../support/errors";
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
} satisfies Record<keyof TensorSpec, z.ZodType>);

const tensors = z.array(tensor).readonly();

const layer = z.object({
  name: z.string(),
  operator: z.string(),
  shape: z.array(count).readonly(),
  fractionBits: z.int(),
  bits: count,
  constraints: count,
});

const schema = z.strictObject({
  version: z.literal(MANIFEST_VERSION),
  program: programNameSchema,
  kind: z.string(),
  id: bytes32Schema,
  createdAt: z.iso.datetime({ precision: 3 }),
  /** "development": one party made the key, and could forge proofs had it kept the trapdoor. */
  setup: z.literal("development"),
  /** Where the source was, from the project's root. It finds the key once the source is gone. */
  origin: z.string(),
  /** With private weights, `source` is empty here, and is kept with them. */
  identity: z.strictObject({ source: z.string(), settings: z.record(z.string(), z.string()) }),
  curve: z.enum(CURVE_NAMES),
  signature: z.strictObject({
    inputs: tensors,
    outputs: tensors,
    weights: tensors.optional(),
    contextless: z.literal(true).optional(),
  }),
  /** Present if the weights are private. Every verifier puts it among the public signals. */
  weightsCommitment: bytes32Schema.optional(),
  constraints: count,
  layers: z.array(layer).readonly(),
  circuitHash: sha256,
  provingKeyHash: sha256,
});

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
