import { LemmaError, quote } from "../../../support/errors";
import { type Definition, isBuiltIn, type NamedTypes } from "./parse";
import { isRecord } from "./types";

export interface AbiFunction {
  /** By name and in order, so `parseType(inputs, named)` reads them as a struct. */
  readonly inputs: Readonly<Record<string, string>>;
  /** One type, or none. */
  readonly outputs: readonly string[];
}

export interface AbiTypes {
  readonly named: NamedTypes;
  /** With those of its interfaces, its constructor and its L1 handlers. */
  readonly functions: ReadonlyMap<string, AbiFunction>;
}

type Entry = Record<string, unknown> & { type: string };

/** Takes a Starknet ABI as a list, or as the JSON text that a node gives. `parseType` checks the types themselves. */
export function typesFromAbi(abi: unknown): AbiTypes {
  const named = new Map<string, Definition>();
  const functions = new Map<string, AbiFunction>();
  const entries = entriesOf(typeof abi === "string" ? parsed(abi) : abi, "it").flatMap((entry) =>
    entry.type === "interface" ? entriesOf(entry.items, "an interface") : [entry],
  );
  for (const entry of entries) {
    const { type, name } = entry;
    const isType = type === "struct" || type === "enum";
    if (!isType && !["function", "constructor", "l1_handler"].includes(type)) continue;
    if (typeof name !== "string") throw badAbi(`a ${type} entry has no name`);
    const owner = quote(name);
    if ((isType ? named : functions).has(name)) throw badAbi(`it defines ${owner} twice`);
    if (!isType) {
      const outputs = entriesOf(entry.outputs ?? [], owner).map((output) => output.type);
      functions.set(name, { inputs: membersOf(entry.inputs, owner), outputs });
    } else if (!/^core::/.test(name) || !isBuiltIn(name))
      named.set(
        name,
        type === "enum" ? { enum: membersOf(entry.variants, owner) } : membersOf(entry.members, owner),
      );
  }
  return { named: Object.fromEntries(named), functions };
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw badAbi("it is not JSON");
  }
}

function entriesOf(list: unknown, owner: string): Entry[] {
  if (Array.isArray(list) && list.every((entry) => isRecord(entry) && typeof entry.type === "string"))
    return list as Entry[];
  throw badAbi(`${owner} needs a list of entries, each with a type`);
}

function membersOf(list: unknown, owner: string): Record<string, string> {
  const members = new Map<string, string>();
  for (const { name, type } of entriesOf(list, owner)) {
    if (typeof name !== "string" || members.has(name))
      throw badAbi(`${owner} has a missing or repeated name`);
    members.set(name, type);
  }
  return Object.fromEntries(members);
}

function badAbi(clause: string): LemmaError {
  return new LemmaError(
    `The ABI is malformed: ${clause}.`,
    "Use the `abi` of a contract class that Scarb built.",
  );
}
