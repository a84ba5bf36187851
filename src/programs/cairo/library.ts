// hardhat-lemma/cairo: hints of your own. They see less of the VM than Lemma's do, so that the rest may change.

import { defineHint as define, type HintSchema, type Ids, type Operands } from "./hints";
import type { Felt, Pointer, Value } from "./vm/values";

export type { Ids };

/** A felt is a bigint. A pointer is a number, which `+` moves. A cell is written once, and a read of none fails. */
export interface Memory {
  read(address: Pointer): Value;
  felt(address: Pointer): Felt;
  pointer(address: Pointer): Pointer;
  felts(start: Pointer, end: Pointer): Felt[];
  set(address: Pointer, value: Value): void;
  /** Gives the address after them. */
  load(start: Pointer, values: readonly Value[]): Pointer;
  addSegment(): Pointer;
}

export interface Vm {
  readonly memory: Memory;
  readonly ap: Pointer;
  readonly fp: Pointer;
}

interface DefineHint {
  /** A Cairo 2 hint, found by its name. */
  <const Schema extends HintSchema>(hint: {
    name: string;
    schema: Schema;
    run(operands: Operands<Schema>, vm: Vm): void;
  }): object;
  /** A Cairo 0 hint, found by its Python text. */
  (hint: { text: string; run(ids: Ids, vm: Vm): void }): object;
  /** What a Cairo 2 program gets from `starknet::testing::cheatcode::<'name'>(input)`. */
  (hint: { cheatcode: string; run(input: readonly Felt[], vm: Vm): readonly Felt[] }): object;
}

/**
 * @example
 * defineHint({
 *   name: "Half",
 *   schema: { value: "felt", dst: "cell" },
 *   run: ({ value, dst }, { memory }) => memory.set(dst, value / 2n),
 * });
 * defineHint({ cheatcode: "half", run: ([x]) => [x / 2n] });
 * defineHint({ text: "ids.half = ids.x // 2", run: (ids) => ids.set("half", ids.felt("x") / 2n) });
 */
export const defineHint: DefineHint = define;
