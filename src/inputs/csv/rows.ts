// From text to rows of cells.

import { LemmaError } from "../../support/errors";
import { checkLimit } from "../limits";
import { countOf } from "../text";

export interface Row {
  /** In the file, from 1. */
  readonly line: number;
  readonly cells: string[];
}

/** The comma is last, as it may be a decimal mark between any of the others. */
const SEPARATORS = ["\t", ";", "|", ","];

/** Leaves out comments, blank rows, and the empty cells that end a row. */
export async function readRows(source: string, origin: string): Promise<{ rows: Row[]; separator: string }> {
  const text = source.includes("\r")
    ? source.replace(/\r+\n?/g, (ends) => (ends.endsWith("\n") ? "\n" : "\n".repeat(ends.length)))
    : source;
  checkLimit("lines", countOf("\n", text), origin);
  const lines = text.split("\n");
  // Excel's way to name the separator.
  const declared = /^"?sep=(.)"?\s*$/i.exec(lines[0])?.[1];
  if (declared !== undefined) lines[0] = "";
  lines.forEach((line, i) => /^\s*#(?![A-Z/]{3,}[!?0]|N\/A|[,;\t])/.test(line) && (lines[i] = ""));
  const separator = declared ?? separatorOf(lines);
  const spaced = separator === " ";
  const body = (spaced ? lines.map((line) => line.trim().replace(/[ \t]+/g, " ")) : lines).join("\n");
  checkLimit("values", countOf(separator, body), origin);

  const rows = body.includes('"')
    ? await quotedRows(body, separator, origin)
    : body.split("\n").map((line, i) => ({ line: i + 1, cells: line.split(separator) }));
  for (const { cells } of rows) while (cells.at(-1)?.trim() === "") cells.pop();
  return { rows: rows.filter(({ cells }) => cells.length > 0), separator };
}

/** Judged on the last lines, which are values where the first may be a title. */
function separatorOf(lines: readonly string[]): string {
  const last = lines
    .filter((line) => line.trim() !== "")
    .slice(-20)
    .map((line) => line.replace(/"[^"]*"/g, "q").trim());
  const isCommon = (has: (line: string) => boolean): boolean =>
    has(last.at(-1) ?? "") || 2 * last.filter(has).length > last.length;
  // A tab beside another separator is only padding.
  const found = SEPARATORS.find((mark) =>
    isCommon((line) => (mark === "\t" ? /(?<![,;|\s]) *\t(?!\s*[,;|])/.test(line) : line.includes(mark))),
  );
  return found ?? (isCommon((line) => /\S[ \t]+\S/.test(line)) ? " " : ",");
}

async function quotedRows(text: string, delimiter: string, origin: string): Promise<Row[]> {
  const { parse, CsvError } = await import("csv-parse/sync");
  const rows: Row[] = [];
  try {
    parse(text, {
      delimiter,
      record_delimiter: "\n",
      relax_column_count: true,
      relax_quotes: true,
      trim: delimiter !== "\t" && delimiter !== " ",
      on_record: (cells, { lines }) => void rows.push({ line: lines, cells }),
    });
  } catch (cause) {
    if (!(cause instanceof CsvError)) throw cause;
    throw new LemmaError(
      `${origin} has a quote that is unclosed or out of place, on line ${(rows.at(-1)?.line ?? 0) + 1}.`,
      "Close it, or remove it.",
      { cause },
    );
  }
  return rows;
}
