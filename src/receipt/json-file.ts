import { LemmaError, messageOf, quote } from "../support/errors";
import { readFile } from "../support/files";
import type { Schema } from "../support/schema";

const MAX_BYTES = 2 ** 26;

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|[-\d][\d.eE+-]*/g;

interface JsonOptions {
  /** No message quotes the text. */
  readonly secret?: boolean;
  /** A number that a double might round comes back as the string that spells it. */
  readonly exact?: boolean;
}

/** Reads JSON as editors and shells save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export async function readJson(file: string, role: string, options?: JsonOptions): Promise<unknown> {
  const subject = `The ${role} ${quote(file)}`;
  return parseJson(decode(await readFile(file, role, MAX_BYTES), subject), subject, options);
}

export function parseJson(text: string, subject: string, { secret, exact }: JsonOptions = {}): unknown {
  const remedy = "Check that it is the right file, and that it was copied whole.";
  if (text.trim() === "") throw new LemmaError(`${subject} is empty.`, remedy);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    // The parser's message quotes the text around the fault.
    throw new LemmaError(`${subject} is not JSON${secret ? "" : `: ${quote(messageOf(error))}`}.`, remedy);
  }
  const repeated = repeatedKey(text);
  if (repeated !== undefined)
    throw new LemmaError(`${subject} has the key ${quote(repeated)} twice.`, remedy);
  if (!exact) return json;
  return JSON.parse(
    text.replace(STRING_OR_NUMBER, (token) =>
      token[0] === '"' || token.length <= 15 ? token : `"${token}"`,
    ),
  );
}

interface Format<T> {
  readonly version: number;
  readonly schema: Schema<T>;
  readonly remedy: string;
}

/** Checks a stored document. `subject` starts each message, as in `The receipt "r.json"`. */
export function parseDocument<T>(json: unknown, subject: string, { version, schema, remedy }: Format<T>): T {
  const found = (json as { version?: unknown } | null | undefined)?.version;
  if (typeof found === "number" && found > version) {
    throw new LemmaError(
      `${subject} has format version ${found}, and this Lemma reads version ${version}.`,
      "Upgrade hardhat-lemma.",
    );
  }
  const result = schema.safeParse(json);
  if (result.success) return result.data;
  const { path, message } = result.error;
  const place = path.length > 0 ? ` at ${quote(path.join("."))}` : "";
  throw new LemmaError(`${subject} is malformed${place}: ${message}.`, remedy);
}

export function formatJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

/** A code page cannot be told from its bytes, and a wrong guess would change a name. */
function decode(bytes: Uint8Array, subject: string): string {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    throw new LemmaError(
      `${subject} is not text in UTF-8 or UTF-16.`,
      "Check that it is the right file, and save it as UTF-8.",
    );
  }
}

/** JSON starts with an ASCII character, so its zero byte gives UTF-16 away even with no mark. */
function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff || second === 0) return "utf-16le";
  return first === 0xfe || first === 0 ? "utf-16be" : "utf-8";
}

/** Parsers disagree on which of two equal keys counts, so one file could show two claims. Takes valid JSON. */
function repeatedKey(json: string): string | undefined {
  const objects: Set<string>[] = [];
  let lastString = "";
  // Skips numbers, and strings with no escape, at the speed of native code.
  const marks = /[{}:]|"[^"\\]*"?/g;
  for (let match; (match = marks.exec(json)) !== null;) {
    const mark = match[0];
    if (mark === "{") objects.push(new Set());
    else if (mark === "}") objects.pop();
    else if (mark.length > 1 && mark.endsWith('"')) lastString = mark;
    else if (mark !== ":") {
      let at = marks.lastIndex;
      while (json[at] !== '"') at += json[at] === "\\" ? 2 : 1;
      lastString = json.slice(match.index, (marks.lastIndex = at + 1));
    } else {
      const key = JSON.parse(lastString) as string;
      const keys = objects[objects.length - 1];
      if (keys.has(key)) return key;
      keys.add(key);
    }
  }
  return undefined;
}
