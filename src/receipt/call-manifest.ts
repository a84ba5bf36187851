// What a Prover's key says of its function, and of how its circuit's inputs are found.

import * as z from "../support/schema";
import { bytes32Schema, selectorSchema } from "./names";

const count = z.int().min(0);

const input = z.strictObject({
  from: z.enum(["calldata", "read", "chain", "settlement", "prover"]),
  /** Of calldata: its place after the selector, and how far right to shift it. */
  word: count.optional(),
  shift: count.max(255).optional(),
  /** Of a read: its kind, and the first of the five retained wires that say where it is. */
  kind: z.enum(["storage", "account", "header"]).optional(),
  at: count.optional(),
  /** The word as a signed number, or one of its halves. */
  part: z.enum(["whole", "low", "high"]),
});

export const callSchema = z.strictObject({
  selector: selectorSchema,
  /** Of the Prover's deployed code. */
  codeHash: bytes32Schema,
  /** The most items or bytes of each argument that has a length. */
  lengths: z.record(count),
  /** The fingerprint of each model that the Prover may run. */
  models: z.record(bytes32Schema),
  /** All but the last, which is the hash of the statement. */
  inputs: z.array(input).readonly(),
  /** The retained wires that hold the statement. */
  statement: z.strictObject({ at: count, length: count }),
  /** For each read: where the Prover makes it, and whether setup fixed its value. */
  reads: z.array(z.strictObject({ place: z.string(), fixed: z.literal(true).optional() })).readonly(),
});

export type CallManifest = Readonly<z.output<typeof callSchema>>;
export type CallInput = CallManifest["inputs"][number];

/** Whether the key was made for a Prover that the user deployed, and holds for that address alone. */
export function fixesAddress({ inputs }: CallManifest): boolean {
  return !inputs.some(({ from }) => from === "prover");
}
