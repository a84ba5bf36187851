import type { Arrange, Slot } from "../input";
import { assignColumns, sizesOf } from "./columns";
import { readNumbers } from "./numbers";
import { readRows } from "./rows";
import { isNumbered, type Table, tableOf } from "./table";

/** Gives each input a tensor with the table's rows, and the columns that are that input's. */
export async function readCsv(text: string, origin: string): Promise<Arrange> {
  const { rows, separator } = await readRows(text, origin);
  const read = tableOf(rows, origin);
  return (slots, reporter) => {
    let table = read;
    if (hasNumberedHeader(read, slots)) {
      const [{ line, cells }, ...rest] = read.rows;
      reporter.note(
        `${origin} has 0, 1 and so on in line ${line}. Taking that for a header, as pandas writes.`,
      );
      table = { ...read, header: cells, rows: rest };
    }
    return assignColumns(table, slots, origin, reporter).map((columns) => ({
      shape: [table.rows.length, columns.length],
      values: readNumbers(table.rows, columns, { separator, origin }),
    }));
  };
}

/** A first row of 0, 1, 2 is values after all, if the input is not whole without it. */
function hasNumberedHeader({ header, rows, width }: Table, slots: readonly Slot[]): boolean {
  if (header !== undefined || rows.length < 2 || !isNumbered(rows[0].cells)) return false;
  if (slots.length === 1 && sizesOf(slots[0])?.run === rows.length * width) return false;
  // Among a few whole numbers, such a row is no surprise.
  return width > 3 || rows.some(({ cells }) => cells.some((cell) => /[.,]/.test(cell)));
}
