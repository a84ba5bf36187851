// dict, default_dict and squash_dict. A dictionary is a log of accesses, each a key, its old value and its new.

import type { Ids } from "../../hints";
import type { Machine } from "../../vm/machine";
import { type Felt, felt, type Pointer, segmentOf, shown, type Value } from "../../vm/values";
import { scopeOf, scopesOf } from "../scopes";
import { bit, BOUND, counted, given, insist, positionsOf, type Table } from "./common";

const ACCESS_CELLS = 3;

interface Dict {
  readonly values: Map<Value, Value>;
  readonly fallback?: Value;
  /** Of its log. */
  end: Pointer;
}

interface Squash {
  /** The keys still to do, the next last, each with the positions of its accesses. */
  readonly waiting: [Felt, number[]][];
  /** Of the key in hand, how many accesses it has, and those not yet visited, the next last. */
  count: number;
  positions: number[];
  position: number;
}

interface Variables {
  /** A user's hint may set it. */
  initial_dict: Map<Value, Value>;
  squash: Squash;
}

/** By segment. */
const noDicts = (): Map<number, Dict> => new Map();

/** Gives the start of its log. */
function newDict(machine: Machine, values: Map<Value, Value>, fallback?: Value): Pointer {
  const end = machine.memory.addSegment();
  machine.kept(noDicts).set(segmentOf(end), { values, fallback, end });
  return end;
}

function dictAt(ids: Ids, machine: Machine, path: string): Dict {
  const pointer = ids.pointer(path);
  const dict = machine.kept(noDicts).get(segmentOf(pointer));
  insist(dict?.end === pointer, () => `${shown(pointer)} is not the end of a dictionary`);
  return dict;
}

/** Gives the key's value, and then changes it to that of the variable `next`, if any. */
function access(ids: Ids, machine: Machine, next?: string): Value {
  const [dict, key] = [dictAt(ids, machine, "dict_ptr"), ids.get("key")];
  const value = dict.values.get(key) ?? dict.fallback;
  insist(value !== undefined, () => `a dictionary has no key ${shown(key)}`);
  // A default that was read is an entry from then on, and so outlasts a squash.
  dict.values.set(key, next === undefined ? value : ids.get(next));
  dict.end += ACCESS_CELLS;
  return value;
}

const squashOf = (machine: Machine): Squash => given(scopeOf<Variables>(machine).squash, "squash under way");
const unfinished = (): string => "squash_dict loses count of its accesses";

function nextKey(squash: Squash): Felt {
  const [key, positions] = given(squash.waiting.pop(), "key left to squash");
  Object.assign(squash, { positions, count: positions.length });
  return key;
}

/** Gives how far it moved. */
function nextAccess(squash: Squash): bigint {
  const from = squash.position;
  squash.position = given(squash.positions.pop(), "access left to squash");
  return BigInt(squash.position - from);
}

export const DICTS: Table = {
  // dict_new
  hc205276c(_, machine) {
    const scope = scopeOf<Variables>(machine);
    const values = scope.initial_dict;
    insist(values instanceof Map, () => "dict_new needs a hint before it that sets `initial_dict` to a Map");
    const entries = Array.from(
      values,
      (entry) => entry.map((it) => (typeof it === "bigint" ? felt(it) : it)) as typeof entry,
    );
    machine.memory.set(machine.ap, newDict(machine, new Map(entries)));
    scope.initial_dict = undefined;
  },
  // default_dict_new
  h3222337a: (ids, machine) =>
    machine.memory.set(machine.ap, newDict(machine, new Map(), ids.get("default_value"))),
  // dict_read
  h6b7cbab3: (ids, machine) => ids.set("value", access(ids, machine)),
  // dict_write
  h36afb605: (ids, machine) => ids.set("dict_ptr.prev_value", access(ids, machine, "new_value")),
  // dict_update
  h71b22c0c(ids, machine) {
    const [value, claimed] = [access(ids, machine, "new_value"), ids.get("prev_value")];
    insist(value === claimed, () => `dict_update finds ${shown(value)}, not ${shown(claimed)}`);
  },
  // dict_squash
  hf3c1c4bb(ids, machine) {
    const { values } = dictAt(ids, machine, "dict_accesses_end");
    machine.spend(values.size / 16);
    scopesOf(machine).push({ initial_dict: new Map(values) });
  },
  h197bad98(ids, machine) {
    dictAt(ids, machine, "squashed_dict_start").end = ids.pointer("squashed_dict_end");
  },
  // squash_dict
  ha2da4882(ids, machine) {
    insist(ids.felt("ptr_diff") % BigInt(ACCESS_CELLS) === 0n, () => "a dictionary ends within an access");
    const [start, length] = [ids.pointer("dict_accesses"), counted(machine, ids.felt("n_accesses"))];
    machine.spend(length);
    const keys = Array.from({ length }, (_, i) => machine.memory.felt(start + ACCESS_CELLS * i));
    const squash = { waiting: [...positionsOf(keys)].reverse(), count: 0, positions: [], position: 0 };
    scopeOf<Variables>(machine).squash = squash;
    ids.set("big_keys", bit(keys.some((key) => key >= BOUND)));
    ids.set("first_key", nextKey(squash));
  },
  // squash_dict_inner
  h6eca5769(ids, machine) {
    const squash = Object.assign(squashOf(machine), { position: 0 });
    machine.memory.set(ids.pointer("range_check_ptr"), nextAccess(squash));
  },
  hee4f1fc4: (ids, machine) => ids.set("should_skip_loop", bit(squashOf(machine).positions.length === 0)),
  h31f7f1e3: (ids, machine) => ids.set("loop_temps.index_delta_minus1", nextAccess(squashOf(machine)) - 1n),
  h22837f7c: (ids, machine) =>
    ids.set("loop_temps.should_continue", bit(squashOf(machine).positions.length > 0)),
  h46a3a9fc: (_, machine) => insist(squashOf(machine).positions.length === 0, unfinished),
  he14e77a8: (ids, machine) =>
    insist(ids.felt("n_used_accesses") === BigInt(squashOf(machine).count), unfinished),
  h1dc9d2e7: (_, machine) => insist(squashOf(machine).waiting.length === 0, unfinished),
  h17d0fd5f: (ids, machine) => ids.set("next_key", nextKey(squashOf(machine))),
};
