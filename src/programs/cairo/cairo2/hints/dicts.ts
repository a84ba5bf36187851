// A dict is a segment of accesses, each a key, the value before and the value after. To squash it, the code visits the
// keys in rising order, and each key's accesses in turn.

import type { Machine } from "../../vm/machine";
import { Fault, type Felt, moved, type Pointer, segmentOf, shown, type Value } from "../../vm/values";
import { bit, hint } from "./hint";

const ACCESS = 3;

interface Dict {
  /** Its place in the arena's list. */
  readonly index: Felt;
  readonly values: Map<Felt, Value>;
}

interface Dicts {
  /** An executable ends by placing each dict after the one before, so all but the first are temporary segments. */
  areJoined: boolean;
  readonly bySegment: Map<number, Dict>;
  /** What the squash has yet to visit. In both lists the current one is the last. */
  keys: { readonly key: Felt; readonly accesses: number[] }[];
}

const noDicts = (): Dicts => ({ areJoined: false, bySegment: new Map(), keys: [] });

export function dictsOf(machine: Machine): Dicts {
  return machine.kept(noDicts);
}

function dictAt(machine: Machine, pointer: Pointer): Dict {
  const dict = dictsOf(machine).bySegment.get(segmentOf(pointer));
  if (dict === undefined) throw new Fault(`${shown(pointer)} is not in a dict`);
  return dict;
}

function valueAt(machine: Machine, pointer: Pointer, key: Felt): Value {
  return dictAt(machine, pointer).values.get(key) ?? 0n;
}

function current<T>(list: readonly T[]): T {
  if (list.length === 0) throw new Fault("it squashes more of a dict than there is");
  return list[list.length - 1];
}

function accessesLeft(machine: Machine): number[] {
  return current(dictsOf(machine).keys).accesses;
}

export const DICT_HINTS = [
  // Before the pointer are the arena's list, of three cells a dict, and the counts of those made and squashed.
  hint("AllocFelt252Dict", { segment_arena_ptr: "pointer" }, ({ segment_arena_ptr: arena }, machine) => {
    const { memory } = machine;
    const { areJoined, bySegment } = dictsOf(machine);
    const place = moved(memory.pointer(arena - 3), 3n * memory.felt(arena - 2));
    const start = areJoined && bySegment.size > 0 ? memory.addTemporarySegment() : memory.addSegment();
    bySegment.set(segmentOf(start), { index: BigInt(bySegment.size), values: new Map() });
    memory.set(place, start);
  }),
  hint("Felt252DictEntryInit", { dict_ptr: "pointer", key: "felt" }, ({ dict_ptr, key }, machine) =>
    machine.memory.set(dict_ptr + 1, valueAt(machine, dict_ptr, key)),
  ),
  hint("Felt252DictEntryUpdate", { dict_ptr: "pointer", value: "value" }, ({ dict_ptr, value }, machine) => {
    dictAt(machine, dict_ptr).values.set(machine.memory.felt(dict_ptr - ACCESS), value);
  }),
  hint("Felt252DictRead", { dict_ptr: "pointer", key: "felt", value_dst: "cell" }, (o, machine) =>
    machine.memory.set(o.value_dst, valueAt(machine, o.dict_ptr, o.key)),
  ),
  hint("Felt252DictWrite", { dict_ptr: "pointer", key: "felt", value: "value" }, (o, machine) => {
    machine.memory.set(o.dict_ptr + 1, valueAt(machine, o.dict_ptr, o.key));
    dictAt(machine, o.dict_ptr).values.set(o.key, o.value);
  }),
  hint("GetSegmentArenaIndex", { dict_end_ptr: "pointer", dict_index: "cell" }, (o, machine) =>
    machine.memory.set(o.dict_index, dictAt(machine, o.dict_end_ptr).index),
  ),
  hint(
    "InitSquashData",
    { dict_accesses: "pointer", n_accesses: "felt", big_keys: "cell", first_key: "cell" },
    ({ dict_accesses, n_accesses, big_keys, first_key }, machine) => {
      const { memory } = machine;
      const byKey = new Map<Felt, number[]>();
      for (let i = 0; i < n_accesses; i++) {
        machine.spend(1);
        const key = memory.felt(dict_accesses + i * ACCESS);
        if (!byKey.has(key)) byKey.set(key, []);
        byKey.get(key)!.push(i);
      }
      const keys = [...byKey].map(([key, accesses]) => ({ key, accesses: accesses.reverse() }));
      dictsOf(machine).keys = keys.sort((a, b) => (a.key < b.key ? 1 : -1));
      memory.set(first_key, current(keys).key);
      memory.set(big_keys, bit(keys[0].key >= 2n ** 128n));
    },
  ),
  hint("GetCurrentAccessIndex", { range_check_ptr: "pointer" }, (o, machine) =>
    machine.memory.set(o.range_check_ptr, BigInt(current(accessesLeft(machine)))),
  ),
  hint("ShouldSkipSquashLoop", { should_skip_loop: "cell" }, (o, machine) =>
    machine.memory.set(o.should_skip_loop, bit(accessesLeft(machine).length <= 1)),
  ),
  hint("GetCurrentAccessDelta", { index_delta_minus1: "cell" }, (o, machine) => {
    const accesses = accessesLeft(machine);
    const done = accesses.pop()!;
    machine.memory.set(o.index_delta_minus1, BigInt(current(accesses) - done - 1));
  }),
  hint("ShouldContinueSquashLoop", { should_continue: "cell" }, (o, machine) =>
    machine.memory.set(o.should_continue, bit(accessesLeft(machine).length > 1)),
  ),
  hint("GetNextDictKey", { next_key: "cell" }, (o, machine) => {
    const { keys } = dictsOf(machine);
    keys.pop();
    machine.memory.set(o.next_key, current(keys).key);
  }),
];
