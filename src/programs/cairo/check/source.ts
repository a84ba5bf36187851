// Finds the functions and the annotations of a Cairo 0 source. It reads no more of the language than that takes.

import { LemmaError, quote } from "../../../support/errors";

const ABOVE = ["pre", "post", "declare", "storage_update"];
const INSIDE = ["assert", "invariant"];
/** Tags of documentation. Any other may be a misspelt annotation. */
const PROSE = /^(author|custom|dev|inheritdoc|note|notice|params?|returns?|title|todo)$/i;

export interface Annotation {
  readonly kind: string;
  /** After its keyword. */
  readonly text: string;
  readonly file: string;
  readonly line: number;
  /** Of its `//`, in the source. */
  readonly at: number;
}

export interface SourceFunction {
  /** With its namespaces. */
  readonly name: string;
  /** Where its `func` is, and its braces. */
  readonly start: number;
  readonly open: number;
  close: number;
  readonly annotations: Annotation[];
}

export function annotationError(
  { kind, file, line }: Annotation,
  problem: string,
  remedy: string,
): LemmaError {
  return new LemmaError(`The @${kind} at ${quote(`${file}:${line}`)} ${problem}.`, remedy);
}

export class Source {
  /** The text, with blanks for its comments and for what is inside its hints and strings. */
  readonly code: string;
  readonly functions: SourceFunction[] = [];
  readonly #lines = [0];

  constructor(
    readonly file: string,
    readonly text: string,
  ) {
    for (const { index } of text.matchAll(/\n/g)) this.#lines.push(index + 1);
    const annotations: Annotation[] = [];
    this.code = text.replace(/\/\/[^\n]*|%\{[^]*?(%\}|$)|"[^"\n]*"|'[^'\n]*'/g, (found, _, at: number) => {
      if (/^["']/.test(found)) return `'${"_".repeat(found.length - 2)}'`;
      if (found[0] === "%") return `%${found.slice(1, -1).replace(/[^\n]/g, " ")}%`;
      const [, kind, rest] = /^\/\/\s*@\s*(\w*)([^]*)/.exec(found) ?? [];
      const [line, last] = [this.lineOf(at), annotations.at(-1)];
      if (kind !== undefined && !PROSE.test(kind))
        annotations.push({ kind, text: rest.replace(/\/\/[^]*/, "").trim(), file, line, at });
      else if (last?.line === line - 1 && /^\/\/\s*((and|or)\b|->|&&|\|\|)/.test(found))
        throw annotationError(last, "seems to go on in the next line", "Write it on one line.");
      return found.replace(/[^\n]/g, " ");
    });
    this.#findFunctions();
    for (const annotation of annotations) this.#ownerOf(annotation).annotations.push(annotation);
  }

  lineOf(at: number): number {
    let [low, high] = [0, this.#lines.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.#lines[middle] <= at) low = middle;
      else high = middle;
    }
    return low + 1;
  }

  /** Both count from 1, and the column in characters. NaN if there is no such place. */
  offsetOf(line: number, column: number): number {
    const start = this.#lines[line - 1];
    const characters = [...this.text.slice(start, this.#lines[line])];
    return column > characters.length + 1 ? NaN : start + characters.slice(0, column - 1).join("").length;
  }

  #findFunctions(): void {
    const blocks: (string | SourceFunction | undefined)[] = [];
    let header: { name: string; start: number; hasArguments: boolean } | undefined;
    for (const { 0: token, 1: keyword, 2: name, index } of this.code.matchAll(
      /\b(func|namespace)\s+(\w+)|[{}(]/g,
    )) {
      if (keyword) header = { name, start: keyword === "func" ? index : -1, hasArguments: false };
      else if (token === "(") {
        if (header && blocks.at(-1) !== "") header.hasArguments = true;
      } else if (token === "}") {
        const block = blocks.pop();
        if (typeof block === "object") block.close = index;
      } else if (header === undefined) blocks.push(undefined);
      // The braces of implicit arguments.
      else if (header.start >= 0 && !header.hasArguments) blocks.push("");
      else {
        const full = [...blocks.filter((block) => typeof block === "string"), header.name].join(".");
        const found = {
          name: full,
          start: header.start,
          open: index,
          close: this.code.length,
          annotations: [],
        };
        if (header.start >= 0) this.functions.push(found);
        blocks.push(header.start >= 0 ? found : header.name);
        header = undefined;
      }
    }
  }

  #ownerOf(annotation: Annotation): SourceFunction {
    const { kind, at, line } = annotation;
    const fail = (problem: string, remedy: string): never => {
      throw annotationError(annotation, problem, remedy);
    };
    if (![...ABOVE, ...INSIDE].includes(kind))
      fail(
        "is no annotation",
        "Use @pre, @post, @declare, @assert or @invariant, or start the comment with ///.",
      );
    if (this.code.slice(this.#lines[line - 1], at).trim()) fail("follows code", "Give it a line of its own.");
    if (INSIDE.includes(kind))
      return (
        this.functions.find(({ open, close }) => open < at && at < close) ??
        fail("is outside any function", "Move it into one.")
      );
    const next = this.functions.find(({ start }) => start > at);
    if (next && !this.code.slice(at, next.start).replace(/@\w+/g, "").trim()) return next;
    return fail("is not just above a function", "Move it there.");
  }
}
