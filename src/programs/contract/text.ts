// The helpers of contracts/Json.sol and contracts/Regex.sol. They depend on their arguments alone, so they revert as
// Solidity would, and a Prover may catch that.

import { RE2JS } from "re2js";
import { quote } from "../../support/errors";
import { JsonError, type Node, nodeAt, readJsonTree } from "../../support/json-path";

export const MAX_TEXT_BYTES = 2 ** 21;
const MAX_PATTERN_BYTES = 1024;
const MAX_PROGRAM = 10_000;
/** The text's bytes times the pattern's instructions, which bounds the time of a match. */
const MAX_WORK = 2 ** 26;

/** Its message is the revert's reason. */
export class Revert extends Error {}

/** A Prover asks for one field after another of one document. */
export class JsonReader {
  #last?: { text: string; root: Node };

  getString(bytes: Uint8Array, path: Uint8Array): string {
    const value = this.#find(bytes, path, "string").node.value as string;
    if (/\p{Surrogate}/u.test(value))
      throw new Revert(`${quote(textOf(path))} is not text that UTF-8 can hold`);
    return value;
  }

  getInt(bytes: Uint8Array, path: Uint8Array): bigint {
    const { node, text } = this.#find(bytes, path, "number");
    const digits = text.slice(node.offset, node.offset + node.length);
    if (/^-?\d{1,78}$/.test(digits) && BigInt.asIntN(256, BigInt(digits)) === BigInt(digits))
      return BigInt(digits);
    throw new Revert(`${quote(textOf(path))} is not a plain whole number that fits int256`);
  }

  getBool(bytes: Uint8Array, path: Uint8Array): boolean {
    return this.#find(bytes, path, "boolean").node.value as boolean;
  }

  getArrayLength(bytes: Uint8Array, path: Uint8Array): bigint {
    return BigInt(this.#find(bytes, path, "array").node.children!.length);
  }

  #find(bytes: Uint8Array, pathBytes: Uint8Array, type: Node["type"]): { node: Node; text: string } {
    const [text, path] = [textOf(bytes), textOf(pathBytes)];
    try {
      if (this.#last?.text !== text) this.#last = { text, root: readJsonTree(text) };
      const node = nodeAt(this.#last.root, path);
      if (node.type === type) return { node, text };
      throw new Revert(`${quote(path)} is of the type ${node.type}, not ${type}`);
    } catch (error) {
      throw error instanceof JsonError ? new Revert(error.message) : error;
    }
  }
}

/** The whole text and then each group, if the pattern matches all of the text. A group that took no part is empty. */
export function matchWhole(bytes: Uint8Array, patternBytes: Uint8Array): string[] | undefined {
  const [text, source] = [textOf(bytes), textOf(patternBytes)];
  if (patternBytes.length > MAX_PATTERN_BYTES)
    throw new Revert(`the pattern has over ${MAX_PATTERN_BYTES} bytes`);
  let pattern: RE2JS;
  try {
    pattern = RE2JS.compile(source);
  } catch {
    throw new Revert(`${quote(source)} is not a pattern in the syntax of RE2`);
  }
  if (pattern.programSize() > MAX_PROGRAM || pattern.programSize() * bytes.length > MAX_WORK)
    throw new Revert("the pattern is too large for a text of this length");
  const matcher = pattern.matcher(text);
  if (!matcher.matches()) return undefined;
  return Array.from({ length: 1 + pattern.groupCount() }, (_, i) => matcher.group(i) ?? "");
}

export function textOf(bytes: Uint8Array): string {
  if (bytes.length > MAX_TEXT_BYTES) throw new Revert(`the text has over ${MAX_TEXT_BYTES} bytes`);
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    throw new Revert("the text is not UTF-8");
  }
}
