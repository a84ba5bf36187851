import { LemmaError, quote } from "../support/errors";
import type { InputTensor, Scalar } from "./input";

const MAX_DEPTH = 32;
const FORMS =
  'Write it as {"input_data": [[…]]}, as an object with one array for each input, or as one array.';

/** Strings, so as to skip them, and the tokens that Python writes and JSON.parse refuses or rounds. */
const SPECIAL_TOKENS = /"[^"\\]*(?:\\.[^"\\]*)*"|-?Infinity|NaN|(?<![\d.eE+-])-?\d{16,}(?![\d.eE])/g;

export function parseJson(bytes: Uint8Array, origin: string): unknown {
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  const text = new TextDecoder(encoding).decode(bytes);
  try {
    return JSON.parse(
      text.replace(SPECIAL_TOKENS, (token) => (token.startsWith('"') ? token : `"${token}"`)),
    );
  } catch (cause) {
    // The parser's own message quotes the text, which may be private.
    throw new LemmaError(`${origin} is ${text.trim() === "" ? "empty" : "not valid JSON"}.`, FORMS, {
      cause,
    });
  }
}

/** Understands ezkl's `input_data`, an object by input name, and a lone array. */
export function tensorsOf(json: unknown, origin: string): InputTensor[] {
  if (isList(json)) return [tensorOf(json, origin)];
  if (typeof json !== "object" || json === null) throw new LemmaError(`${origin} holds no array.`, FORMS);
  if ("input_data" in json) {
    const data = json.input_data;
    if (!isList(data)) throw new LemmaError(`${origin} has an input_data that is not an array.`, FORMS);
    const tensors = data.length === 0 || isList(data[0]) ? Array.from(data) : [data];
    return tensors.map((tensor) => tensorOf(tensor, origin));
  }
  return Object.entries(json).map(([name, tensor]) => ({ name, ...tensorOf(tensor, origin) }));
}

function tensorOf(json: unknown, origin: string): InputTensor {
  const shape: number[] = [];
  for (let level = json; isList(level); level = level[0]) {
    if (shape.push(level.length) > MAX_DEPTH) {
      throw new LemmaError(`${origin} nests arrays over ${MAX_DEPTH} deep, the limit.`, FORMS);
    }
  }
  const values: Scalar[] = [];
  const visit = (item: unknown, depth: number): void => {
    if (depth === shape.length && !isList(item)) values.push(scalarOf(item, values.length, origin));
    else if (isList(item) && item.length === shape[depth]) {
      for (let i = 0; i < item.length; i++) visit(item[i], depth + 1);
    } else {
      throw new LemmaError(
        `${origin} has rows of unequal length, near value ${values.length}.`,
        "Give every row the same length, or write the values as one flat array.",
      );
    }
  };
  visit(json, 0);
  return { shape, values };
}

function scalarOf(item: unknown, index: number, origin: string): Scalar {
  if (typeof item === "number" || typeof item === "bigint") return item;
  if (typeof item === "boolean") return Number(item);
  // JSON.stringify writes NaN as null.
  if (item === null) return NaN;
  if (typeof item === "string") {
    if (/^[+-]?\d{1,80}$/.test(item)) return BigInt(item);
    if (/^([+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|-?Infinity|NaN)$/i.test(item)) return Number(item);
  }
  const shown = typeof item === "string" ? quote(item) : `of type ${typeof item}`;
  throw new LemmaError(`${origin} has a value ${shown} at place ${index}.`, "Use numbers, true or false.");
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}
