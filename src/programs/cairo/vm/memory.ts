// Write-once memory, in segments whose sizes are known only at the end.

import {
  asFelt,
  asPointer,
  Fault,
  type Felt,
  felt,
  moved,
  offsetOf,
  type Pointer,
  pointerTo,
  PRIME,
  segmentOf,
  shown,
  type Value,
} from "./values";

/** A temporary segment has this index or a greater one. */
const TEMPORARY = 2 ** 20;
/** Holes count, since relocation gives each an address. So many felts take about 2 GB. */
export const MAX_CELLS = 2 ** 25;

/** What a builtin does to its segment. */
export interface Rule {
  /** The value that a cell must have, if the others settle it. */
  deduce?(address: Pointer): Value | undefined;
  /** Called once a cell is written. Throws a Fault. */
  validate?(address: Pointer, value: Value): void;
}

interface Segment {
  readonly cells: (Value | undefined)[];
  rule?: Rule;
}

export class Memory {
  readonly #segments: Segment[] = [];
  readonly #temporary: Segment[] = [];
  /** By temporary segment, where it goes. */
  readonly #destinations = new Map<number, Pointer>();
  #cells = 0;

  /** Not counting temporary ones. */
  get segmentCount(): number {
    return this.#segments.length;
  }

  addSegment(): Pointer {
    return this.#add(this.#segments, 0);
  }

  /** It must be given a place with `relocate` before the run ends. */
  addTemporarySegment(): Pointer {
    return this.#add(this.#temporary, TEMPORARY);
  }

  setRule(base: Pointer, rule: Rule): void {
    this.#segmentAt(base).rule = rule;
  }

  /** Up to the last that was written. */
  cellsOf(segment: number): readonly (Value | undefined)[] {
    return this.#segmentAt(pointerTo(segment)).cells;
  }

  get(address: Pointer): Value | undefined {
    const { cells } = this.#segmentAt(address);
    const offset = offsetOf(address);
    const value = offset >= 0 && offset < cells.length ? cells[offset] : undefined;
    return this.#destinations.size > 0 && typeof value === "number" ? this.#followed(value) : value;
  }

  /** As `get`, but a builtin may supply it. */
  find(address: Pointer): Value | undefined {
    const known = this.get(address);
    if (known !== undefined) return known;
    const deduced = this.#segmentAt(address).rule?.deduce?.(address);
    if (deduced !== undefined) this.set(address, deduced);
    return deduced;
  }

  read(address: Pointer): Value {
    const value = this.find(address);
    if (value !== undefined) return value;
    throw new Fault(`the cell ${shown(address)} has no value`);
  }

  felt(address: Pointer): Felt {
    return asFelt(this.read(address));
  }

  pointer(address: Pointer): Pointer {
    return asPointer(this.read(address));
  }

  felts(start: Pointer, end: Pointer): Felt[] {
    if (segmentOf(start) !== segmentOf(end) || end < start)
      throw new Fault(`${shown(start)} to ${shown(end)} is not a run of cells`);
    const felts = [];
    for (let at = start; at < end; at++) felts.push(this.felt(at));
    return felts;
  }

  /** Hints write here too, and every rule takes it that a felt is reduced. So any integer is reduced first. */
  set(address: Pointer, value: Value): void {
    if (typeof value === "bigint") {
      if (value < 0n || value >= PRIME) value = felt(value);
    } else if (!Number.isInteger(value)) throw new Fault("a hint writes neither a felt nor a pointer");
    if (!Number.isInteger(address)) throw new Fault("a hint writes to what is not an address");
    const { cells, rule } = this.#segmentAt(address);
    const offset = offsetOf(address);
    if (offset < 0) throw new Fault(`it writes to ${shown(address)}, before its segment`);
    if (offset < cells.length) {
      const known = cells[offset];
      if (known === value) return;
      if (known !== undefined) {
        if (typeof value === "number" && this.get(address) === this.#followed(value)) return;
        throw new Fault(`the cell ${shown(address)} holds ${shown(known)}, and cannot hold ${shown(value)}`);
      }
    } else {
      if ((this.#cells += offset + 1 - cells.length) > MAX_CELLS)
        throw new Fault(`it needs over ${MAX_CELLS} cells of memory`);
      while (cells.length < offset) cells.push(undefined);
    }
    cells[offset] = value;
    try {
      rule?.validate?.(address, value);
    } catch (error) {
      // A hint may catch this and go on.
      cells[offset] = undefined;
      throw error;
    }
  }

  /** Gives the address after them. */
  load(start: Pointer, values: readonly Value[]): Pointer {
    values.forEach((value, i) => this.set(start + i, value));
    return start + values.length;
  }

  /** From now on, a pointer into that segment is read as one into its destination. Its cells move at the end. */
  relocate(base: Pointer, destination: Pointer): void {
    const segment = segmentOf(base);
    if (segment < TEMPORARY || offsetOf(base) !== 0 || this.#destinations.has(segment))
      throw new Fault(`${shown(base)} is not the start of a temporary segment that has no place yet`);
    const followed = this.#followed(destination);
    if (segmentOf(followed) === segment) throw new Fault("a temporary segment is placed in itself");
    this.#destinations.set(segment, followed);
  }

  /** Where it will be once temporary segments are in their places. */
  placed(pointer: Pointer): Pointer {
    const followed = this.#followed(pointer);
    if (segmentOf(followed) < TEMPORARY) return followed;
    throw new Fault("a temporary segment was given no place");
  }

  /** Moves each temporary segment to its place, and checks that each pointer will have an address. */
  settle(): void {
    for (const { cells } of [...this.#segments, ...this.#temporary])
      for (let i = 0; i < cells.length; i++) {
        const value = cells[i];
        if (typeof value !== "number") continue;
        const placed = this.placed(value);
        if (offsetOf(placed) < 0 || this.#segments[segmentOf(placed)] === undefined)
          throw new Fault(`it keeps a pointer to ${shown(placed)}, which is in no segment`);
        if (placed !== value) cells[i] = placed;
      }
    this.#temporary.forEach(({ cells }, index) =>
      cells
        .splice(0)
        .forEach(
          (value, offset) =>
            value !== undefined && this.set(this.placed(pointerTo(TEMPORARY + index, offset)), value),
        ),
    );
  }

  /** As far as the places given so far lead. The chain is then cut short, so that it is walked once. */
  #followed(pointer: Pointer): Pointer {
    if (segmentOf(pointer) < TEMPORARY) return pointer;
    const chain = [];
    let followed = pointer;
    for (let next; (next = this.#destinations.get(segmentOf(followed))) !== undefined;) {
      chain.push(followed);
      followed = moved(next, offsetOf(followed));
    }
    for (const link of chain) this.#destinations.set(segmentOf(link), moved(followed, -offsetOf(link)));
    return followed;
  }

  #add(list: Segment[], first: number): Pointer {
    if (list.length === TEMPORARY) throw new Fault(`it needs over ${TEMPORARY} segments`);
    return pointerTo(first + list.push({ cells: [], rule: undefined }) - 1);
  }

  #segmentAt(address: Pointer): Segment {
    const index = segmentOf(address);
    const segment = index < TEMPORARY ? this.#segments[index] : this.#temporary[index - TEMPORARY];
    if (segment !== undefined) return segment;
    throw new Fault(`${shown(address)} is in no segment`);
  }
}
