import type { Tools } from "./hashing";
import type { Bool, FieldValue, Integer } from "./values";

/** Integers may have from 1 to 248 bits. */
export type InputType = "bool" | "field" | `uint${number}` | `int${number}`;

export type InputDeclaration =
  | InputType
  | {
      readonly type: InputType;
      /** Makes the input an array. */
      readonly length?: number;
      /** Default: `private`. */
      readonly visibility?: "private" | "public" | "committed";
    };

type ValueOf<Type> = Type extends "bool" ? Bool : Type extends "field" ? FieldValue : Integer;
type InputOf<Declared> = Declared extends { type: infer Type; length: number }
  ? readonly ValueOf<Type>[]
  : ValueOf<Declared extends { type: infer Type } ? Type : Declared>;

export interface CircuitDefinition<
  Inputs extends Record<string, InputDeclaration> = Record<string, InputDeclaration>,
> {
  readonly inputs: Inputs;
  /** Runs once, on no particular input. What it returns is public. */
  build(
    inputs: { readonly [Name in keyof Inputs]: InputOf<Inputs[Name]> },
    tools: Tools,
  ): Record<string, FieldValue | readonly FieldValue[]> | void;
}

/**
 * Gives `build` the types of its inputs. Make the result a file's default export.
 *
 * @example
 * export default defineCircuit({
 *   inputs: { age: "uint8", salt: "field" },
 *   build({ age, salt }, { poseidon }) {
 *     age.atLeast(18).assert("the holder is an adult");
 *     return { card: poseidon([age, salt]) };
 *   },
 * });
 */
export function defineCircuit<const Inputs extends Record<string, InputDeclaration>>(
  definition: CircuitDefinition<Inputs>,
): CircuitDefinition<Inputs> {
  return definition;
}
