// An opening: the values and salts behind commitments. It is a secret, so no message here quotes it.

import { commitmentOf, randomSalt, type Subject } from "../circuit/commitment";
import { type Field, scalarField } from "../circuit/field";
import { tensorsOf, type TensorSpec } from "../circuit/signature";
import { committedSpecs, type Side, SIDES } from "../circuit/statement";
import { LemmaError, quote } from "../support/errors";
import * as z from "../support/schema";
import { formatJson, parseDocument, readJson } from "./json-file";
import type { Key } from "./key";
import { bytes32Schema, type Hex, toBytes32 } from "./names";
import { fromOutputs, InvalidReceiptError, type Outputs, type OutputValue, toValue } from "./outputs";
import { type Commitments, valuesSchema } from "./receipt";
import { writeSecret } from "./secret-file";

const VERSION = 1;

export interface Opened {
  readonly commitment: Hex;
  readonly salt: Hex;
  readonly values: OutputValue[];
}

/** By side and then by name. It may open just some of a receipt's commitments. */
export type Opening = Partial<Record<Side, Record<string, Opened>>>;

/** What gives an opening its meaning. */
type Terms = Pick<Key, "curve" | "signature">;

const entries = z
  .record(z.strictObject({ commitment: bytes32Schema, salt: bytes32Schema, values: valuesSchema }))
  .optional();
const schema = z.strictObject({ version: z.literal(VERSION), inputs: entries, outputs: entries });

export async function loadOpening(file: string): Promise<Opening> {
  return readOpening(await readJson(file, "opening", { secret: true }), `The opening ${quote(file)}`);
}

export function readOpening(json: unknown, subject: string): Opening {
  return parseDocument(json, subject, {
    version: VERSION,
    schema,
    remedy: "Give an opening as `lemma commit` or `lemma prove` wrote it.",
  });
}

/** Fails if the file exists. */
export function saveOpening(file: string, opening: Opening): Promise<void> {
  return writeSecret(file, formatJson(openingDocument(opening)));
}

export function openingDocument(opening: Opening): object {
  return { version: VERSION, ...opening };
}

export function openedOf(commitment: bigint, salt: bigint, spec: TensorSpec, values: bigint[]): Opened {
  return {
    commitment: toBytes32(commitment),
    salt: toBytes32(salt),
    values: values.map((value) => toValue(value, spec.fractionBits)),
  };
}

/** Commits to the committed ones among a run's encoded inputs, with new salts. */
export function commitToInputs({ curve, signature }: Terms, inputs: readonly bigint[]): Opening {
  const field = scalarField(curve);
  const tensors = tensorsOf(signature.inputs, inputs);
  const committed = committedSpecs(signature).filter(({ side }) => side === "inputs");
  return bySide(
    committed.map(({ side, spec, subject }) => {
      const [salt, values] = [randomSalt(field), tensors.get(spec)!];
      return [side, spec.name, openedOf(commitmentOf(field, subject, values, salt)!, salt, spec, values)];
    }),
  );
}

/** The salts that give these inputs the opening's commitments, by name. It must open every committed input. */
export function saltsOf({ curve, signature }: Terms, opening: Opening, inputs: readonly bigint[]): Salts {
  const tensors = tensorsOf(signature.inputs, inputs);
  const committed = committedSpecs(signature).filter(({ side }) => side === "inputs");
  if (committed.length === 0)
    throw new LemmaError("The program has no committed input to reuse.", "Leave out --opening.");
  return new Map(
    committed.map(({ spec, subject }) => {
      const opened = entryOf(opening, "inputs", spec.name);
      const values = opened && valuesBehind(scalarField(curve), subject, opened);
      if (opened === undefined || values === undefined) {
        throw new LemmaError(
          `The opening has no commitment to ${quote(spec.name)} with this key's shape, scale and range.`,
          "Give an opening that was made for this key.",
        );
      }
      if (tensors.get(spec)!.every((value, i) => value === values[i]))
        return [spec.name, BigInt(opened.salt)];
      throw new LemmaError(
        `The input ${quote(spec.name)} is not the one that the opening commits to.`,
        "Give the same input, or leave out --opening to make a new commitment.",
      );
    }),
  );
}

export type Salts = ReadonlyMap<string, bigint>;

/** Why the opening is not one of these commitments, or undefined if all that it holds is. */
export function faultOfOpening(terms: Terms, commitments: Commitments, opening: Opening): string | undefined {
  const committed = committedSpecs(terms.signature);
  const listed = entriesOf(opening);
  if (listed.length === 0) return "the opening is empty";
  for (const [side, name, opened] of listed) {
    const place = `${quote(name)} among the ${side}`;
    const found = committed.find((each) => each.side === side && each.spec.name === name);
    if (found === undefined) return `the program has no commitment to ${place}`;
    if (entryOf(commitments, side, name) !== opened.commitment)
      return `the opening is of another commitment to ${place}`;
    if (valuesBehind(scalarField(terms.curve), found.subject, opened) === undefined)
      return `the opening's values and salt do not give the commitment to ${place}`;
  }
  return undefined;
}

export function commitmentsIn(opening: Opening): Commitments {
  return bySide(entriesOf(opening).map(([side, name, { commitment }]) => [side, name, commitment]));
}

export function valuesIn(opening: Opening): Partial<Record<Side, Outputs>> {
  return bySide(entriesOf(opening).map(([side, name, { values }]) => [side, name, values]));
}

type BySide<T> = Partial<Record<Side, Record<string, T>>>;

/** Leaves out a side that has no entry. */
export function bySide<T>(listed: readonly (readonly [Side, string, T])[]): BySide<T> {
  const grouped: BySide<T> = {};
  for (const [side, name, entry] of listed) grouped[side] = { ...grouped[side], [name]: entry };
  return grouped;
}

export function entriesOf<T>(grouped: BySide<T>): [Side, string, T][] {
  return SIDES.flatMap((side) =>
    Object.entries(grouped[side] ?? {}).map(([name, entry]): [Side, string, T] => [side, name, entry]),
  );
}

export function entryOf<T>(grouped: BySide<T>, side: Side, name: string): T | undefined {
  const named = grouped[side];
  return named && Object.hasOwn(named, name) ? named[name] : undefined;
}

/** The entry's integers, if they and its salt give its commitment. */
function valuesBehind(field: Field, subject: Subject, opened: Opened): bigint[] | undefined {
  try {
    const values = fromOutputs(subject.specs, { [subject.specs[0].name]: opened.values });
    const commitment = commitmentOf(field, subject, values, BigInt(opened.salt));
    return commitment === BigInt(opened.commitment) ? values : undefined;
  } catch (error) {
    if (error instanceof InvalidReceiptError) return undefined;
    throw error;
  }
}
