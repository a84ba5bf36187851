// hardhat-lemma/query: builds a query as plain data.

import type { Hex } from "viem";
import { LemmaError } from "../../support/errors";
import type { EventColumns, Formula, ReturnedColumns, Where } from "./column-types";
import {
  type CallData,
  QUERY_VERSION,
  type QueryData,
  type Reduce,
  type Step,
  type StreamData,
  type Value,
} from "./data";
import { planOf } from "./plan";

/** It is JSON. Only a reduce gives one. */
export type Query = QueryData;
export type { Grouped, Stream };

type Given = string | number | bigint | boolean;

interface ReduceOptions {
  /** Of the value on chain. A value outside it is an error. Default: uint256. */
  type?: Query["type"];
}

/** Rows, or the rows of each group. The reduces give the query, and check all of it. */
class Grouped<Columns extends string> {
  /** @internal */
  constructor(
    /** @internal */ readonly stream: StreamData,
    /** @internal */ readonly key?: string,
  ) {}

  count(): Query {
    return this.reduced({ op: "count" });
  }

  sum<const Text extends string>(of: Formula<Text, Columns>, options?: ReduceOptions): Query {
    return this.reduced({ op: "sum", of }, options);
  }

  /** With no rows, this and the next two have no value. */
  min<const Text extends string>(of: Formula<Text, Columns>, options?: ReduceOptions): Query {
    return this.reduced({ op: "min", of }, options);
  }

  max<const Text extends string>(of: Formula<Text, Columns>, options?: ReduceOptions): Query {
    return this.reduced({ op: "max", of }, options);
  }

  /** Rounded towards zero. */
  mean<const Text extends string>(of: Formula<Text, Columns>, options?: ReduceOptions): Query {
    return this.reduced({ op: "mean", of }, options);
  }

  /** For each row in turn, `step` gives the next `total`, as in `fold(0, "(total * 9 + price) / 10")`. */
  fold<const Text extends string>(
    initial: string | number | bigint,
    step: Formula<Text, Columns | "total">,
    options?: ReduceOptions,
  ): Query {
    return this.reduced({ op: "fold", initial: valueOf(initial) as string, step }, options);
  }

  private reduced(reduce: Reduce, options: ReduceOptions = {}): Query {
    const { type = "uint256" } = known(options, "A reduce", ["type"]);
    return planOf({ version: QUERY_VERSION, stream: this.stream, groupBy: this.key, reduce, type }).data;
  }
}

/** Events in the chain's order. Each method gives a new stream. */
class Stream<Columns extends string> extends Grouped<Columns> {
  filter<const Text extends string>(keep: Formula<Text, Columns>): Stream<Columns> {
    return this.with([{ op: "filter", keep }]);
  }

  /** Adds columns, or replaces them. Each formula sees the row as it was before. */
  map<const Added extends Record<string, string>>(columns: {
    [Name in keyof Added]: Formula<Added[Name], Columns>;
  }): Stream<Columns | (keyof Added & string)> {
    return this.with([{ op: "map", columns }]);
  }

  /** Under each name, appends the matching row of another stream, or the value of a call or of a query. */
  zip<const Others extends Record<string, Stream<never> | Call<string> | Query>>(
    others: Others,
  ): Stream<Columns | Zipped<Others>> {
    const steps = Object.keys(others)
      .sort()
      .map((as): Step => {
        const other = others[as];
        return { op: "zip", as, with: other instanceof Stream ? other.stream : other };
      });
    return this.with(steps);
  }

  /** The reduce then gives a value for each key that occurs. */
  groupBy<const Text extends string>(key: Formula<Text, Columns>): Grouped<Columns> {
    return new Grouped(this.stream, key);
  }

  private with<Next extends string>(steps: Step[]): Stream<Next> {
    return new Stream({ ...this.stream, steps: [...this.stream.steps, ...steps] });
  }
}

export interface Call<Signature extends string> extends CallData {
  readonly function: Signature;
}

type Zipped<Others> = {
  [As in keyof Others & string]: Others[As] extends Call<infer Signature>
    ? ReturnedColumns<Signature, As>
    : Others[As] extends Query
      ? As
      : Others[As] extends Stream<infer Columns>
        ? `${As}.${Columns}`
        : never;
}[keyof Others & string];

/**
 * @example
 * export default events({ address: token, event: "event Transfer(address indexed from, address indexed to, uint256 value)" })
 *   .filter("value >= 1e18")
 *   .sum("value");
 */
export function events<const Signature extends string>(source: {
  /** One contract or several, or "any". */
  address: string | readonly string[];
  event: Signature;
  /** By an indexed parameter's name: the value that it must have, or those that it may. */
  where?: Where<Signature, Given | readonly Given[]>;
}): Stream<EventColumns<Signature>> {
  const { address, event, where = {} } = known(source, "`events`", ["address", "event", "where"]);
  // A missing address must not come to mean every contract.
  if (!address || address.length === 0)
    throw new LemmaError("`events` has no address.", 'Give one, a list of them, or "any".');
  // Nor must a `where` that has no entries to list, such as a Map, come to mean every event.
  if (Object.prototype.toString.call(where) !== "[object Object]")
    throw new LemmaError("`where` is not a plain object.", "Write it as in `{ from: address }`.");
  const allowed = Object.entries(where).map(([name, each]): [string, Value[]] => [
    name,
    [each as Given].flat().map(valueOf),
  ]);
  return new Stream({
    event,
    addresses: address === "any" ? [] : [address].flat(),
    where: Object.fromEntries(allowed),
    steps: [],
  });
}

/** What a function returns at the end of the range's last block, for `zip`. */
export function call<const Signature extends string>(target: {
  address: string;
  function: Signature;
  args?: readonly Given[];
}): Call<Signature> {
  const { args = [], ...rest } = known(target, "`call`", ["address", "function", "args"]);
  return { ...rest, args: [args].flat().map(valueOf) };
}

/** The query's version: the `id` of its receipts, and what a contract asks the gateway with. */
export function queryHash(query: Query): Hex {
  return planOf(query).hash;
}

function valueOf(given: Given): Value {
  if (typeof given === "string" || typeof given === "boolean") return given;
  if (typeof given === "bigint" || Number.isSafeInteger(given)) return String(given);
  throw new LemmaError(
    "A value in the query is missing, or is not an exact whole number.",
    "Give a bigint or a string for a large one.",
  );
}

/** A misspelt `where` would count more events than were meant. */
function known<Options extends object>(options: Options, subject: string, names: readonly string[]): Options {
  const stray =
    typeof options === "object" && options !== null
      ? Object.keys(options).find((name) => !names.includes(name))
      : "this";
  if (stray === undefined) return options;
  throw new LemmaError(`${subject} does not take ${stray}.`, `Give an object with: ${names.join(", ")}.`);
}
