// What a query means, over arrays. It shares no code with Lemma: formulas are trees, and ethers decodes the logs.

import { Interface } from "ethers";
import type { Log } from "../../../src/chain/logs/filter";

/** A literal, a column, or an operator with its operands. */
export type Term = bigint | string | [string, ...Term[]];

export interface Source {
  event: string;
  addresses: string[];
  where: Record<string, string[]>;
  steps: Step[];
}

export type Step =
  | { filter: Term }
  | { map: Record<string, Term> }
  | { as: string; stream: Source }
  | { as: string; inner: Spec }
  | { as: string; price: true };

export interface Spec {
  source: Source;
  key?: Term;
  op: "count" | "sum" | "min" | "max" | "mean" | "fold";
  term: Term;
  initial: bigint;
  type: "uint256" | "int256";
}

type Row = Record<string, bigint>;

export class Refusal extends Error {}

function refuse(reason: string): never {
  throw new Refusal(reason);
}

const fitting = (value: bigint) =>
  value >= 1n << 256n || value < -(1n << 255n) ? refuse("overflow") : value;
const nonZero = (value: bigint) => value || refuse("zero");

export function evaluate(term: Term, row: Row): bigint {
  if (typeof term === "bigint") return term;
  if (typeof term === "string") return row[term];
  const [operator, ...operands] = term;
  const at = (i: number) => evaluate(operands[i], row);
  if (operator === "?") return at(at(0) ? 1 : 2);
  if (operator === "&&") return at(0) ? at(1) : 0n;
  if (operator === "||") return at(0) ? 1n : at(1);
  const [a, b, c] = operands.map((_, i) => at(i));
  const results: Record<string, () => bigint | boolean> = {
    "!": () => !a,
    neg: () => 0n - a,
    "+": () => a + b,
    "-": () => a - b,
    "*": () => a * b,
    "/": () => a / nonZero(b),
    "%": () => a - (a / nonZero(b)) * b,
    "**": () => Array.from({ length: Number(b) }).reduce<bigint>((product) => product * a, 1n),
    "<": () => a < b,
    "<=": () => !(b < a),
    ">": () => b < a,
    ">=": () => !(a < b),
    "==": () => a === b,
    "!=": () => a !== b,
    abs: () => (a > 0n ? a : -a),
    min: () => (b < a ? b : a),
    max: () => (b < a ? a : b),
    mulDiv: () => (a * b) / nonZero(c),
  };
  return fitting(BigInt(results[operator]()));
}

const RANKS = ["?", "||", "&&", "== !=", "< <= > >=", "+ -", "* / %", "neg !", "**"].map((each) =>
  each.split(" "),
);

/** With only the brackets that it needs. */
export function textOf(term: Term, least = 0): string {
  if (!Array.isArray(term)) return String(term);
  const [operator, a, b, c] = term;
  const rank = RANKS.findIndex((each) => each.includes(operator));
  if (rank < 0)
    return `${operator}(${term
      .slice(1)
      .map((each) => textOf(each))
      .join(", ")})`;
  const text =
    operator === "?"
      ? `${textOf(a, 1)} ? ${textOf(b)} : ${textOf(c)}`
      : b === undefined
        ? `${operator === "neg" ? "-" : "!"}${textOf(a, RANKS.length)}`
        : `${textOf(a, operator === "**" ? rank + 1 : rank)} ${operator} ${textOf(b, rank + 1)}`;
  return rank < least ? `(${text})` : text;
}

function rowsOf({ event, addresses, where, steps }: Source, logs: Log[], price: bigint): Row[] {
  const face = new Interface([event]);
  let rows = logs.flatMap((log): Row[] => {
    if (addresses.length > 0 && !addresses.includes(log.address)) return [];
    let parsed;
    try {
      parsed = face.parseLog(log);
    } catch {
      // An event of the same topic, with other indexed parameters.
    }
    if (!parsed) return [];
    const row: Row = {
      "block.number": BigInt(log.blockNumber),
      "block.timestamp": BigInt(log.timestamp),
      "tx.index": BigInt(log.txIndex),
      "log.index": BigInt(log.index),
      "log.address": BigInt(log.address),
    };
    for (const [name, value] of Object.entries(parsed.args.toObject())) row[name] = BigInt(value);
    return Object.entries(where).every(([name, list]) => list.map(BigInt).includes(row[name])) ? [row] : [];
  });
  const each = (change: (row: Row, i: number) => Row) =>
    (rows = rows.map((row, i) => ({ ...row, ...change(row, i) })));
  for (const step of steps) {
    if ("filter" in step) rows = rows.filter((row) => evaluate(step.filter, row));
    else if ("map" in step)
      each((row) =>
        Object.fromEntries(Object.entries(step.map).map(([name, term]) => [name, evaluate(term, row)])),
      );
    else if ("stream" in step) {
      const others = rowsOf(step.stream, logs, price);
      if (others.length !== rows.length) refuse("unpaired");
      each((_, i) =>
        Object.fromEntries(Object.entries(others[i]).map(([name, value]) => [`${step.as}.${name}`, value])),
      );
    } else {
      const value = "price" in step ? price : (totalsOf(step.inner, logs, price).get(0n) ?? refuse("empty"));
      each(() => ({ [step.as]: value }));
    }
  }
  return rows;
}

/** `price` is what the call returns. A key is taken to be of a type that holds it. */
export function totalsOf(
  { source, key, op, term, initial, type }: Spec,
  logs: Log[],
  price = 0n,
): Map<bigint, bigint> {
  const groups = new Map<bigint, Row[]>(key === undefined ? [[0n, []]] : []);
  for (const row of rowsOf(source, logs, price)) {
    const at = key === undefined ? 0n : evaluate(key, row);
    groups.set(at, [...(groups.get(at) ?? []), row]);
  }
  const totals = new Map<bigint, bigint>();
  for (const [at, rows] of groups) {
    const terms = () => rows.map((row) => evaluate(term, row));
    const sorted = () => terms().sort((a, b) => Number(a - b));
    const total = {
      count: () => BigInt(rows.length),
      sum: () => terms().reduce((a, b) => fitting(a + b), 0n),
      min: () => sorted().at(0),
      max: () => sorted().at(-1),
      mean: () => (rows.length > 0 ? terms().reduce((a, b) => a + b) / BigInt(rows.length) : undefined),
      fold: () => rows.reduce((total, row) => evaluate(term, { ...row, total }), initial),
    }[op]();
    if (total === undefined) continue;
    if (type === "uint256" ? total < 0n : total >= 1n << 255n) refuse("type");
    totals.set(at, total);
  }
  return totals;
}
