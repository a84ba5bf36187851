// Actions and proofs as the JSON of HDP's state server.

import * as z from "../../../support/schema";
import { type Felt, PRIME } from "../vm/values";
import { HEIGHT, type Node } from "./trie";

/** One key of the trie that has this label and root. */
export interface Slot {
  readonly label: Felt;
  readonly root: Felt;
  readonly key: Felt;
}

/** A write if it has a value, and otherwise a read. */
export interface Action extends Slot {
  readonly value?: Felt;
}

/** Of one run. */
export const MAX_ACTIONS = 4096;
/** Of one request for proofs. */
export const MAX_BATCH = 256;

export const feltText = z
  .string()
  .regex(/^0x[0-9a-fA-F]{1,64}$/, "expected 0x and 1 to 64 hexadecimal digits")
  .refine((text) => BigInt(text) < PRIME, { error: "expected a felt" });
export const keyText = feltText.refine((text) => BigInt(text) >> BigInt(HEIGHT) === 0n, {
  error: `expected a key below 2^${HEIGHT}`,
});

/** Counts before it reads any. */
export function listOf<Item>(item: z.Schema<Item>, most: number): z.Schema<Item[]> {
  return z
    .custom<unknown[]>(Array.isArray, "expected a list")
    .max(most)
    .transform((items) => z.array(item).parse(items));
}

/** An object with one field, whose name says what it holds. */
export function either<Shape extends Record<string, z.Schema<unknown>>>(
  shape: Shape,
): z.Schema<{ [Name in keyof Shape]: { [Only in Name]: z.output<Shape[Name]> } }[keyof Shape]> {
  const names = Object.keys(shape);
  return z
    .strictObject(Object.fromEntries(names.map((name) => [name, shape[name].optional()])))
    .refine((found) => Object.keys(found).length === 1, { error: `expected ${names.join(" or ")}` }) as never;
}

const nodeSchema = either({
  Binary: z.strictObject({ left: feltText, right: feltText }),
  Edge: z
    .strictObject({
      child: feltText,
      path: listOf(z.int().min(0).max(255), 32),
      bit_len: z.int().min(1).max(HEIGHT),
    })
    .refine(({ path, bit_len }) => path.length === Math.ceil(bit_len / 8), {
      path: ["path"],
      error: "expected just the bytes that hold bit_len bits",
    }),
});
const nodes = listOf(nodeSchema, HEIGHT);
const leaf = z.strictObject({ key: keyText, data: z.strictObject({ value: feltText }) });

const proofSchema = either({
  Read: z.strictObject({ trie_label: feltText, trie_root: feltText, state_proof: nodes, leaf }),
  Write: z.strictObject({
    trie_label: feltText,
    trie_root_prev: feltText,
    state_proof_prev: nodes,
    leaf_prev: leaf,
    trie_root_post: feltText,
    state_proof_post: nodes,
    leaf_post: leaf,
    // Lemma's own, which no route gives: the node that a deletion moves up.
    sibling: nodeSchema.optional(),
  }),
});

export type WireNode = z.output<typeof nodeSchema>;
export type WireLeaf = z.output<typeof leaf>;
export type StateProof = z.output<typeof proofSchema>;

export const stateProofsSchema: z.Schema<StateProof[]> = listOf(proofSchema, MAX_ACTIONS);

export function hex(value: Felt): string {
  return `0x${value.toString(16)}`;
}

export function fieldsOf({ label, root, key, value }: Action): Record<string, string> {
  const fields = { trie_label: hex(label), trie_root: hex(root), key: hex(key) };
  return value === undefined ? fields : { ...fields, value: hex(value) };
}

export function toWire(node: Node): WireNode {
  if ("left" in node) return { Binary: { left: hex(node.left.hash), right: hex(node.right.hash) } };
  const size = Math.ceil(node.length / 8);
  const digits = (node.path << BigInt(8 * size - node.length)).toString(16).padStart(2 * size, "0");
  return {
    Edge: { child: hex(node.child.hash), path: [...Buffer.from(digits, "hex")], bit_len: node.length },
  };
}

/** A path's spare bits are dropped: HDP's server does not clear them. */
export function fromWire(node: WireNode): Node {
  if ("Binary" in node)
    return { left: { hash: BigInt(node.Binary.left) }, right: { hash: BigInt(node.Binary.right) } };
  const { child, path, bit_len: length } = node.Edge;
  const packed = path.reduce((bits, byte) => (bits << 8n) | BigInt(byte), 0n);
  return { child: { hash: BigInt(child) }, path: packed >> BigInt(8 * path.length - length), length };
}
