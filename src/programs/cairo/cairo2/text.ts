// Felts as words, for a panic and for what a program prints.

import { quote } from "../../../support/errors";
import { CairoPanic } from "../run";
import { deserialize } from "../serde";
import { type Felt, signed } from "../vm/values";

/** Comes before a ByteArray. */
const MAGIC = 0x46a6158a16a947e5916b2a2ca68501a45e93d7110e81aa2d6438b1c57c879a3n;
const MAX_SHOWN = 16;

/** If it is all printable ASCII. */
export function shortString(value: Felt): string | undefined {
  const hex = value.toString(16);
  const text = Buffer.from(hex, "hex").toString("latin1");
  return hex.length % 2 === 0 && /^[ -~]+$/.test(text) ? text : undefined;
}

export function panicWith(data: readonly Felt[]): CairoPanic {
  const items = itemsOf(data);
  const shown = items
    .slice(0, MAX_SHOWN)
    .map((item) => (typeof item === "string" ? quote(item) : word(item)));
  if (items.length > MAX_SHOWN) shown.push(`and ${items.length - MAX_SHOWN} more`);
  return new CairoPanic(data, shown.join(", ") || "no data");
}

/** A lone string is as `print!` gives it. Otherwise each item has a line. No control character reaches a terminal. */
export function printed(data: readonly Felt[]): string {
  const items = itemsOf(data);
  const text =
    items.length === 1 && typeof items[0] === "string"
      ? items[0]
      : items.map((item) => `${typeof item === "string" ? item : word(item)}\n`).join("");
  return text.replace(/[^\P{Cc}\n\t]/gu, "\ufffd");
}

/** A small number is as likely to be one as to be text, so both are shown. */
function word(value: Felt): string {
  const text = shortString(value);
  if (text === undefined) return String(signed(value));
  return text.length > 4 ? quote(text) : `${value} (${quote(text)})`;
}

function itemsOf(data: readonly Felt[]): (string | Felt)[] {
  const items: (string | Felt)[] = [];
  for (let at = 0; at < data.length;) {
    const end = data[at] === MAGIC ? at + 4 + Number(data[at + 1]) : Infinity;
    const text = end <= data.length ? byteArray(data.slice(at + 1, end)) : undefined;
    items.push(text ?? data[at]);
    at = text === undefined ? at + 1 : end;
  }
  return items;
}

function byteArray(felts: readonly Felt[]): string | undefined {
  try {
    const text = deserialize({ kind: "ByteArray" }, felts);
    return typeof text === "string" ? text : undefined;
  } catch {
    return undefined;
  }
}
