// The one secret file in a key's folder: a program's private weights, and the salt of their commitment.

import { existsSync } from "node:fs";
import path from "node:path";
import { commitmentOf, randomSalt } from "../circuit/commitment";
import { scalarField } from "../circuit/field";
import { weightsSubject } from "../circuit/statement";
import { LemmaError, quote } from "../support/errors";
import * as z from "../support/schema";
import { parseDocument, readJson } from "./json-file";
import { damaged, type Key } from "./key";
import { bytes32Schema, type Hex, integerSchema, toBytes32 } from "./names";
import type { CompiledProgram, Weights } from "./program";

export const WEIGHTS_FILE = "weights.secret.json";
const VERSION = 1;

const schema = z.strictObject({
  version: z.literal(VERSION),
  /** The source's hash. In the manifest, it would let anyone confirm a guess at the model. */
  source: z.string(),
  salt: bytes32Schema,
  values: z.array(integerSchema),
});

/** Draws the salt. Gives the commitment and the file's text, or undefined if the weights are fixed. */
export function commitToWeights(compiled: CompiledProgram): { commitment: Hex; text: string } | undefined {
  const { curve, signature, weights, identity } = compiled;
  if (signature.weights === undefined) return undefined;
  const field = scalarField(curve);
  const [salt, values] = [randomSalt(field), weights?.values ?? []];
  const commitment = commitmentOf(field, weightsSubject(signature.weights), values, salt);
  if (commitment === undefined) throw new RangeError("The weights do not fit their signature");
  const stored = {
    version: VERSION,
    source: identity.source,
    salt: toBytes32(salt),
    values: values.map(String),
  };
  return { commitment: toBytes32(commitment), text: `${JSON.stringify(stored)}\n` };
}

/** The weights that the key pins, or undefined if they are fixed in its circuit. */
export async function loadWeights(key: Key): Promise<Weights | undefined> {
  const { curve, signature, folder, weightsCommitment } = key;
  if (signature.weights === undefined) return undefined;
  const stored = await read(folder);
  const [values, salt] = [stored.values, BigInt(stored.salt)];
  const commitment = commitmentOf(scalarField(curve), weightsSubject(signature.weights), values, salt);
  if (commitment !== undefined && toBytes32(commitment) === weightsCommitment) return { values, salt };
  throw damaged(folder, `${WEIGHTS_FILE} does not hold the weights that it is committed to`);
}

export async function sourceOfWeights(folder: string): Promise<string> {
  return (await read(folder)).source;
}

async function read(folder: string): Promise<z.output<typeof schema>> {
  const file = path.join(folder, WEIGHTS_FILE);
  if (!existsSync(file)) {
    throw new LemmaError(
      `The key in ${quote(folder)} has private weights, and its ${WEIGHTS_FILE} is not there.`,
      "Restore that file to run or prove. For any other task, give the key's folder in place of the program.",
    );
  }
  const json = await readJson(file, "file of private weights", { secret: true });
  return parseDocument(json, `The file of private weights ${quote(file)}`, {
    version: VERSION,
    schema,
    remedy: "Restore it from a copy.",
  });
}
