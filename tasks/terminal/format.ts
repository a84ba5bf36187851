import path from "node:path";
import type { Outputs } from "../../src/receipt/outputs";
import type { Commitments, Receipt } from "../../src/receipt/receipt";
import { quote } from "../../src/support/errors";

type Cell = string | number;

const MAX_VALUES_SHOWN = 100;
const INVISIBLE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;

/** Text from a user's file: as it is if it is plain, and quoted otherwise. */
export function shown(text: string): string {
  return /^[\w./:@+-]{1,200}$/.test(text) ? text : quote(text);
}

/** From the working folder, if it is under it. */
export function shownPath(file: string): string {
  const relative = path.relative(process.cwd(), file);
  return shown(relative.startsWith("..") ? file : relative);
}

export function shownBlock(block: Receipt["block"]): string | undefined {
  return block && `${block.number} of chain ${block.chainId}, ${block.hash}`;
}

/** One line that cannot steer a terminal, whatever a library put in the message. */
export function oneLine(message: string): string {
  return message
    .trim()
    .split(/\r?\n/)
    .map((line) => line.trim())
    .join(" ")
    .replace(INVISIBLE, "\ufffd");
}

/** JSON.stringify escapes only ASCII's control characters, and JSON is read on terminals too. */
export function safeJson(value: unknown): string {
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(value, null, 2).replace(INVISIBLE, (character) =>
    character === "\n" ? character : character.split("").map(escape).join(""),
  );
}

/** A line for each value that is defined. */
export function fields(values: Record<string, Cell | undefined>): string[] {
  const rows = Object.entries(values).filter((row): row is [string, Cell] => row[1] !== undefined);
  const width = Math.max(...rows.map(([label]) => label.length));
  return rows.map(([label, value]) => `${label.padEnd(width)}  ${textOf(value)}`);
}

/** Columns of numbers align to the right. */
export function table(header: readonly string[], rows: readonly (readonly Cell[])[]): string[] {
  const lines = [header, ...rows].map((row) => row.map(textOf));
  const widths = header.map((_, column) =>
    lines.reduce((most, line) => Math.max(most, line[column].length), 0),
  );
  const pad = (text: string, column: number): string =>
    typeof rows[0]?.[column] === "number" ? text.padStart(widths[column]) : text.padEnd(widths[column]);
  return lines.map((line) => line.map(pad).join("  ").trimEnd());
}

export function outputLines(outputs: Outputs, heading = "outputs"): string[] {
  const lines = Object.entries(outputs).map(([name, values]) => {
    const rest = values.length > MAX_VALUES_SHOWN ? `, … (--json shows all ${values.length})` : "";
    return `  ${shown(name)}: [${values
      .slice(0, MAX_VALUES_SHOWN)
      .map((value) => (typeof value === "string" ? shown(value) : value))
      .join(", ")}${rest}]`;
  });
  return headed(heading, lines);
}

export function commitmentLines(commitments: Commitments): string[] {
  return (["inputs", "outputs"] as const).flatMap((side) => {
    const lines = Object.entries(commitments[side] ?? {}).map(
      ([name, value]) => `  ${shown(name)}: ${value}`,
    );
    return headed(`committed ${side}`, lines);
  });
}

/** All that a receipt shows of a run. */
export function claimLines({
  inputs = {},
  outputs = {},
  commitments = {},
  roots = [],
  value,
}: Partial<Pick<Receipt, "inputs" | "outputs" | "commitments" | "roots">> & { value?: unknown }): string[] {
  return [
    ...outputLines(inputs, "public inputs"),
    ...outputLines(outputs),
    ...headed("value", value === undefined ? [] : [`  ${oneLine(safeJson(value))}`]),
    ...commitmentLines(commitments),
    ...headed(
      "roots",
      roots.map((change) => {
        const [label, before, after] = [change.label, change.rootBefore, change.rootAfter].map((word) =>
          BigInt(word).toString(16),
        );
        return `  0x${label}: 0x${before} to 0x${after}`;
      }),
    ),
  ];
}

function headed(heading: string, lines: string[]): string[] {
  return lines.length > 0 ? [heading, ...lines] : [];
}

function textOf(cell: Cell): string {
  return typeof cell === "number" ? cell.toLocaleString("en-US") : cell;
}
