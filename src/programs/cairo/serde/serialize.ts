import { LemmaError } from "../../../support/errors";
import { type Felt, felt } from "../vm/values";
import {
  type CairoType,
  type IntegerType,
  isRecord,
  isUnit,
  MAX_DEPTH,
  MAX_SIZE,
  type Members,
  type Path,
  placeOf,
  unsigned,
  WORD_BYTES,
} from "./types";

const U256 = unsigned("u256", 256);
const INTEGER = /^(-?\d{1,100}|0x[\da-fA-F]{1,100})$/;

/**
 * The felts of a JSON value. `subject` starts each message, as in `The input`. The value may be private, so a message
 * holds only indices and words of the type.
 */
export function serialize(type: CairoType, json: unknown, subject: string): Felt[] {
  const felts: Felt[] = [];
  const path: Path = [];
  let values = 0;

  function wrong(wanted: string, remedy = "Correct it, or the type that is stated for it."): LemmaError {
    return new LemmaError(`${subject}${placeOf(path)} must be ${wanted}.`, remedy);
  }

  function tooLarge(): LemmaError {
    return new LemmaError(`${subject} has more than ${MAX_SIZE} values or felts.`, "Pass less at a time.");
  }

  function integerOf({ name, min, max, range }: IntegerType, value: unknown): bigint {
    const wanted = (): string => `an integer ${range} (${name})`;
    if (Number.isInteger(value) && !Number.isSafeInteger(value))
      throw wrong(wanted(), "A number of 2^53 or more may have been rounded: write it as a string.");
    const isInteger =
      typeof value === "bigint" ||
      Number.isInteger(value) ||
      (typeof value === "string" && INTEGER.test(value));
    if (!isInteger) throw wrong(wanted(), "Write a whole number, or a string of decimal or 0x digits.");
    const integer = BigInt(value as bigint | number | string);
    if (integer < min || integer > max) throw wrong(wanted());
    return integer;
  }

  function bytesOf(value: unknown): Buffer {
    const hex = isRecord(value) && Object.keys(value).length === 1 ? value.hex : undefined;
    const text = hex ?? value;
    if (typeof text === "string") {
      if (text.length > 2 * WORD_BYTES * MAX_SIZE) throw tooLarge();
      // Half a surrogate pair has no UTF-8, and would turn into U+FFFD.
      if (text === value && !/\p{Surrogate}/u.test(text)) return Buffer.from(text);
      if (text === hex && text.length % 2 === 0 && /^0x[\da-fA-F]*$/.test(text))
        return Buffer.from(text.slice(2), "hex");
    }
    throw wrong('well-formed text, or bytes as { "hex": "0x…" }');
  }

  function writeAt(step: string | number, type: CairoType, value: unknown): void {
    if (path.push(step) > MAX_DEPTH) throw wrong(`nested at most ${MAX_DEPTH} deep`, "Flatten it.");
    write(type, value);
    path.pop();
  }

  function itemsOf(value: unknown, length?: number): unknown[] {
    if (Array.isArray(value) && value.length === (length ?? value.length)) return value;
    throw wrong(length === undefined ? "an array" : `an array of length ${length}`);
  }

  function write(type: CairoType, value: unknown): void {
    if (++values > MAX_SIZE || felts.length > MAX_SIZE) throw tooLarge();
    switch (type.kind) {
      case "integer":
        felts.push(felt(integerOf(type, value)));
        break;
      case "u256": {
        const integer = integerOf(U256, value);
        felts.push(BigInt.asUintN(128, integer), integer >> 128n);
        break;
      }
      case "bool":
        if (typeof value !== "boolean") throw wrong("true or false");
        felts.push(BigInt(value));
        break;
      case "shortstring": {
        const bytes = bytesOf(value);
        if (bytes.length > WORD_BYTES || bytes[0] === 0)
          throw wrong(
            "a short string: at most 31 bytes, of which the first is not zero",
            "Or use a ByteArray.",
          );
        felts.push(wordOf(bytes));
        break;
      }
      case "ByteArray": {
        const bytes = bytesOf(value);
        const words = Math.floor(bytes.length / WORD_BYTES);
        if (words > MAX_SIZE) throw tooLarge();
        felts.push(BigInt(words));
        for (let i = 0; i <= words; i++)
          felts.push(wordOf(bytes.subarray(i * WORD_BYTES, (i + 1) * WORD_BYTES)));
        felts.push(BigInt(bytes.length % WORD_BYTES));
        break;
      }
      case "array": {
        const items = itemsOf(value, type.length);
        if (type.length === undefined) felts.push(BigInt(items.length));
        for (let i = 0; i < items.length; i++) writeAt(i, type.item, items[i]);
        break;
      }
      case "tuple": {
        const items = itemsOf(value, type.items.length);
        type.items.forEach((item, i) => writeAt(i, item, items[i]));
        break;
      }
      case "option":
        felts.push(value === null ? 1n : 0n);
        if (value !== null) write(type.item, value);
        break;
      case "struct": {
        const { members } = type;
        const wanted = (): string =>
          `an object with exactly the members { ${listed(members, ([name]) => name)} }`;
        if (!isRecord(value)) throw wrong(wanted());
        const missing = members.find(([name]) => !Object.hasOwn(value, name));
        if (missing || Object.keys(value).length > members.length)
          throw wrong(wanted(), missing ? `Add ${missing[0]}.` : "Remove the others.");
        for (const [name, member] of members) writeAt(name, member, value[name]);
        break;
      }
      case "enum": {
        const entries = isRecord(value) ? Object.entries(value) : [];
        const [name, payload] = entries.length === 1 ? entries[0] : [value, []];
        const index = type.members.findIndex(
          ([variant, of]) => variant === name && (entries.length === 1 || isUnit(of)),
        );
        if (index < 0)
          throw wrong(
            `one of ${listed(type.members, ([variant, of]) => (isUnit(of) ? `"${variant}"` : `{ "${variant}": … }`))}`,
          );
        felts.push(BigInt(index));
        writeAt(...type.members[index], payload);
      }
    }
  }

  write(type, json);
  if (felts.length > MAX_SIZE) throw tooLarge();
  return felts;
}

function wordOf(bytes: Buffer): Felt {
  return BigInt(`0x0${bytes.toString("hex")}`);
}

function listed(members: Members, show: (member: Members[number]) => string): string {
  return members.slice(0, 20).map(show).join(", ") + (members.length > 20 ? ", …" : "");
}
