// A frame's memory. Once the free memory pointer is no longer a constant, what is allocated after it is a region of
// its own, with known offsets from an unknown origin. Regions own ranges that do not overlap, and a byte that a
// region does not own, or has not written, is unknown.

import type { Bounds } from "../../../../circuit/int";
import { likelyRanges, resolved } from "../terms/bounds";
import { decide, settled, tightened } from "../terms/facts";
import { add, linearOf, originOf, subtract } from "../terms/linear";
import { any, both, equal, less, not, select } from "../terms/logic";
import { type Facts, rangeOf, rangeOn } from "../terms/range";
import { fixedValue, type Graph, type Term } from "../terms/term";
import { blend, type Bytes, type Cell, cellsOf, join, upTo, zeros } from "./bytes";
import { mergePages, PAGE, type Pages, put, unknownCells } from "./pages";

const FREE_POINTER = 0x40;
/** Solidity's first allocation is at 0x80. */
const RESERVED = 0x80n;
const MAX_ALLOCATION = 2n ** 40n;
/** Of a pointer that is followed one side of its choices at a time. */
const MAX_SIDES = 24;
/** Solidity's pointer to an empty list, and its lowest. */
const ZERO_SLOT = 0x60;
export const OUT_OF_BOUNDS = "uses memory outside the lists and structs that it has made";

/** What memory needs of the path that uses it. */
export interface Scope {
  readonly facts: Facts;
  /** Every value of the target's offset, or undefined if there are too many. `bytes` are moved for each. */
  offsetsOf(target: Target, bytes: number): number[] | undefined;
  /** What holds if the condition does too, or undefined if it cannot. */
  given(facts: Facts, condition: Term): Facts | undefined;
  refusePointer(pointer: Term): never;
  /** Has the circuit enforce a condition on this path. */
  require(condition: Term, why: string): void;
}

interface Region {
  readonly origin: Term;
  /** How many bytes it owns. The last region has no end. */
  readonly size?: Term;
  readonly pages: Pages;
  /** Whether a region that is gone may have written over what this one holds past its size. */
  readonly isStale?: boolean;
}

/** One of the places that a pointer may be a choice between. */
export interface Target {
  readonly when: Term;
  /** The path's, and what `when` adds. */
  readonly facts: Facts;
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
        const pages = x && y ? mergePages(bit, x.pages, y.pages, i === 0) : (x ?? y)!.pages;
        return { origin, size, pages, isStale: !x || !y || x.isStale || y.isStale };
      },
    );
    return isNew ? new Memory(graph, regions).#opened(pointer) : new Memory(graph, regions);
  }

  read(scope: Scope, pointer: Term, count: number): Cell[] {
    let result: Cell[] | undefined;
    for (const { when, facts, region, offset, starts } of this.#placesOf(scope, pointer, count)) {
      const { size, isStale } = this.regions[region];
      // Solidity hashes a string key with its slot just after it, in memory that it has not allocated.
      const isNewest = size === undefined || !(isStale || this.#isWrittenAfter(region));
      const isOwned = isNewest || decide(facts, less(size, add(offset, count))) === false;
      for (const start of starts) {
        const stored = this.#stored(region, start, count);
        const owned = isOwned ? stored : upTo(facts, size, stored, unknownCells(this.graph, count), start);
        // Where the pointer has another value, other things may be here.
        const cells = facts === scope.facts ? owned : eachWord(owned, (word) => resolved(facts, word));
        result = result
          ? blend(both(when, isAt(offset, start, starts)), cells, result, grainOf(starts))
          : cells;
      }
    }
    return result ?? [];
  }

  write(scope: Scope, pointer: Term, { cells, length }: Bytes): Memory {
    const regions = [...this.regions];
    for (const { when, facts, region, offset, starts } of this.#placesOf(scope, pointer, cells.length)) {
      const { size } = regions[region];
      if (size !== undefined && this.#isWrittenAfter(region)) {
        const fits = any(not(less(size, add(offset, length))), equal(length, this.graph.constant(0)));
        scope.require(any(not(when), fits), "writes to memory that it has not allocated");
      }
      const pages = new Map(regions[region].pages);
      regions[region] = { ...regions[region], pages };
      const draft = new Memory(this.graph, regions);
      for (const start of starts) {
        const here = both(when, isAt(offset, start, starts));
        const isPlain = fixedValue(here) === 1n && fixedValue(length) === BigInt(cells.length);
        const old = isPlain ? cells : draft.#stored(region, start, cells.length);
        // No run writes an item over the free pointer, or a string's byte over its length. Both must stay known.
        const isOverPointer =
          region === 0 && start < FREE_POINTER + PAGE && start + cells.length > FREE_POINTER;
        const isOverLength = cells.length === 1 && isCountedFrom(offset, old[0].word);
        if (fixedValue(here) !== 1n && (isOverPointer || isOverLength)) {
          scope.require(not(here), OUT_OF_BOUNDS);
          continue;
        }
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
    if (isAllocation) this.#bound(scope, value);
    const size = isAllocation ? this.#sizeUpTo(value, scope.facts) : undefined;
    if (size === undefined || fixedValue(size) !== undefined)
      return this.write(scope, pointer, { cells: cellsOf(value), length: this.graph.constant(32) });
    return new Memory(this.graph, this.#closed(size)).#opened(add(this.#last.origin, size));
  }

  get #last(): Region {
    return this.regions[this.regions.length - 1];
  }

  #isWrittenAfter(region: number): boolean {
    return this.regions.slice(region + 1).some(({ pages }) => pages.size > 0);
  }

  #freePointer(): Term {
    return join(this.#stored(0, FREE_POINTER, 32));
  }

  /** Undefined unless the pointer is sure to be in the last region. */
  #sizeUpTo(pointer: Term, facts?: Facts): Term | undefined {
    const size = subtract(pointer, this.#last.origin);
    if (!this.#isSize(facts ? rangeOn(facts, size) : rangeOf(size))) return undefined;
    return facts ? tightened(facts, size) : size;
  }

  #isSize({ min, max }: Bounds): boolean {
    return min >= (this.regions.length === 1 ? RESERVED : 0n) && max <= MAX_ALLOCATION;
  }

  /** An allocation whose size comes from a list of lists gets the bounds that it has in any sound run. */
  #bound(scope: Scope, pointer: Term): void {
    const size = subtract(pointer, this.#last.origin);
    if (this.#isSize(rangeOn(scope.facts, size))) return;
    const likely = likelyRanges(scope.facts)(size);
    if (!this.#isSize(likely)) return;
    scope.require(less(size, this.graph.constant(likely.max + 1n)), OUT_OF_BOUNDS);
    scope.require(not(less(size, this.graph.constant(likely.min))), OUT_OF_BOUNDS);
  }

  #closed(size: Term): Region[] {
    const earlier = this.regions.slice(0, -1);
    if (fixedValue(size) !== 0n) return [...earlier, { ...this.#last, size }];
    return this.#last.pages.size === 0 ? earlier : earlier.map((region) => ({ ...region, isStale: true }));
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

  /** A side of the pointer that is no pointer at all is an item past a list's end, which no run may use. */
  #placesOf(scope: Scope, pointer: Term, bytes: number): (Target & { starts: number[] })[] {
    if (bytes === 0) return [];
    const targets = this.#targetsOf(scope, scope.facts, pointer, this.graph.constant(1), bytes === PAGE);
    const isNull = ({ region, offset }: Target): boolean =>
      region === 0 && offset.range.min === offset.range.max && offset.range.min < ZERO_SLOT;
    const skipsNull = targets.some(({ region }) => region > 0);
    const found = targets.map((each) =>
      skipsNull && isNull(each) ? undefined : scope.offsetsOf(each, bytes),
    );
    if (targets.length > 0 && found.every((starts) => starts === undefined)) scope.refusePointer(pointer);
    if (targets.length === 0) scope.require(this.graph.constant(0), OUT_OF_BOUNDS);
    return targets.flatMap((target, i) => {
      const starts = found[i];
      if (starts === undefined) scope.require(not(target.when), OUT_OF_BOUNDS);
      return starts ? { ...target, starts } : [];
    });
  }

  /** A pointer may be a choice between regions. One that names none counts from the start of memory. */
  #targetsOf(scope: Scope, facts: Facts, given: Term, when: Term, isWord: boolean): Target[] {
    const pointer = settled(facts, given);
    if (fixedValue(pointer) !== undefined) return [{ when, facts, region: 0, offset: pointer }];
    const own = this.regions.findIndex(({ origin }) => origin === originOf(pointer));
    const target = (region: number): Target => ({
      ...{ when, facts, region },
      offset: subtract(pointer, this.regions[region].origin),
    });
    const choices = choicesIn(pointer);
    const bySides = (choice: Term): Target[] =>
      [choice.args[0], not(choice.args[0])].flatMap((bit, i) => {
        const there = scope.given(facts, bit);
        const side = add(subtract(pointer, choice), choice.args[i + 1]);
        return there ? this.#targetsOf(scope, there, side, both(when, bit), isWord) : [];
      });
    if (isWord && choices.length > 0 && sidesOf(pointer) <= MAX_SIDES) return bySides(choices[0]);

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
    const choice = own < 0 ? choices.find(hasOrigin) : undefined;
    return choice ? bySides(choice) : [named];
  }
}

const withOrigin = new WeakMap<Term, boolean>();
const sideCounts = new WeakMap<Term, number>();

function hasOrigin(term: Term): boolean {
  const { op, args } = term;
  if (op !== "sum" && op !== "select") return op === "origin";
  if (!withOrigin.has(term)) withOrigin.set(term, args.slice(op === "select" ? 1 : 0).some(hasOrigin));
  return withOrigin.get(term)!;
}

function choicesIn(pointer: Term): Term[] {
  return [...linearOf(pointer).weights].flatMap(([part, weight]) =>
    weight === 1n && part.op === "select" ? part : [],
  );
}

function sidesOf(pointer: Term): number {
  if (!sideCounts.has(pointer)) {
    const counts = choicesIn(pointer).map(({ args }) => sidesOf(args[1]) + sidesOf(args[2]));
    sideCounts.set(
      pointer,
      counts.reduce((a, b) => a * b, 1),
    );
  }
  return sideCounts.get(pointer)!;
}

function isCountedFrom(offset: Term, word: Term): boolean {
  const { weights } = linearOf(offset);
  return [...linearOf(word).weights].some(([part, weight]) => weights.get(part) === weight);
}

function eachWord(cells: readonly Cell[], change: (word: Term) => Term): Cell[] {
  const changed = new Map([...new Set(cells.map(({ word }) => word))].map((word) => [word, change(word)]));
  return cells.map(({ word, index }) => ({ word: changed.get(word)!, index }));
}

export function isAt(offset: Term, start: number | bigint, starts: readonly unknown[]): Term {
  return starts.length === 1 ? offset.graph.constant(1) : equal(offset, offset.graph.constant(start));
}

/** Where the places overlap, choosing between words would have each taken apart again for the next. */
export function grainOf(starts: readonly number[]): number {
  return starts.every((start) => (start - starts[0]) % 32 === 0) ? 32 : 1;
}
