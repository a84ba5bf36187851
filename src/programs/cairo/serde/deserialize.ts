import { isUtf8 } from "node:buffer";
import { LemmaError } from "../../../support/errors";
import { type Felt, PRIME, signed } from "../vm/values";
import { type CairoType, isUnit, MAX_DEPTH, MAX_SIZE, type Path, placeOf, WORD_BYTES } from "./types";

const HALF = 2n ** 128n;
const WORD = 2n ** 248n;

/** The JSON value of some felts. It takes only what `serialize` writes, so no two lists give one value. */
export function deserialize(type: CairoType, felts: readonly Felt[], subject = "The result"): unknown {
  const path: Path = [];
  let at = 0;
  let values = 0;

  function wrong(clause: string): LemmaError {
    return new LemmaError(
      `${subject}${placeOf(path)} ${clause}.`,
      "Check that the type stated for it is the program's own.",
    );
  }

  function tooLarge(): LemmaError {
    return new LemmaError(
      `${subject} has more than ${MAX_SIZE} values or felts.`,
      "Check its type, or return less.",
    );
  }

  function below(bound: bigint, wanted: string): Felt {
    if (at === felts.length) throw wrong(`ends where ${wanted} is needed`);
    const value = felts[at++];
    if (value < 0n || value >= bound) throw unfit(wanted);
    return value;
  }

  function unfit(wanted: string): LemmaError {
    return wrong(`needs ${wanted}, which felt ${at - 1} is not`);
  }

  function readAt(step: string | number, type: CairoType): unknown {
    if (path.push(step) > MAX_DEPTH) throw wrong(`is nested more than ${MAX_DEPTH} deep`);
    const value = read(type);
    path.pop();
    return value;
  }

  function read(type: CairoType): unknown {
    if (++values > MAX_SIZE) throw tooLarge();
    switch (type.kind) {
      case "integer": {
        const wanted = `an integer ${type.range} (${type.name})`;
        const value = below(PRIME, wanted);
        const integer = type.min < 0n ? signed(value) : value;
        if (integer < type.min || integer > type.max) throw unfit(wanted);
        return type.hexDigits ? `0x${integer.toString(16).padStart(type.hexDigits, "0")}` : jsonOf(integer);
      }
      case "u256":
        return jsonOf(below(HALF, "the low half of a u256") + below(HALF, "the high half of a u256") * HALF);
      case "bool":
        return below(2n, "0 or 1 (bool)") === 1n;
      case "shortstring":
        return textOf(hexOf(below(WORD, "a short string"), WORD_BYTES).replace(/^(00)+/, ""));
      case "ByteArray": {
        let hex = "";
        for (let words = below(2n ** 32n, "a count of words"); words > 0n; words--)
          hex += hexOf(below(WORD, "a word of 31 bytes"), WORD_BYTES);
        const pending = below(WORD, "a pending word");
        const length = below(BigInt(WORD_BYTES), "a pending length from 0 to 30");
        if (pending >> (8n * length) > 0n) throw wrong("has a pending word that is longer than it says");
        return textOf(hex + hexOf(pending, Number(length)));
      }
      case "array": {
        // It grows an item at a time, so a false length runs out of felts and reserves nothing.
        const length = type.length ?? Number(below(2n ** 32n, "an array's length"));
        const items: unknown[] = [];
        while (items.length < length) items.push(readAt(items.length, type.item));
        return items;
      }
      case "tuple":
        return type.items.map((item, i) => readAt(i, item));
      case "option":
        return below(2n, "0 (Some) or 1 (None)") === 0n ? read(type.item) : null;
      case "struct":
        return Object.fromEntries(type.members.map(([name, member]) => [name, readAt(name, member)]));
      case "enum": {
        const { length } = type.members;
        const [name, of] = type.members[Number(below(BigInt(length), `a variant's index below ${length}`))];
        const payload = readAt(name, of);
        return isUnit(of) ? name : { [name]: payload };
      }
    }
  }

  if (felts.length > MAX_SIZE) throw tooLarge();
  const value = read(type);
  if (at < felts.length) throw wrong(`has ${felts.length} felts, and its type takes only ${at}`);
  return value;
}

function jsonOf(integer: bigint): number | string {
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : String(integer);
}

function hexOf(word: Felt, bytes: number): string {
  return bytes === 0 ? "" : word.toString(16).padStart(2 * bytes, "0");
}

/** Cairo's strings hold any bytes, and those that are not UTF-8 must not be lost. */
function textOf(hex: string): string | { hex: string } {
  const bytes = Buffer.from(hex, "hex");
  return isUtf8(bytes) ? bytes.toString() : { hex: `0x${hex}` };
}
