// What an owner publishes: a folder with adapter.json, and under each module's key id that key's public files.

import path from "node:path";
import { parseDocument, readJson } from "../receipt/json-file";
import { type Key, openKey } from "../receipt/key";
import { bytes32Schema, type Hex, programNameSchema } from "../receipt/names";
import { LemmaError, quote } from "../support/errors";
import * as z from "../support/schema";
import { LIMITS, moduleNameSchema } from "./limits";
import { RANGES } from "./numbers";
import { fitsShape, hashOf } from "./statement";

export const PUBLICATION_FILE = "adapter.json";
export const PUBLICATION_VERSION = 1;
const REMEDY = "Get the folder that `lemma lora publish` wrote again from its owner.";

export const adapterNameSchema = programNameSchema.max(LIMITS.nameLength);
const upTo = (most: number): z.Schema<number> => z.int().min(1).max(most);

const moduleSchema = z.strictObject({
  name: moduleNameSchema,
  inputs: upTo(LIMITS.features),
  outputs: upTo(LIMITS.features),
  rank: upTo(LIMITS.rank),
  /** In one proof. */
  tokens: upTo(LIMITS.tokensPerProof),
  /** With a token's own exponent, it scales a receipt's whole deltas. */
  exponent: z.int().min(-RANGES.exponent).max(RANGES.exponent),
  /** Of its key. It covers the commitment to the module's weights. */
  id: bytes32Schema,
});

const schema = z.strictObject({
  version: z.literal(PUBLICATION_VERSION),
  name: adapterNameSchema,
  baseModel: z.string().max(1000),
  commitment: bytes32Schema,
  modules: z
    .array(moduleSchema)
    .min(1)
    .max(LIMITS.modules)
    .refine(
      (modules) => new Set(modules.flatMap(({ name, id }) => [`.${name}`, id])).size === 2 * modules.length,
      { error: "two have one name or one key" },
    ),
});

export type PublishedModule = Readonly<z.output<typeof moduleSchema>>;
export type Description = Readonly<z.output<typeof schema>>;

export interface Publication extends Description {
  readonly folder: string;
  /** The public part of the module's key, checked against its published id. */
  keyOf(module: PublishedModule): Promise<Key>;
}

/** Covers all that gives a receipt its meaning as deltas. */
export function adapterCommitment({ name, baseModel, modules }: Omit<Description, "commitment">): Hex {
  const listed = modules.map((m) => [m.name, m.inputs, m.outputs, m.rank, m.tokens, m.exponent, m.id]);
  return hashOf(["lemma-lora-adapter-1", name, baseModel, listed]);
}

export async function openPublication(folder: string): Promise<Publication> {
  const file = path.join(folder, PUBLICATION_FILE);
  const subject = `The published adapter ${quote(file)}`;
  const format = { version: PUBLICATION_VERSION, schema, remedy: REMEDY };
  const description = parseDocument(await readJson(file, "published adapter"), subject, format);
  if (adapterCommitment(description) !== description.commitment)
    throw new LemmaError(`${subject} does not give its own commitment.`, REMEDY);

  const keys = new Map<Hex, Key>();
  const keyOf = async (module: PublishedModule): Promise<Key> => {
    const key = keys.get(module.id) ?? (await openKey(path.join(folder, module.id)));
    if (key.id !== module.id || key.weightsCommitment === undefined || !fitsShape(key.signature, module)) {
      throw new LemmaError(
        `The key in ${quote(key.folder)} is not the one published for ${quote(module.name)}.`,
        REMEDY,
      );
    }
    keys.set(module.id, key);
    return key;
  };
  return { ...description, folder, keyOf };
}

/** Adapters that are used together. A receipt must belong to just one of them. */
export async function openPublications(folders: readonly string[]): Promise<Publication[]> {
  if (!Array.isArray(folders) || folders.length === 0)
    throw new LemmaError("No adapter was given.", "Give the folders that `lemma lora publish` wrote.");
  const publications: Publication[] = [];
  const taken = new Set<string>();
  for (const folder of folders as readonly string[]) {
    const publication = await openPublication(folder);
    for (const mark of [publication.name, ...publication.modules.map(({ id }) => id)]) {
      if (taken.has(mark))
        throw new LemmaError(`Two of the adapters have ${quote(mark)} as a name or key.`, "Give each once.");
      taken.add(mark);
    }
    publications.push(publication);
  }
  return publications;
}
