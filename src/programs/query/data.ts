// A query as plain data: what the builder gives, and what is sent to an operator.

import { parseDocument } from "../../receipt/json-file";
import * as z from "../../support/schema";

export const QUERY_VERSION = 1;
const [MAX_LISTED, MAX_NESTING, MAX_TEXT] = [256, 4, 2000];

/** An integer, an address or bytes as text, or a truth value. */
export type Value = string | boolean;

export interface QueryData {
  readonly version: typeof QUERY_VERSION;
  readonly stream: StreamData;
  readonly groupBy?: string;
  readonly reduce: Reduce;
  readonly type: "uint256" | "int256";
}

export type Reduce =
  | { readonly op: "count" }
  | { readonly op: "sum" | "min" | "max" | "mean"; readonly of: string }
  | { readonly op: "fold"; readonly initial: string; readonly step: string };

export interface StreamData {
  /** As in Solidity, with `indexed` and the parameters' names. */
  readonly event: string;
  /** With none, any contract's events count. */
  readonly addresses: readonly string[];
  /** By an indexed parameter's name, the values that it may have. */
  readonly where: Readonly<Record<string, readonly Value[]>>;
  readonly steps: readonly Step[];
}

export type Step =
  | { readonly op: "filter"; readonly keep: string }
  | { readonly op: "map"; readonly columns: Readonly<Record<string, string>> }
  | { readonly op: "zip"; readonly as: string; readonly with: StreamData | CallData | QueryData };

export interface CallData {
  readonly address: string;
  /** As in Solidity, with what it returns. */
  readonly function: string;
  readonly args: readonly Value[];
}

const text = z.string().max(MAX_TEXT);
const list = <Item>(item: z.Schema<Item>): z.Schema<Item[]> => z.array(item).max(MAX_LISTED);
const value = z.custom<Value>(
  (json) => typeof json === "boolean" || text.safeParse(json).success,
  "expected text, true or false",
);
const call = z.strictObject({ address: text, function: text, args: list(value) });

function byOp<Result>(schemas: Record<string, z.Schema<Result>>): z.Schema<Result> {
  const head = z.object({ op: z.enum(Object.keys(schemas)) });
  return new z.Schema((json) => schemas[head.read(json).op].read(json));
}

const reduce = byOp<Reduce>({
  count: z.strictObject({ op: z.literal("count") }),
  fold: z.strictObject({ op: z.literal("fold"), initial: text, step: text }),
  ...Object.fromEntries(
    (["sum", "min", "max", "mean"] as const).map((op) => [
      op,
      z.strictObject({ op: z.literal(op), of: text }),
    ]),
  ),
});

function streamAt(depth: number): z.Schema<StreamData> {
  const zipped = new z.Schema<StreamData | CallData | QueryData>((json) => {
    const has = (field: string): boolean => Object.hasOwn(json ?? {}, field);
    if (has("function")) return call.read(json);
    if (depth === MAX_NESTING) throw new z.SchemaError([], `zips are nested over ${MAX_NESTING} deep`);
    return (has("reduce") ? queryAt(depth + 1) : streamAt(depth + 1)).read(json);
  });
  const step = byOp<Step>({
    filter: z.strictObject({ op: z.literal("filter"), keep: text }),
    map: z.strictObject({ op: z.literal("map"), columns: z.record(text) }),
    zip: z.strictObject({ op: z.literal("zip"), as: text, with: zipped }),
  });
  return z.strictObject({
    event: text,
    addresses: list(text),
    where: z.record(list(value).min(1)),
    steps: list(step),
  });
}

function queryAt(depth: number): z.Schema<QueryData> {
  const type = z.enum(["uint256", "int256"]);
  return z.strictObject({
    version: z.literal(QUERY_VERSION),
    stream: streamAt(depth),
    groupBy: text.optional(),
    reduce,
    type,
  });
}

/** It checks the form alone. `subject` starts each message, as in "The query". */
export function readQuery(json: unknown, subject: string): QueryData {
  const remedy = "Build it with `events` from hardhat-lemma/query, and end with a reduce, such as `sum`.";
  return parseDocument(json, subject, { version: QUERY_VERSION, schema: queryAt(0), remedy });
}
