// The helpers of contracts/Json.sol and contracts/Regex.sol. They depend on their arguments alone, so they revert as
// Solidity would, and a Prover may catch that. A limit ends the run, as running out of gas does: otherwise padding a
// text would make a `catch` give a false result.

import { RE2JS, RE2JSSyntaxException } from "re2js";
import { LemmaError, quote } from "../../support/errors";
import { JsonError, JsonLimitError, type Node, nodeAt, readJsonTree } from "../../support/json-path";

export const MAX_TEXT_BYTES = 2 ** 21;
const MAX_PATTERN_BYTES = 1024;
const MAX_PROGRAM = 10_000;
/** The text's bytes times the pattern's instructions, which bounds the time of a match. */
const MAX_WORK = 2 ** 26;
/** Measured: so many groups cost no more than one instruction does. */
const GROUPS_PER_STEP = 8;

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
      if (error instanceof JsonLimitError) throw overLimit(error.message);
      throw error instanceof JsonError ? new Revert(error.message) : error;
    }
  }
}

/** Whether the pattern matches all of the text. */
export function matches(bytes: Uint8Array, patternBytes: Uint8Array): boolean {
  const [text, pattern] = [textOf(bytes), patternOf(patternBytes)];
  checkWork(pattern.programSize() * bytes.length);
  return pattern.testExact(text);
}

/** The whole text and then each group. A group that took no part is empty. */
export function capture(bytes: Uint8Array, patternBytes: Uint8Array): string[] {
  const [text, pattern] = [textOf(bytes), patternOf(patternBytes)];
  const groups = pattern.groupCount();
  // Each thread of the engine copies the places of all the groups.
  checkWork(pattern.programSize() * bytes.length * Math.max(1, groups / GROUPS_PER_STEP));
  const matcher = pattern.matcher(text);
  if (!matcher.matches()) throw new Revert(`the text does not match ${quote(pattern.pattern())}`);
  return Array.from({ length: 1 + groups }, (_, i) => matcher.group(i) ?? "");
}

function patternOf(bytes: Uint8Array): RE2JS {
  if (bytes.length > MAX_PATTERN_BYTES) throw overLimit(`the pattern has over ${MAX_PATTERN_BYTES} bytes`);
  const source = textOf(bytes);
  let pattern: RE2JS;
  try {
    pattern = RE2JS.compile(source);
  } catch (error) {
    // Anything else, such as a stack that overflows, may not happen to another operator.
    if (!(error instanceof RE2JSSyntaxException)) throw error;
    throw new Revert(`the pattern is not in the syntax of RE2 (${error.getDescription()}): ${quote(source)}`);
  }
  if (pattern.programSize() <= MAX_PROGRAM) return pattern;
  throw overLimit(`the pattern has over ${MAX_PROGRAM} instructions once its repeats are written out`);
}

function checkWork(work: number): void {
  if (work > MAX_WORK) throw overLimit("the pattern is too large for a text of this length");
}

function overLimit(clause: string): LemmaError {
  return new LemmaError(
    `A JSON or regex helper is over its limit, which ends the run even inside a \`try\`: ${clause}.`,
    "Give it a smaller text, path or pattern.",
  );
}

function textOf(bytes: Uint8Array): string {
  if (bytes.length > MAX_TEXT_BYTES) throw overLimit(`the text has over ${MAX_TEXT_BYTES} bytes`);
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    throw new Revert("the text is not UTF-8");
  }
}
