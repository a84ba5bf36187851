// What a query is asked: to read a range, or to combine receipts of adjacent ranges.

import { loadReceipt, type Receipt } from "../../receipt/receipt";
import { LemmaError } from "../../support/errors";
import type { Range } from "./run";

const MAX_PARTS = 256;
const REMEDY = 'Give { "from": 100, "to": 200 }, or { "combine": [ … ] } with receipts of adjacent ranges.';

/** With no `to`, a range ends at the settlement block. */
export type QueryInput = (Pick<Range, "from"> & Partial<Range>) | { readonly combine: readonly Receipt[] };

/** Only with `paths` may a receipt be given as its file. */
export async function readInput(json: unknown, { paths = false } = {}): Promise<QueryInput> {
  const fields = (typeof json === "object" && json !== null ? json : {}) as Record<string, unknown>;
  const { from, to, combine } = fields;
  const given = Object.keys(fields)
    .filter((name) => fields[name] !== undefined)
    .sort()
    .join();
  if (given === "from" || given === "from,to")
    return { from: numberOf(from, "from"), ...(to !== undefined && { to: numberOf(to, "to") }) };
  if (given !== "combine")
    throw new LemmaError("The input is neither a range of blocks nor receipts to combine.", REMEDY);
  if (
    !Array.isArray(combine) ||
    combine.length === 0 ||
    combine.length > MAX_PARTS ||
    combine.some((each) => typeof each === "string" && !paths)
  )
    throw new LemmaError(`\`combine\` is not a list of 1 to ${MAX_PARTS} receipts.`, REMEDY);
  const receipts = [];
  for (const each of combine) receipts.push(await loadReceipt(each as string | object));
  return { combine: receipts };
}

function numberOf(json: unknown, name: string): number {
  if (
    ["number", "bigint", "string"].includes(typeof json) &&
    /^(\d{1,15}|0x[0-9a-f]{1,12})$/i.test(String(json))
  )
    return Number(json);
  throw new LemmaError(
    `\`${name}\` is not a block's number.`,
    "Give a whole number, in decimal or hex. With no `to`, the range ends at the settlement block.",
  );
}
