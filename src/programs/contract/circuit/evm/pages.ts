// The bytes that a region of memory has written, a word's worth to a page.

import type { Graph, Term } from "../terms/term";
import { blend, type Cell, cellsOf } from "./bytes";

export const PAGE = 32;
export const UNWRITTEN = "memory that it has not written";

type Page = readonly (Cell | undefined)[];
export type Pages = ReadonlyMap<number, Page>;

export function unknownCells(graph: Graph, count: number): Cell[] {
  return Array.from({ length: Math.ceil(count / 32) }, () => cellsOf(graph.unknown(UNWRITTEN)))
    .flat()
    .slice(0, count);
}

export function put(pages: Map<number, Page>, start: number, cells: readonly Cell[]): void {
  for (let i = 0; i < cells.length;) {
    const number = Math.floor((start + i) / PAGE);
    const page = [...(pages.get(number) ?? Array<undefined>(PAGE))];
    for (let at = (start + i) % PAGE; at < PAGE && i < cells.length; at++) page[at] = cells[i++];
    pages.set(number, page);
  }
}

/** Neighbouring pages that differ go together, since a stored word may lie across two. */
export function mergePages(bit: Term, yes: Pages, no: Pages, startsAsZeros: boolean): Pages {
  if (yes === no) return yes;
  const pages = new Map(yes);
  const differing = [...new Set([...yes.keys(), ...no.keys()])]
    .filter((each) => yes.get(each) !== no.get(each))
    .sort((a, b) => a - b);
  for (let from = 0, to = 1; from < differing.length; from = to++) {
    while (differing[to] === differing[to - 1] + 1) to++;
    const [a, b] = [yes, no].map((side) =>
      differing.slice(from, to).flatMap((each) => side.get(each) ?? [...Array<undefined>(PAGE)]),
    );
    put(
      pages,
      differing[from] * PAGE,
      blend(bit, filled(a, b, bit.graph, startsAsZeros), filled(b, a, bit.graph, startsAsZeros)),
    );
  }
  return pages;
}

/** What was never written, cut into words just as the other side's cells are. */
function filled(cells: Page, other: Page, graph: Graph, asZeros: boolean): Cell[] {
  let blank: readonly Cell[] = [];
  let previous = Infinity;
  return cells.map((cell, i) => {
    if (cell !== undefined) return cell;
    const index = other[i]?.index ?? i % PAGE;
    if (index <= previous) blank = cellsOf(asZeros ? graph.constant(0) : graph.unknown(UNWRITTEN));
    return blank[(previous = index)];
  });
}
