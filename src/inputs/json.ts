import { LemmaError, messageOf, quote } from "../support/errors";
import type { Input, InputTensor, Scalar } from "./input";
import { checkLimit } from "./limits";
import { countOf } from "./text";

const MAX_DEPTH = 32;
const FORMS =
  'Write it as {"input_data": [[…]]}, as an object with one array for each input, or as one array.';

/** Strings, so as to skip them, and the tokens that Python writes and JSON.parse refuses or rounds. */
const SPECIAL_TOKENS = /"[^"\\]*(?:\\.[^"\\]*)*"|-?Infinity|NaN|(?<![\d.eE+-])-?\d{16,}(?![\d.eE])/g;

const SLIPS = [
  [/^```/m, "Remove the Markdown fence."],
  [/,\s*[\]}]/, "Remove the comma before the closing bracket."],
  [/^[ \t]*(\/\/|\/\*|#)/m, "Remove the comment."],
  [/['“”]/, 'Put names in plain double quotes ("), as json.dump does.'],
] as const;

/** The file's one value or, in JSON Lines, an array of them. */
export function parseJson(text: string, origin: string): unknown {
  if (text.trim() === "") throw new LemmaError(`${origin} is empty.`, FORMS);
  checkLimit("values", countOf(",", text), origin);
  checkLimit("arrays", countOf("[", text) + countOf("{", text), origin);
  const plain = /NaN|Infinity|(?<![\d.])\d{16}/.test(text)
    ? text.replace(SPECIAL_TOKENS, (token) => (token.startsWith('"') ? token : `"${token}"`))
    : text;
  try {
    return JSON.parse(plain);
  } catch (cause) {
    try {
      return plain
        .split(/[\r\n]+/)
        .filter((line) => line.trim() !== "")
        .map((line): unknown => JSON.parse(line));
    } catch {
      throw invalid(plain, origin, cause);
    }
  }
}

/** The parser's own message quotes the text, which may be private. */
function invalid(text: string, origin: string, cause: unknown): LemmaError {
  const slip = SLIPS.map(([pattern, remedy]) => ({ at: text.search(pattern), remedy })).find(
    ({ at }) => at >= 0,
  );
  const at = slip?.at ?? Number(/position (\d+)/.exec(messageOf(cause))?.[1]);
  const place = Number.isNaN(at) ? "" : `, on line ${countOf("\n", text.slice(0, at)) + 1}`;
  return new LemmaError(`${origin} is not valid JSON${place}.`, slip?.remedy ?? FORMS, { cause });
}

/** An array of objects is a list of inputs. Anything else is one. */
export function partsOf(json: unknown, origin: string, file: string): Input[] {
  const isObject = (item: unknown): boolean => typeof item === "object" && item !== null && !isList(item);
  if (!Array.isArray(json) || !isObject(json[0])) return [{ origin, tensors: tensorsOf(json, origin) }];
  checkLimit("samples", json.length, origin);
  return json.map((item, i) => {
    const place = `Sample ${i + 1} of ${quote(file)}`;
    return { origin: place, tensors: tensorsOf(item, place) };
  });
}

/** Understands ezkl's `input_data`, an object by input name, and a lone array. */
export function tensorsOf(json: unknown, origin: string): Input["tensors"] {
  if (isList(json)) return [tensorOf(json, origin)];
  if (typeof json !== "object" || json === null) throw new LemmaError(`${origin} holds no array.`, FORMS);
  if ("input_data" in json) {
    const data = json.input_data;
    if (!isList(data)) throw new LemmaError(`${origin} has an input_data that is not an array.`, FORMS);
    const tensors = data.length === 0 || isList(data[0]) ? Array.from(data) : [data];
    return tensors.map((tensor) => tensorOf(tensor, origin));
  }
  // A field that no input takes may hold anything, such as a label or a file's name.
  return (slots) =>
    Object.entries(json).map(([name, tensor]) => ({
      name,
      ...tensorOf(slots.some((slot) => slot.name === name) ? tensor : [], origin),
    }));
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
    if (/^([+-]?\d{1,80}|0x[\da-f]{1,64})$/i.test(item)) return BigInt(item);
    if (/^([+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|-?Infinity|NaN)$/i.test(item)) return Number(item);
  }
  const shown = typeof item === "string" ? quote(item) : `of type ${typeof item}`;
  throw new LemmaError(`${origin} has a value ${shown} at place ${index}.`, "Use numbers, true or false.");
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}
