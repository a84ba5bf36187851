// A frame's memory. Once the free memory pointer is no longer a constant, what is allocated after it is a region of
// its own, with known offsets from an unknown origin. Regions own ranges that do not overlap, and a byte that a
// region does not own, or has not written, is unknown.

import { decide, settled, tightened } from "../terms/facts";
import { add, linearOf, originOf, subtract } from "../terms/linear";
import { any, both, equal, less, not, select } from "../terms/logic";
import { type Facts, rangeOf, rangeOn } from "../terms/range";
import { fixedValue, type Graph, type Term } from "../terms/term";
import { blend, type Bytes, type Cell, cellsOf, join, upTo, zeros } from "./bytes";

const FREE_POINTER = 0x40;
/** Solidity's first allocation is at 0x80. */
const RESERVED = 0x80n;
const MAX_ALLOCATION = 2n ** 40n;
const PAGE = 32;
const UNWRITTEN = "memory that it has not written";

/** What memory needs of the path that uses it. */
export interface Scope {
  readonly facts: Facts;
  /** Every value of an offset on this path. `bytes` are moved for each. */
  offsetsOf(offset: Term, bytes: number): number[];
  /** Has the circuit enforce a condition on this path. */
  require(condition: Term, why: string): void;
}

type Page = readonly (Cell | undefined)[];

interface Region {
  readonly origin: Term;
  /** How many bytes it owns. The last region has no end. */
  readonly size?: Term;
  readonly pages: ReadonlyMap<number, Page>;
}

interface Target {
  readonly when: Term;
  readonly region: number;
  readonly offset: Term;
}

/** It never changes: a write gives another. */
export class Memory {
  private constructor(
    readonly graph: Graph,
    readonly regions: readonly Region[],
  ) {}

  static empty(graph: Graph): Memory {
    return new Memory(graph, [{ origin: graph.constant(0), pages: new Map() }]);
  }

  /** Undefined if the two have allocated in ways that cannot be put together. */
  static merge(bit: Term, yes: Memory, no: Memory): Memory | undefined {
    if (yes === no) return yes;
    const { graph } = bit;
    const pointers = [yes, no].map((memory) => memory.#freePointer());
    const isAlike = yes.#last.origin === no.#last.origin;
    const sizes = [yes, no].map((memory, i) => memory.#sizeUpTo(pointers[i]));
    const pointer = select(bit, pointers[0], pointers[1]);
    const isNew = !sizes.includes(undefined) && (!isAlike || pointers[0] !== pointers[1]);
    if (!isNew && !isAlike) return undefined;

    const [a, b] = [yes, no].map((memory, i) => (isNew ? memory.#closed(sizes[i]!) : memory.regions));
    const origins = [...new Set([...a, ...b].map(({ origin }) => origin))];
    const last = isNew ? undefined : yes.#last.origin;
    const regions = [...origins.filter((origin) => origin !== last), ...(last ? [last] : [])].map(
      (origin, i): Region => {
        const [x, y] = [a, b].map((side) => side.find((region) => region.origin === origin));
        const none = graph.constant(0);
        const size = origin === last ? undefined : select(bit, x?.size ?? none, y?.size ?? none);
        return { origin, size, pages: x && y ? mergePages(bit, x.pages, y.pages, i === 0) : (x ?? y)!.pages };
      },
    );
    return isNew ? new Memory(graph, regions).#opened(pointer) : new Memory(graph, regions);
  }

  read(scope: Scope, pointer: Term, count: number): Cell[] {
    const { facts } = scope;
    let result: Cell[] | undefined;
    for (const { when, region, offset } of count === 0 ? [] : this.#targetsOf(facts, pointer)) {
      const { size } = this.regions[region];
      const isOwned = size === undefined || decide(facts, less(size, add(offset, count))) === false;
      const starts = scope.offsetsOf(offset, count);
      for (const start of starts) {
        const stored = this.#stored(region, start, count);
        const cells = isOwned ? stored : upTo(facts, size, stored, unknownCells(this.graph, count), start);
        result = result
          ? blend(both(when, isAt(offset, start, starts)), cells, result, grainOf(starts))
          : cells;
      }
    }
    return result ?? [];
  }

  write(scope: Scope, pointer: Term, { cells, length }: Bytes): Memory {
    const { facts } = scope;
    const regions = [...this.regions];
    for (const { when, region, offset } of cells.length === 0 ? [] : this.#targetsOf(facts, pointer)) {
      const { size } = regions[region];
      if (size !== undefined && regions.slice(region + 1).some(({ pages }) => pages.size > 0)) {
        const fits = any(not(less(size, add(offset, length))), equal(length, this.graph.constant(0)));
        scope.require(any(not(when), fits), "writes to memory that it has not allocated");
      }
      const starts = scope.offsetsOf(offset, cells.length);
      const pages = new Map(regions[region].pages);
      regions[region] = { ...regions[region], pages };
      const draft = new Memory(this.graph, regions);
      for (const start of starts) {
        const here = both(when, isAt(offset, start, starts));
        const isPlain = fixedValue(here) === 1n && fixedValue(length) === BigInt(cells.length);
        const old = isPlain ? cells : draft.#stored(region, start, cells.length);
        put(
          pages,
          start,
          isPlain ? cells : blend(here, upTo(facts, length, cells, old), old, grainOf(starts)),
        );
      }
    }
    return new Memory(this.graph, regions);
  }

  store(scope: Scope, pointer: Term, word: Term): Memory {
    const isAllocation = fixedValue(pointer) === BigInt(FREE_POINTER) && fixedValue(word) === undefined;
    const value = isAllocation ? settled(scope.facts, word) : word;
    const size = isAllocation ? this.#sizeUpTo(value, scope.facts) : undefined;
    if (size === undefined || fixedValue(size) !== undefined)
      return this.write(scope, pointer, { cells: cellsOf(value), length: this.graph.constant(32) });
    return new Memory(this.graph, this.#closed(size)).#opened(add(this.#last.origin, size));
  }

  get #last(): Region {
    return this.regions[this.regions.length - 1];
  }

  #freePointer(): Term {
    return join(this.#stored(0, FREE_POINTER, 32));
  }

  /** Undefined unless the pointer is sure to be in the last region. */
  #sizeUpTo(pointer: Term, facts?: Facts): Term | undefined {
    const size = subtract(pointer, this.#last.origin);
    const { min, max } = facts ? rangeOn(facts, size) : rangeOf(size);
    if (min < (this.regions.length === 1 ? RESERVED : 0n) || max > MAX_ALLOCATION) return undefined;
    return facts ? tightened(facts, size) : size;
  }

  #closed(size: Term): Region[] {
    const earlier = this.regions.slice(0, -1);
    return fixedValue(size) === 0n ? earlier : [...earlier, { ...this.#last, size }];
  }

  /** Every region must have been closed. */
  #opened(pointer: Term): Memory {
    // Like no other, so that no pointer into a region that was dropped is taken for one into this.
    const origin = this.graph.fresh("origin", [pointer], [], rangeOf(pointer));
    const [first, ...others] = this.regions;
    const pages = new Map(first.pages);
    put(pages, FREE_POINTER, cellsOf(origin));
    return new Memory(this.graph, [{ ...first, pages }, ...others, { origin, pages: new Map() }]);
  }

  #stored(region: number, start: number, count: number): Cell[] {
    const { pages } = this.regions[region];
    let blank: Cell[] | undefined;
    return Array.from({ length: count }, (_, i) => {
      const cell = pages.get(Math.floor((start + i) / PAGE))?.[(start + i) % PAGE];
      return cell ?? (blank ??= region === 0 ? zeros(this.graph, count) : unknownCells(this.graph, count))[i];
    });
  }

  /** A pointer may be a choice between regions. One that names none counts from the start of memory. */
  #targetsOf(facts: Facts, given: Term, when = this.graph.constant(1)): Target[] {
    const pointer = settled(facts, given);
    if (this.regions.length === 1 || fixedValue(pointer) !== undefined)
      return [{ when, region: 0, offset: pointer }];
    const own = this.regions.findIndex(({ origin }) => origin === originOf(pointer));
    const target = (region: number): Target => ({
      when,
      region,
      offset: subtract(pointer, this.regions[region].origin),
    });
    const named = target(Math.max(own, 0));
    const { size } = this.regions[named.region];
    if (size === undefined) return [named];
    // Code may have kept the very value that a later region starts at.
    const isInside = decide(facts, less(named.offset, size));
    for (let region = this.regions.length - 1; !isInside && region > named.region; region--) {
      const later = target(region);
      const { min, max } = rangeOn(facts, later.offset);
      if (min >= 0n && max <= MAX_ALLOCATION && !hasOrigin(later.offset)) return [later];
    }
    const choice = [...linearOf(pointer).weights].find(
      ([part, weight]) => weight === 1n && part.op === "select" && hasOrigin(part),
    )?.[0];
    if (own >= 0 || choice === undefined) return [named];
    const [bit, yes, no] = choice.args;
    return [
      ...this.#targetsOf(facts, add(subtract(pointer, choice), yes), both(when, bit)),
      ...this.#targetsOf(facts, add(subtract(pointer, choice), no), both(when, not(bit))),
    ];
  }
}

const withOrigin = new WeakMap<Term, boolean>();

function hasOrigin(term: Term): boolean {
  const { op, args } = term;
  if (op !== "sum" && op !== "select") return op === "origin";
  if (!withOrigin.has(term)) withOrigin.set(term, args.slice(op === "select" ? 1 : 0).some(hasOrigin));
  return withOrigin.get(term)!;
}

export function isAt(offset: Term, start: number | bigint, starts: readonly unknown[]): Term {
  return starts.length === 1 ? offset.graph.constant(1) : equal(offset, offset.graph.constant(start));
}

/** Where the places overlap, choosing between words would have each taken apart again for the next. */
export function grainOf(starts: readonly number[]): number {
  return starts.every((start) => (start - starts[0]) % 32 === 0) ? 32 : 1;
}

function unknownCells(graph: Graph, count: number): Cell[] {
  return Array.from({ length: Math.ceil(count / 32) }, () => cellsOf(graph.unknown(UNWRITTEN)))
    .flat()
    .slice(0, count);
}

function put(pages: Map<number, Page>, start: number, cells: readonly Cell[]): void {
  for (let i = 0; i < cells.length;) {
    const number = Math.floor((start + i) / PAGE);
    const page = [...(pages.get(number) ?? Array<undefined>(PAGE))];
    for (let at = (start + i) % PAGE; at < PAGE && i < cells.length; at++) page[at] = cells[i++];
    pages.set(number, page);
  }
}

/** Neighbouring pages that differ go together, since a stored word may lie across two. */
function mergePages(
  bit: Term,
  yes: Region["pages"],
  no: Region["pages"],
  startsAsZeros: boolean,
): Region["pages"] {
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
