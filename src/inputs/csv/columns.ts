// Which columns go to which input.

import { sizeOf } from "../../circuit/signature";
import { LemmaError, quote } from "../../support/errors";
import type { Reporter } from "../../support/reporter";
import type { Slot } from "../input";
import { isWord } from "./numbers";
import type { Table } from "./table";

const LISTED = 8;
const INDEX = /^(|#|id|idx|index|row|unnamed: \d+)$/i;
const LABEL = /^(labels?|targets?)$/i;
/** Each of these may also name a feature. */
const LIKELY_LABEL = /^(y|class|digit|category|outcome)$/i;

/** For each slot, its columns in order. */
export function assignColumns(
  table: Table,
  slots: readonly Slot[],
  origin: string,
  reporter: Reporter,
): number[][] {
  const { header, width } = table;
  const all = Array.from({ length: width }, (_, column) => column);
  const headed = (pattern: RegExp): number[] => (header ? all.filter((i) => pattern.test(header[i])) : []);
  const certain = [...headed(INDEX), ...headed(LABEL)];
  const spare = [
    all.filter((column) =>
      table.rows.every(({ cells }) => isWord(cells[column] ?? "") || !cells[column]?.trim()),
    ),
    headed(LIKELY_LABEL),
    countsRows(table) ? [0] : [],
  ];
  const without = (dropped: readonly number[]): number[] => all.filter((column) => !dropped.includes(column));
  // The fewest columns are dropped that make the rest fit.
  const choices = [[], [0], [1], [2], [0, 1], [0, 2], [1, 2], [0, 1, 2]].map((kinds) =>
    without([...certain, ...kinds.flatMap((kind) => spare[kind])]),
  );

  let groups = header && byName(header, slots, table.rows.length);
  const isByName = groups !== undefined;
  for (const kept of choices) groups ??= inOrder(kept, slots, table.rows.length);
  if (groups === undefined) throw misfit(table, slots, choices[0].length, origin);
  const used = new Set(groups.flat());
  const ignored = all.filter((column) => !used.has(column));
  const listed = (columns: readonly number[]): string =>
    columns
      .slice(0, LISTED)
      .map((column) => (header?.[column] ? quote(header[column]) : column + 1))
      .join(", ") + (columns.length > LISTED ? ` and ${columns.length - LISTED} more` : "");
  if (ignored.length > 0)
    reporter.note(`${origin} has columns that no input takes. Ignoring column ${listed(ignored)}.`);
  if (header && !isByName && used.size > 1) {
    reporter.note(
      `The model does not name its features, so the columns go in as they stand: ${listed([...used])}.`,
    );
  }
  return groups;
}

/** Columns called "age", or "x0", "x_1", "x[2]" and so on, belong to the input of that name. */
function byName(header: readonly string[], slots: readonly Slot[], rows: number): number[][] | undefined {
  const key = (name: string): string => name.toLowerCase().replace(/[\s_-]+/g, "_");
  const owners = header.map((heading) => {
    const [, stem, index] = /^(.*?)[_.[]?(\d{0,9})\]?$/s.exec(key(heading.slice(0, 200)))!;
    const exact = slots.findIndex(({ name }) => key(name) === key(heading));
    return {
      slot: exact >= 0 ? exact : slots.findIndex(({ name }) => key(name) === stem),
      index: Number(index),
    };
  });
  const groups = slots.map((_, slot) =>
    [...owners.keys()]
      .filter((i) => owners[i].slot === slot)
      .sort((a, b) => owners[a].index - owners[b].index),
  );
  return groups.every(({ length }, i) => fits(slots[i], length, rows)) ? groups : undefined;
}

function inOrder(columns: readonly number[], slots: readonly Slot[], rows: number): number[][] | undefined {
  if (slots.length === 1) return fits(slots[0], columns.length, rows) ? [[...columns]] : undefined;
  for (const kind of ["run", "sample"] as const) {
    const sizes = slots.map((slot) => sizesOf(slot)?.[kind] ?? NaN);
    if (sizes.reduce((total, size) => total + size, 0) !== columns.length) continue;
    let end = 0;
    return sizes.map((size) => columns.slice(end, (end += size)));
  }
  return undefined;
}

/** A row may be a sample or a batch, and a whole table may be one input. */
function fits(slot: Slot, width: number, rows: number): boolean {
  const sizes = sizesOf(slot);
  if (sizes === undefined || width === 0) return width > 0;
  if (slot.shape!.length === 1 && typeof slot.shape![0] === "string") return true;
  const isGrid = width === 1 || width === slot.shape!.findLast((length) => length !== 1);
  return width === sizes.run || width === sizes.sample || (isGrid && width * rows === sizes.run);
}

/** Undefined where the model leaves a sample's size open. */
export function sizesOf({ shape }: Slot): { run: number; sample: number } | undefined {
  if (shape === undefined || shape.slice(1).some((length) => typeof length === "string")) return undefined;
  const lengths = shape.map((length) => (typeof length === "string" ? 1 : length));
  return { run: sizeOf(lengths), sample: sizeOf(lengths.slice(lengths.length > 1 ? 1 : 0)) };
}

/** Two rows could count by chance. */
function countsRows({ rows }: Table): boolean {
  const first = Number(rows[0].cells[0]);
  return rows.length > 2 && first <= 1 && rows.every(({ cells }, i) => cells[0].trim() === String(first + i));
}

function misfit({ rows, width }: Table, slots: readonly Slot[], kept: number, origin: string): LemmaError {
  const sizes = slots.map((slot) => sizesOf(slot)?.sample);
  const wanted = slots.map(({ name }, i) => `${sizes[i] ?? "some"} for ${quote(name)}`).join(", ") || "none";
  const total = sizes.reduce<number>((sum, size) => sum + (size ?? NaN), 0);
  const remedy = Number.isNaN(total)
    ? "Add a header that names each column after its input, such as x_0, x_1."
    : kept > total
      ? 'Remove the others, or head them "label" or "index". With decimal commas, separate the cells with semicolons.'
      : "Give one sample in each row.";
  const besides = kept < width ? " besides its index or label" : "";
  return new LemmaError(
    `${origin} has ${kept} columns${besides} on line ${rows[0].line}, but a sample has ${wanted}.`,
    remedy,
  );
}
