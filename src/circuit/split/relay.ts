// The values that pass from part to part while a split circuit is solved.

import type { Assignment } from "../assignment";
import { reduce } from "../field";
import type { Front } from "../statement";
import { solve } from "../witness";
import type { Part } from "./part";

export class Relay {
  /** As `Wiring` lays them out. */
  readonly #slots: bigint[];
  readonly #firstRetained: number;
  /** The whole circuit's signals, and then the links. */
  readonly #signals: bigint[] = [];

  constructor(
    inputs: readonly bigint[],
    readonly linkSalts: readonly bigint[],
  ) {
    this.#slots = [...inputs, ...linkSalts];
    this.#firstRetained = this.#slots.length;
  }

  /** Takes the parts in their order. Fails as `solve` does. */
  solve({ circuit, reads, writes, signals }: Part): Assignment {
    const assignment = solve(
      circuit,
      reads.map((slot) => this.#slots[slot]),
    );
    assignment.publicSignals().forEach((signal, i) => (this.#signals[signals[i]] = signal));
    writes.forEach(
      (slot, i) => (this.#slots[slot] = reduce(circuit.field, assignment.get(signals.length + 1 + i))),
    );
    return assignment;
  }

  /** Once every part is solved. */
  finish(): { front: Front; links: bigint[] } {
    const count = this.#signals.length - this.linkSalts.length;
    const front = {
      publicSignals: () => this.#signals.slice(0, count),
      get: (wire: number) =>
        wire <= count ? this.#signals[wire - 1] : this.#slots[this.#firstRetained + wire - count - 1],
    };
    return { front, links: this.#signals.slice(count) };
  }
}
