// find_element, set and usort.

import type { Ids } from "../../hints";
import type { Machine } from "../../vm/machine";
import { asFelt, type Felt, moved, shown, subtract, type Value } from "../../vm/values";
import { scopeOf, scopesOf } from "../scopes";
import { bit, cellsAt, counted, given, insist, positionsOf, type Table } from "./common";

interface Sort {
  all: Map<Felt, number[]>;
  /** Of the value in hand, the next last. */
  positions: number[];
  passed: number;
}

function elementSize(ids: Ids): Felt {
  const size = ids.felt("elm_size");
  insist(size > 0n, () => "an element has a size of 0");
  return size;
}

/** Sets `index` to that of the first element whose key fits, or to their count. Gives whether that key is the one. */
function search(ids: Ids, machine: Machine, fits: (found: Value, key: Value) => boolean): boolean {
  const [size, count, key] = [elementSize(ids), ids.felt("n_elms"), ids.get("key")];
  let [index, found] = [0n, undefined as Value | undefined];
  // An empty array may be a null pointer.
  for (const start = count > 0n ? ids.pointer("array_ptr") : 0; index < count; index++) {
    machine.spend(0.1);
    if (fits((found = machine.memory.read(moved(start, index * size))), key)) break;
  }
  ids.set("index", index);
  return found === key;
}

const isNotLess = (found: Value, key: Value): boolean => asFelt(found) >= asFelt(key);
const positionsLeft = (machine: Machine): number[] =>
  given(scopeOf<Sort>(machine).positions, "value being sorted");

export const SEARCH: Table = {
  // find_element
  h1085b4fc: (ids, machine) =>
    insist(
      search(ids, machine, (found, key) => found === key),
      () => `find_element finds no key ${shown(ids.get("key"))}`,
    ),
  // search_sorted_lower
  h72982071: (ids, machine) => search(ids, machine, isNotLess),
  // search_sorted_optimistic
  h62603dd8: (ids, machine) => ids.set("exists", bit(search(ids, machine, isNotLess))),
  // set_add
  h6ef74515(ids, machine) {
    const element = cellsAt(machine, ids.pointer("elm_ptr"), counted(machine, elementSize(ids)));
    const start = ids.pointer("set_ptr");
    const end = start + counted(machine, asFelt(subtract(ids.pointer("set_end_ptr"), start)));
    let at = start;
    while (at < end && element.some((value, i) => machine.memory.read(at + i) !== value))
      at += element.length;
    if (at < end) ids.set("index", BigInt((at - start) / element.length));
    ids.set("is_elm_in_set", bit(at < end));
  },
  // usort
  hf9049c7c: (_, machine) => scopesOf(machine).push({}),
  h11faa6f6(ids, machine) {
    const { memory } = machine;
    const length = counted(machine, ids.felt("input_len"));
    machine.spend(length);
    const all = positionsOf(length > 0 ? cellsAt(machine, ids.pointer("input"), length).map(asFelt) : []);
    scopeOf<Sort>(machine).all = all;
    const [output, multiplicities] = [memory.addSegment(), memory.addSegment()];
    memory.load(output, [...all.keys()]);
    memory.load(
      multiplicities,
      Array.from(all.values(), (positions) => BigInt(positions.length)),
    );
    ids.set("output_len", BigInt(all.size));
    ids.set("output", output);
    ids.set("multiplicities", multiplicities);
  },
  // verify_usort
  h0fb43807(ids, machine) {
    const scope = scopeOf<Sort>(machine);
    scope.positions = given(scope.all, "sort under way").get(ids.felt("value")) ?? [];
    scope.passed = 0;
  },
  // verify_multiplicity
  hb00be9b4: (_, machine) =>
    insist(positionsLeft(machine).length === 0, () => "usort loses count of a value"),
  h7b4ea1cc(ids, machine) {
    const [scope, position] = [
      scopeOf<Sort>(machine),
      given(positionsLeft(machine).pop(), "position left to sort"),
    ];
    ids.set("next_item_index", BigInt(position - scope.passed!));
    scope.passed = position + 1;
  },
};
