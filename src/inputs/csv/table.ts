// Tells a title and a header from the values under them.

import { LemmaError } from "../../support/errors";
import { isWord, tidy } from "./numbers";
import type { Row } from "./rows";

export interface Table {
  readonly rows: readonly Row[];
  readonly width: number;
  readonly header?: readonly string[];
}

export function tableOf(all: readonly Row[], origin: string): Table {
  const isHeading = ({ cells }: Row): boolean =>
    cells.some(isWord) && cells.every((cell) => isWord(cell) || cell.trim() === "");
  let start = all.findIndex((row) => !isHeading(row));
  if (start < 0) {
    throw new LemmaError(
      `${origin} ${all.length === 0 ? "is empty" : "has no row of numbers"}.`,
      "Give numbers, with one sample in each row.",
    );
  }
  const first = all[start].cells;
  if (start + 1 < all.length && isNumbered(first) && !isNumbered(all[start + 1].cells)) {
    if (first.some((cell) => isWord(cell) || cell === "")) start++;
  }
  const heading = start > 0 ? all[start - 1].cells.map(tidy) : undefined;
  // Joined files repeat their header.
  const rows = all
    .slice(start)
    .filter(
      ({ cells }) => cells.length !== heading?.length || cells.some((cell, i) => tidy(cell) !== heading[i]),
    );
  const total = rows.find(({ cells }) => /^\s*(grand |sub)?(totals?|sum|mean|average)\b/i.test(cells[0]));
  if (total !== undefined && total.line === rows.at(-1)!.line) {
    throw new LemmaError(`${origin} ends in a summary, on line ${total.line}.`, "Remove that row.");
  }

  const width = commonWidth(rows);
  // A row may be short where the header shows that only its last cells are empty.
  const odd = rows.find(
    ({ cells }) => cells.length !== width && !(heading && cells.length <= heading.length),
  );
  if (odd !== undefined) {
    throw new LemmaError(
      `${origin} has ${odd.cells.length} cells on line ${odd.line}, and ${width} on others.`,
      "Give every row as many. With decimal commas, separate the cells with semicolons.",
    );
  }
  if (heading === undefined || (heading.length === 1 && width > 2)) return { rows, width };
  if (heading.length >= width) return { rows, width: heading.length, header: heading };
  if (heading.length === 1 && /\s/.test(heading[0])) return { rows, width };
  // R gives the column of row names no heading.
  const hasRowNames = rows.every(({ cells }, i) => isWord(cells[0]) || cells[0] === String(i + 1));
  if (heading.length === width - 1 && hasRowNames) return { rows, width, header: ["", ...heading] };
  throw new LemmaError(
    `${origin} has ${heading.length} names on line ${all[start - 1].line}, and ${width} cells on line ${rows[0].line}.`,
    "Name every column. With decimal commas, separate the cells with semicolons.",
  );
}

/** Whether the numbers are 0, 1, 2 and so on, as pandas heads columns that have no names. */
export function isNumbered(cells: readonly string[]): boolean {
  const numbers = cells.filter((cell) => cell !== "" && !isWord(cell));
  return numbers.length > 1 && numbers.every((cell, i) => cell === String(i));
}

function commonWidth(rows: readonly Row[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best))[0];
}
