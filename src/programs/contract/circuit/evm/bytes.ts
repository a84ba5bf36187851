// Strings of bytes, each of which is a byte of some term.

import { add } from "../terms/linear";
import { less, select } from "../terms/logic";
import { chosen, decide } from "../terms/facts";
import { pack, type Run, slice } from "../terms/pack";
import { type Facts, rangeOn, unsigned } from "../terms/range";
import { fixedValue, type Graph, type Term } from "../terms/term";

export interface Cell {
  readonly word: Term;
  /** 0 for the word's highest byte. */
  readonly index: number;
}

/** The cells from `length` on are no part of it. */
export interface Bytes {
  readonly cells: readonly Cell[];
  readonly length: Term;
}

const cellsByWord = new WeakMap<Term, readonly Cell[]>();

export function cellsOf(word: Term): readonly Cell[] {
  let cells = cellsByWord.get(word);
  if (cells === undefined) {
    // Kept apart, the known bytes of a word that is partly unknown stay known.
    const isMixed = word.op === "pack" && word.isDoubtful;
    cells = Array.from({ length: 32 }, (_, index) =>
      isMixed ? { word: slice(word, 8 * (31 - index), 8), index: 31 } : { word, index },
    );
    cellsByWord.set(word, cells);
  }
  return cells;
}

export function zeros(graph: Graph, count: number, start = 0): Cell[] {
  const cells = cellsOf(graph.constant(0));
  return Array.from({ length: count }, (_, i) => cells[(start + i) % 32]);
}

export function fixedCells(graph: Graph, bytes: Uint8Array): Cell[] {
  const cells: Cell[] = [];
  for (let at = 0; at < bytes.length; at += 32) {
    const chunk = Buffer.from(bytes.subarray(at, at + 32));
    cells.push(...cellsOf(graph.constant(BigInt(`0x${chunk.toString("hex")}`))).slice(32 - chunk.length));
  }
  return cells;
}

export function bytesOf(graph: Graph, cells: readonly Cell[]): Bytes {
  return { cells, length: graph.constant(cells.length) };
}

/** Up to 32 cells as a number, highest first. With facts, each is the side of a choice that the path has taken. */
export function join(cells: readonly Cell[], facts?: Facts): Term {
  const runs: Run[] = [];
  for (let start = 0; start < cells.length;) {
    const end = endOfRun(cells, start);
    const { word, index } = cells[end - 1];
    const term = facts ? chosen(facts, word) : word;
    if (end - start === 32) return term;
    runs.push({ term, from: 8 * (31 - index), width: 8 * (end - start), at: 8 * (cells.length - end) });
    start = end;
  }
  return pack(cells[0].word.graph, runs);
}

/** The string in words, with zeros from its end on. */
export function wordsOf(facts: Facts, { cells, length }: Bytes): Term[] {
  const count = 32 * Math.ceil(cells.length / 32);
  const clean = upTo(
    facts,
    length,
    [...cells, ...zeros(length.graph, count - cells.length)],
    zeros(length.graph, count),
  );
  return Array.from({ length: count / 32 }, (_, i) => join(clean.slice(32 * i, 32 * i + 32), facts));
}

/** Undefined unless every byte is a constant. */
export function fixedBytes(facts: Facts, bytes: Bytes): Uint8Array | undefined {
  const [length, words] = [fixedValue(bytes.length), wordsOf(facts, bytes).map(fixedValue)];
  if (length === undefined || words.includes(undefined)) return undefined;
  return Buffer.from(words.map((word) => word!.toString(16).padStart(64, "0")).join(""), "hex").subarray(
    0,
    Number(length),
  );
}

/** `yes` if the bit is set, and otherwise `no`. It chooses between whole stored words, or with `longest` 1 byte by byte. */
export function blend(bit: Term, yes: readonly Cell[], no: readonly Cell[], longest = 32): Cell[] {
  if (fixedValue(bit) !== undefined) return [...(fixedValue(bit) === 1n ? yes : no)];
  const cells: Cell[] = [];
  while (cells.length < yes.length) {
    const start = cells.length;
    const end = Math.min(endOfRun(yes, start), endOfRun(no, start), start + longest);
    const [a, b] = [yes.slice(start, end), no.slice(start, end)];
    const isSame = a[0].word === b[0].word && a[0].index === b[0].index;
    cells.push(...(isSame ? a : cellsOf(select(bit, join(a), join(b))).slice(32 - a.length)));
  }
  return cells;
}

/** The first `length` of the cells, and from there on those of `rest`. The first cell is at `start`. */
export function upTo(
  facts: Facts,
  length: Term,
  cells: readonly Cell[],
  rest: readonly Cell[],
  start = 0,
): Cell[] {
  const { graph } = length;
  const { min, max } = unsigned(rangeOn(facts, length));
  const isInside = (i: number): Term => {
    if (start + i < min || start + i >= max) return graph.constant(Number(start + i < min));
    const test = less(graph.constant(start + i), length);
    const verdict = decide(facts, test);
    return verdict === undefined ? test : graph.constant(Number(verdict));
  };
  if (start + cells.length <= min) return [...cells];
  const result: Cell[] = [];
  while (result.length < cells.length) {
    const [from, test] = [result.length, isInside(result.length)];
    let end = from + 1;
    while (end < cells.length && isInside(end) === test) end++;
    for (const cell of blend(test, cells.slice(from, end), rest.slice(from, end))) result.push(cell);
  }
  return result;
}

/** `count` bytes from a known place, where those past the end are zero. */
export function sliceOf(facts: Facts, { cells, length }: Bytes, start: bigint, count: number): Cell[] {
  const { graph } = length;
  if (start >= cells.length) return zeros(graph, count);
  const present = cells.slice(Number(start), Number(start) + count);
  const inside = upTo(facts, length, present, zeros(graph, present.length), Number(start));
  return [...inside, ...zeros(graph, count - present.length, present.length)];
}

export function blendBytes(bit: Term, yes: Bytes, no: Bytes): Bytes {
  if (yes === no) return yes;
  const shared = Math.min(yes.cells.length, no.cells.length);
  const longer = yes.cells.length > shared ? yes : no;
  const cells = [
    ...blend(bit, yes.cells.slice(0, shared), no.cells.slice(0, shared)),
    ...longer.cells.slice(shared),
  ];
  return { cells, length: select(bit, yes.length, no.length) };
}

export function after({ cells, length }: Bytes, count: number): Bytes {
  return { cells: cells.slice(count), length: add(length, -count) };
}

/** Where the bytes that follow each other in one word end. */
function endOfRun(cells: readonly Cell[], start: number): number {
  const { word, index } = cells[start];
  let end = start + 1;
  while (end < cells.length && cells[end].word === word && cells[end].index === index + end - start) end++;
  return end;
}
