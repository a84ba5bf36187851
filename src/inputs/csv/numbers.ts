// Numbers as spreadsheets write them. The file as a whole shows which mark is the decimal one.

import { LemmaError, quote } from "../../support/errors";
import type { Scalar, Values } from "../input";
import type { Row } from "./rows";

const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** Either 1.234 or 1234. */
const EITHER = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const MISSING = /^(|nan|n\/?a|null|none|[+-]?inf(inity)?|[-?]|#.*[!?]|#n\/a)$/i;
const SPELLED = {
  ".": /^[+-]?(\d+|[1-9]\d{0,2}([, '’]\d{3})+)?(\.\d*)?(e[+-]?\d+)?$/i,
  ",": /^[+-]?(\d+|[1-9]\d{0,2}([. '’]\d{3})+)?(,\d*)?(e[+-]?\d+)?$/i,
};
type Mark = keyof typeof SPELLED;

/** Whether a cell is a name, as opposed to a number or a missing one. */
export function isWord(cell: string): boolean {
  const text = tidy(cell);
  return !MISSING.test(text) && !/^[-+($€£]*[.,]?\d[\d.,'’ ]*(e[+-]?\d+)?[%)€ ]*$|^(true|false)$/i.test(text);
}

/** The given columns of each row, row after row. */
export function readNumbers(
  rows: readonly Row[],
  columns: readonly number[],
  { separator, origin }: { separator: string; origin: string },
): Values {
  const values = new Float64Array(rows.length * columns.length);
  const wide = new Map<number, bigint>();
  let marks: ReadonlySet<Mark> | undefined;
  let at = 0;
  for (const { line, cells } of rows) {
    for (const column of columns) {
      const cell = cells[column] ?? "";
      const isPlain = PLAIN.test(cell) && !(separator !== "," && EITHER.test(cell));
      let value: Scalar = Number(cell);
      if (!isPlain || Math.abs(value) > Number.MAX_SAFE_INTEGER) {
        marks ??= decimalMarks(rows, columns);
        value = spelled(tidy(cell), marks, separator, (fault, remedy) => {
          return new LemmaError(`${origin} has ${fault} on line ${line}, column ${column + 1}.`, remedy);
        });
      }
      if (typeof value === "bigint") wide.set(at++, value);
      else values[at++] = value;
    }
  }
  return wide.size === 0 ? values : Array.from(values, (value, i) => wide.get(i) ?? value);
}

function spelled(
  text: string,
  marks: ReadonlySet<Mark>,
  separator: string,
  refusal: (fault: string, remedy: string) => LemmaError,
): Scalar {
  if (/^(true|false)$/i.test(text)) return Number(text.length === 4);
  if (MISSING.test(text)) {
    throw refusal(
      text ? quote(text) : "no value",
      "Only finite numbers can be proven: fill it in, or remove the row.",
    );
  }
  if (EITHER.test(text)) {
    const mark = text.at(-4) as Mark;
    // Where no other value shows the mark, a point is decimal, except beside the semicolons of comma locales.
    const isDecimal = marks.size > 0 ? marks.has(mark) : mark === "." && separator !== ";";
    if (isDecimal) return Number(text.replace(",", "."));
    throw refusal(
      `${quote(text)}, which may mean ${Number(text.replace(",", "."))} or ${text.replace(mark, "")},`,
      "Write it with no thousands separator, or with a fourth decimal.",
    );
  }
  const mark = markOf(text);
  if (mark === undefined)
    throw refusal(`${quote(text)}, which is not a number,`, "Write a plain number there.");
  const digits = text.replace(mark === "." ? /[, '’]/g : /[. '’]/g, "").replace(",", ".");
  return /^[+-]?\d{16,80}$/.test(digits) ? BigInt(digits) : Number(digits);
}

/** The marks that some value can only be using as a decimal one. */
function decimalMarks(rows: readonly Row[], columns: readonly number[]): Set<Mark> {
  const marks = new Set<Mark>();
  for (const { cells } of rows) {
    for (const column of columns) {
      if (!/[.,]/.test(cells[column] ?? "")) continue;
      const text = tidy(cells[column]);
      const mark = EITHER.test(text) ? undefined : markOf(text);
      if (mark !== undefined && text.includes(mark)) marks.add(mark);
    }
  }
  return marks;
}

function markOf(text: string): Mark | undefined {
  if (!/^[+-]?[.,]?\d/.test(text)) return undefined;
  return SPELLED["."].test(text) ? "." : SPELLED[","].test(text) ? "," : undefined;
}

/** Without padding, typographic signs, and the marks that make a spreadsheet keep a cell as text. */
export function tidy(cell: string): string {
  return cell
    .normalize("NFKC")
    .replace(/\p{Cf}/gu, "")
    .trim()
    .replace(/^="(.*)"$|^'(.*?)'?$/, "$1$2")
    .replace(/[−–]/g, "-");
}
