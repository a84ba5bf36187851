// How a function is called: its builtins, its arguments and its result.

import { quote } from "../../../support/errors";
import { BUILTIN_NAMES, type BuiltinName } from "../builtins/builtin";
import type { CairoProgram } from "../program";
import { type CairoType, MAX_SIZE, type Members, SCALARS } from "../serde/types";
import type { Memory } from "../vm/memory";
import { Fault, type Felt, type Pointer, segmentOf, type Value } from "../vm/values";
import type { Type } from "./expression";
import type { Cairo0File } from "./file";
import { type Member, membersOf, resolved, sizeOf } from "./identifiers";

const MAX_TYPES = 1000;

type Convention = Pick<CairoProgram, "builtins" | "types" | "enter" | "leave">;

/** `name` is the function's in full. Throws a Fault if it cannot be an entry. */
export function conventionOf(file: Cairo0File, name: string, isMain: boolean): Convention {
  const typeOf = (part: string): Type => ({ kind: "named", name: `${name}.${part}` });
  // The compiler holds `main` to taking and returning just the program's builtins, as implicit arguments or not.
  const builtins = isMain ? file.builtins : membersOf(file, typeOf("ImplicitArgs")).map(builtinOf);
  if (new Set(builtins).size < builtins.length) throw new Fault("it takes a builtin twice");
  const outputAt = builtins.indexOf("output");
  const serde = new Serde(file);
  const inputs = isMain ? [] : serde.members(membersOf(file, typeOf("Args")));
  const result = isMain || outputAt >= 0 ? undefined : serde.type(typeOf("Return"), "its result");
  const returned = isMain ? 0 : sizeOf(file, typeOf("Return"));
  return {
    builtins,
    types: { inputs, output: result },
    enter({ memory }, bases, args) {
      let at = 0;
      const next = (): Felt => {
        if (at === args.length) throw new Fault(`it needs over ${at} felts of arguments`);
        return args[at++];
      };
      const cells: Value[] = [...bases];
      write({ kind: "struct", members: inputs }, next, memory, cells);
      if (at < args.length) throw new Fault(`it takes ${at} felts of arguments, and is given ${args.length}`);
      return cells;
    },
    leave(machine) {
      const { memory, ap } = machine;
      const stops = builtins.map((_, i) => memory.pointer(ap - returned - builtins.length + i));
      if (outputAt >= 0) {
        const { base } = machine.builtins.get("output")!;
        return { stops, output: memory.felts(base, base + memory.cellsOf(segmentOf(base)).length) };
      }
      const output: Felt[] = [];
      if (result !== undefined) read(result, ap - returned, memory, output);
      return { stops, output };
    },
  };
}

function builtinOf({ name }: Member): BuiltinName {
  const builtin = name === "hash_ptr" ? "pedersen" : BUILTIN_NAMES.find((known) => name === `${known}_ptr`);
  if (builtin === undefined) throw new Fault(`its implicit argument ${quote(name)} is not a builtin`);
  return builtin;
}

/** Cairo 0's types as Serde's. */
class Serde {
  #count = 0;

  constructor(readonly file: Cairo0File) {}

  type(of: Type, role: string): CairoType {
    if (++this.#count > MAX_TYPES)
      throw new Fault(`its types hold themselves, or have over ${MAX_TYPES} parts`);
    const type = resolved(this.file, of);
    if (type.kind === "felt") return SCALARS.get("felt")!;
    if (type.kind === "pointer") throw new Fault(`${role} is a pointer with no \`_len\` before it`);
    if (type.kind === "named" && type.name === "starkware.cairo.common.uint256.Uint256")
      return { kind: "u256" };
    const members = this.members(membersOf(this.file, type));
    return type.kind === "tuple" && type.items[0]?.name === undefined
      ? { kind: "tuple", items: members.map(([, item]) => item) }
      : { kind: "struct", members };
  }

  /** `x_len: felt, x: T*` is one array, `x`. */
  members(members: Member[]): Members {
    const merged: Members = [];
    for (const { name, type: of } of members) {
      const [type, last] = [resolved(this.file, of), merged.at(-1)];
      if (type.kind === "pointer" && last?.[0] === `${name}_len` && last[1].kind === "integer") {
        const item = this.type(type.to, `an item of ${quote(name)}`);
        if (isEmpty(item)) throw new Fault(`the items of ${quote(name)} are empty`);
        merged.splice(-1, 1, [name, { kind: "array", item }]);
      } else merged.push([name, this.type(type, quote(name))]);
    }
    return merged;
  }
}

/** Undefined for a felt or an array. */
function partsOf(type: CairoType): readonly CairoType[] | undefined {
  if (type.kind === "u256") return Array<CairoType>(2).fill(SCALARS.get("felt")!);
  if (type.kind === "struct") return type.members.map(([, member]) => member);
  return type.kind === "tuple" ? type.items : undefined;
}

function isEmpty(type: CairoType): boolean {
  return partsOf(type)?.every(isEmpty) ?? false;
}

/** From Serde's felts to cells. An array's items get a segment. */
function write(type: CairoType, next: () => Felt, memory: Memory, cells: Value[]): void {
  const parts = partsOf(type);
  if (parts !== undefined) return parts.forEach((part) => write(part, next, memory, cells));
  const value = next();
  cells.push(value);
  if (type.kind !== "array") return;
  const [start, items] = [memory.addSegment(), [] as Value[]];
  for (let i = 0; i < value; i++) write(type.item, next, memory, items);
  memory.load(start, items);
  cells.push(start);
}

/** From cells to Serde's felts. Gives the address after them. */
function read(type: CairoType, at: Pointer, memory: Memory, felts: Felt[]): Pointer {
  const parts = partsOf(type);
  if (parts !== undefined) return parts.reduce((from, part) => read(part, from, memory, felts), at);
  const value = memory.felt(at);
  if (felts.push(value) > MAX_SIZE) throw new Fault(`its result has over ${MAX_SIZE} felts`);
  if (type.kind !== "array") return at + 1;
  // An empty array is often a null pointer, which is a felt.
  for (let i = 0, item; i < value; i++) item = read(type.item, item ?? memory.pointer(at + 1), memory, felts);
  return at + 2;
}
