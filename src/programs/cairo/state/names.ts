// Labels, keys and roots as people write them.

import { LemmaError, quote } from "../../../support/errors";
import { type Felt, PRIME } from "../vm/values";
import { hex } from "./wire";

const NUMBER = /^(\d{1,78}|0x[0-9a-f]{1,64})$/i;
const SHORT_STRING = /^(?!\d+$|0x|-\d)[ -~]{1,31}$/i;

/** A number, or else a short string. `role` is as in "label". */
export function feltNamed(given: string | number | bigint, role: string): Felt {
  const text = String(given);
  const isExact = typeof given !== "number" || Number.isSafeInteger(given);
  if (isExact && NUMBER.test(text) && BigInt(text) < PRIME) return BigInt(text);
  if (typeof given === "string" && SHORT_STRING.test(text))
    return BigInt(`0x${Buffer.from(text).toString("hex")}`);
  throw new LemmaError(
    `The ${role} ${quote(text)} is not a felt.`,
    "Give a whole number in decimal or after 0x, or a short string of up to 31 ASCII characters.",
  );
}

export function labelText(label: Felt): string {
  const text = Buffer.from(label.toString(16), "hex").toString("latin1");
  return SHORT_STRING.test(text) && feltNamed(text, "label") === label ? quote(text) : hex(label);
}
