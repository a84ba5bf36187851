// Values in JSON text that others wrote, by path. Numbers keep their digits, and a key that comes twice is refused,
// since parsers disagree on which one counts.

import { type Node, parseTree } from "jsonc-parser";
import { quote } from "./errors";

const MAX_DEPTH = 128;
const MAX_PATH = 1024;
const STEP = /(?:^|\.)([^.[\]"]+)|\[(0|[1-9]\d{0,8})\]|\[("(?:[^"\\]|\\.)*")\]/y;

export type Step = string | number;
export type { Node };

/** Its message is a clause, such as "the JSON has no "a.b"". */
export class JsonError extends Error {}

/** Nothing is wrong with the JSON or the path, except its size. */
export class JsonLimitError extends JsonError {}

export function readJsonTree(text: string): Node {
  // The parser below takes more than JSON allows, and recurses.
  try {
    JSON.parse(text);
  } catch (error) {
    throw error instanceof SyntaxError ? new JsonError("the text is not JSON") : error;
  }
  let [depth, isInString] = [0, false];
  for (const [mark] of text.matchAll(/\\.|["[\]{}]/gs)) {
    if (mark === '"') isInString = !isInString;
    else if (!isInString) depth += "[{".includes(mark) ? 1 : -1;
    if (depth > MAX_DEPTH) throw new JsonLimitError(`the JSON is nested over ${MAX_DEPTH} deep`);
  }
  const root = parseTree(text)!;
  for (const waiting = [root]; waiting.length > 0;) {
    const { type, children = [] } = waiting.pop()!;
    const keys = type === "object" ? children.map((property) => property.children![0].value as string) : [];
    if (new Set(keys).size < keys.length) throw new JsonError("the JSON has a key twice in one object");
    for (const child of children) waiting.push(child);
  }
  return root;
}

/** As in `users[0].name`, or `["a key.with dots"]`. The empty path is the whole. */
export function stepsOf(path: string): Step[] {
  if (path.length > MAX_PATH) throw new JsonLimitError(`a path has over ${MAX_PATH} characters`);
  const steps: Step[] = [];
  for (let at = 0; at < path.length; at = STEP.lastIndex) {
    STEP.lastIndex = at;
    const [found, name, index, quoted] = STEP.exec(path) ?? [];
    try {
      if (found === undefined || path.startsWith(".")) throw new SyntaxError();
      steps.push(name ?? (index === undefined ? (JSON.parse(quoted) as string) : Number(index)));
    } catch {
      throw new JsonError(`${quote(path)} is not a path`);
    }
  }
  return steps;
}

export function nodeAt(root: Node, path: string): Node {
  return stepsOf(path).reduce((node, step) => {
    const child = childOf(node, step);
    if (child === undefined) throw new JsonError(`the JSON has no ${quote(path)}`);
    return child;
  }, root);
}

/** The JSON with only what these paths lead to. An item of a list that is left out becomes null, so places hold. */
export function pruned(text: string, paths: readonly string[]): string {
  const root = readJsonTree(text);
  const whole = new Set(paths.map((path) => nodeAt(root, path)));
  const onTheWay = new Set<Node>();
  for (const node of whole)
    for (let above = node.parent; above !== undefined; above = above.parent) onTheWay.add(above);
  const print = (node: Node): string => {
    if (whole.has(node)) return text.slice(node.offset, node.offset + node.length);
    if (!onTheWay.has(node)) return "null";
    const children = node.children!;
    if (node.type === "array") return `[${children.map(print).join()}]`;
    if (node.type === "object")
      return `{${children
        .filter((child) => onTheWay.has(child))
        .map(print)
        .join()}}`;
    return `${JSON.stringify(children[0].value)}:${print(children[1])}`;
  };
  return print(root);
}

function childOf({ type, children }: Node, step: Step): Node | undefined {
  if (typeof step === "number") return type === "array" ? children![step] : undefined;
  return type === "object"
    ? children!.find((property) => property.children![0].value === step)?.children![1]
    : undefined;
}
