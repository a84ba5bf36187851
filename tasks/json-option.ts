import { existsSync } from "node:fs";
import { parseJson, readJson } from "../src/receipt/json-file";
import { LemmaError } from "../src/support/errors";

/** A file's JSON, JSON text, or the value itself. */
export async function jsonFrom(source: string | object, role: string): Promise<unknown> {
  if (typeof source !== "string") return source;
  const options = { secret: true, exact: true };
  if (existsSync(source)) return readJson(source, role, options);
  if (/^\s*[[{]/.test(source)) return parseJson(source, `The ${role}`, options);
  // The reader's message would repeat it, and what is not plainly a path may be a private value.
  if (/\.json$/i.test(source)) return readJson(source, role, options);
  throw new LemmaError(
    `The ${role} is neither a file nor a JSON list or object.`,
    `Give a file's path, or all the values in brackets, as in '["0x…", 5]'.`,
  );
}
