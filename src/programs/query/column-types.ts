// The names of a stream's columns, for the type checker. Text that is not a literal is checked only when it runs.

import type { ParseAbiItem } from "viem";

type Item<Keyword extends string, Signature extends string> = ParseAbiItem<
  Signature extends `${Keyword} ${string}` ? Signature : `${Keyword} ${Signature}`
>;

type Inputs<Signature extends string> =
  Item<"event", Signature> extends { inputs: readonly (infer Input)[] } ? Input : never;
type NameOf<Parameter> = Parameter extends { name: infer Name extends string } ? Name : never;
type IsUnread<Keyword extends string, Signature extends string> = string extends Signature
  ? true
  : // Only a run tidies a signature.
    Signature extends ` ${string}` | `${string}${"\n" | "\t" | "  " | ";"}${string}`
    ? true
    : [Item<Keyword, Signature>] extends [never]
      ? true
      : false;
/** It is a column only as a topic. */
type Long = { type: "string" | "bytes" | "tuple" | "function" | `${string}]`; indexed?: false };

type IndexedNames<Signature extends string> =
  IsUnread<"event", Signature> extends true ? string : NameOf<Extract<Inputs<Signature>, { indexed: true }>>;

/** An object type with no members would take any. */
export type Where<Signature extends string, Allowed> = [IndexedNames<Signature>] extends [never]
  ? Record<string, never>
  : { [Name in IndexedNames<Signature>]?: Allowed };

export type EventColumns<Signature extends string> =
  IsUnread<"event", Signature> extends true
    ? string
    : | NameOf<Exclude<Inputs<Signature>, Long>>
      | "block.number"
      | "block.timestamp"
      | "tx.index"
      | "log.index"
      | "log.address";

export type ReturnedColumns<Signature extends string, As extends string> =
  IsUnread<"function", Signature> extends true
    ? As | `${As}.${string}`
    : Item<"function", Signature> extends { outputs: infer Outputs extends readonly unknown[] }
      ? Outputs["length"] extends 1
        ? As
        : `${As}.${NameOf<Outputs[number]> | number}`
      : never;

type Mark =
  | " "
  | "\n"
  | "\t"
  | "("
  | ")"
  | ","
  | "?"
  | ":"
  | "+"
  | "-"
  | "*"
  | "/"
  | "%"
  | "<"
  | ">"
  | "="
  | "!"
  | "&"
  | "|";
type NotAColumn =
  | ""
  | `${0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9}${string}`
  | "true"
  | "false"
  | "abs"
  | "min"
  | "max"
  | "mulDiv";

/** Where a template has a placeholder, which could be any digit, it gives up. */
type Words<
  Text extends string,
  Word extends string = "",
  Found = never,
> = Text extends `${infer Next}${infer Rest}`
  ? "0" | "1" extends Next
    ? Found
    : Next extends Mark
      ? Words<Rest, "", Found | Word>
      : Words<Rest, `${Word}${Next}`, Found>
  : Text extends ""
    ? Found | Word
    : Found;

type Unknown<Text extends string, Columns> = Exclude<Words<Text>, Columns | NotAColumn>;

export type Formula<Text extends string, Columns extends string> = [Unknown<Text, Columns>] extends [never]
  ? Text
  : `not a column: ${Unknown<Text, Columns> & string}`;
