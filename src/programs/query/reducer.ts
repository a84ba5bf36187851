// From rows to one value, or to one for each key.

import { LemmaError } from "../../support/errors";
import type { QueryData } from "./data";
import { ArithmeticFault, type Column, compileFormula, LEAST, MOST, type Row } from "./formula";
import { wordFor } from "./sources";

/** The value goes into a transaction, at two words for each. */
export const MAX_GROUPS = 1024;

/** By key. A query with no `groupBy` has the key 0, or nothing if no rows give it no value. */
export type Totals = ReadonlyMap<bigint, bigint>;

type Merge = (a: bigint, b: bigint) => bigint;

export interface Reducer {
  readonly type: QueryData["type"];
  /** Present if it is grouped. */
  readonly keyType?: string;
  readonly canonical: unknown;
  /** Present if it is associative. */
  readonly merge?: Merge;
  start(): { add(row: Row): void; totals(): Totals };
}

const add: Merge = (a, b) => a + b;
const MERGES = new Map<string, Merge>([
  ["sum", add],
  ["count", add],
  ["min", (a, b) => (a < b ? a : b)],
  ["max", (a, b) => (a > b ? a : b)],
]);

export function reducerOf({ reduce, groupBy, type }: QueryData, columns: readonly Column[]): Reducer {
  const { op } = reduce;
  const key = groupBy === undefined ? undefined : compileFormula(groupBy, columns);
  const keyType = key?.type === "integer" ? "uint256" : key?.type;
  const term = compileFormula(
    op === "fold" ? reduce.step : op === "count" ? "1" : reduce.of,
    op === "fold" ? [...columns, { name: "total", type: "integer" }] : columns,
    "integer",
  );
  const initial =
    op === "fold" ? constantOf(reduce.initial) : op === "sum" || op === "count" ? 0n : undefined;
  const merge = MERGES.get(op);

  const next = (total: bigint | undefined, row: Row): bigint => {
    if (op === "fold") return term.of([...row, total!]);
    const merged = total === undefined ? term.of(row) : (merge ?? add)(total, term.of(row));
    // A mean lies among its terms, whatever their sum.
    if (op === "mean" || (merged >= LEAST && merged <= MOST)) return merged;
    throw new ArithmeticFault("overflows 256 bits in its sum");
  };
  const start: Reducer["start"] = () => {
    const groups = new Map<bigint, { total?: bigint; count: bigint }>();
    if (key === undefined && initial !== undefined) groups.set(0n, { total: initial, count: 0n });
    return {
      add: (row) => {
        const at = key?.of(row) ?? 0n;
        let group = groups.get(at);
        if (group === undefined) {
          if (keyType && wordFor(keyType, at) === undefined)
            throw new ArithmeticFault(`has the key ${at}, which is not a ${keyType}`);
          if (groups.size === MAX_GROUPS) throw new ArithmeticFault(`has over ${MAX_GROUPS} groups`);
          groups.set(at, (group = { total: initial, count: 0n }));
        }
        group.total = next(group.total, row);
        group.count++;
      },
      totals: () =>
        new Map([...groups].map(([at, { total, count }]) => [at, op === "mean" ? total! / count : total!])),
    };
  };
  return {
    type,
    keyType,
    merge,
    start,
    canonical: [op, term.tree, op === "fold" ? String(initial) : "", key?.tree ?? "", type],
  };
}

function constantOf(text: string): bigint {
  try {
    return compileFormula(text, [], "integer").of([]);
  } catch (error) {
    if (!(error instanceof ArithmeticFault)) throw error;
    throw new LemmaError(`The query ${error.message}.`, "Give its fold another initial value.");
  }
}
