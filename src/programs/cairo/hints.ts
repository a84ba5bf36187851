// A hint is a schema and a function. Lemma's own Cairo 2 hints are defined as a user's are.

import { LemmaError, messageOf } from "../../support/errors";
import { type Machine, Wait } from "./vm/machine";
import { Fault, type Felt, type Pointer, type Value } from "./vm/values";

/** What the function gets for each kind of field in a Cairo 2 hint. */
export interface Fields {
  /** Its address, to write to. */
  cell: Pointer;
  /** An operand that must be a felt. */
  felt: Felt;
  /** An operand that must be a pointer. */
  pointer: Pointer;
  /** An operand that may be either. */
  value: Value;
  /** Whatever the file has there. */
  json: unknown;
}

export type HintSchema = Readonly<Record<string, keyof Fields>>;
export type Operands<Schema extends HintSchema> = { readonly [Name in keyof Schema]: Fields[Schema[Name]] };

/** A Cairo 2 hint, found by its name. */
export interface NamedHint<Schema extends HintSchema = HintSchema> {
  readonly name: string;
  readonly schema: Schema;
  run(operands: Operands<Schema>, machine: Machine): void;
}

/** The variables that a Cairo 0 hint sees as `ids`. A path is a name and its members, as in `a.low`. */
export interface Ids {
  get(path: string): Value;
  felt(path: string): Felt;
  pointer(path: string): Pointer;
  address(path: string): Pointer;
  set(path: string, value: Value): void;
  /** What hints leave for each other, until the scope is left. `dict_new` takes `initial_dict`, a Map of bigints. */
  readonly scope: Record<string, unknown>;
}

/** A Cairo 0 hint, found by its Python text. */
export interface TextHint {
  readonly text: string;
  run(ids: Ids, machine: Machine): void;
}

/** What a Cairo 2 program gets from `starknet::testing::cheatcode::<'name'>(input)`. */
export interface CheatcodeHint {
  readonly cheatcode: string;
  run(input: readonly Felt[], machine: Machine): readonly Felt[];
}

export type UserHint = NamedHint | TextHint | CheatcodeHint;

const KINDS: readonly unknown[] = ["cell", "felt", "pointer", "value", "json"] satisfies (keyof Fields)[];

export function defineHint<const Schema extends HintSchema>(hint: NamedHint<Schema>): UserHint;
export function defineHint(hint: TextHint): UserHint;
export function defineHint(hint: CheatcodeHint): UserHint;
export function defineHint(hint: UserHint): UserHint {
  const { name, text, cheatcode, schema, run } = (hint ?? {}) as Partial<
    NamedHint & TextHint & CheatcodeHint
  >;
  const keys = [name, text, cheatcode].filter((key) => key !== undefined);
  const fits =
    name === undefined || (!!schema && Object.values(schema).every((kind) => KINDS.includes(kind)));
  if (typeof run !== "function" || keys.length !== 1 || typeof keys[0] !== "string" || !fits)
    throw new LemmaError(
      "A hint is malformed.",
      `Give { text, run } for Cairo 0. For Cairo 2, give { cheatcode, run }, or { name, schema, run }, where each field of the schema is one of ${KINDS.join(", ")}.`,
    );
  return {
    ...hint,
    // As a Fault, whatever it throws is reported with the place in the program.
    run(given: never, machine: Machine) {
      try {
        return hint.run(given, machine);
      } catch (error) {
        if (error instanceof Fault || error instanceof Wait || error instanceof LemmaError) throw error;
        throw new Fault(
          `${text === undefined ? `the hint ${keys[0]}` : "a hint"} throws: ${messageOf(error)}`,
        );
      }
    },
  } as UserHint;
}
