import { LemmaError, quote } from "../../../support/errors";
import { type CairoType, isRecord, MAX_DEPTH, MAX_SIZE, type Members, SCALARS } from "./types";

/** A struct's members, an enum's bare variants, or `{ enum }` with each variant's payload. Order matters in each. */
export type Definition =
  Readonly<Record<string, string>> | readonly string[] | { readonly enum: Readonly<Record<string, string>> };
export type NamedTypes = Readonly<Record<string, Definition>>;

const MAX_TEXT = 4096;
const IDENTIFIER = /^[A-Za-z_]\w{0,255}$/;
const PATH = /^[A-Za-z_]\w*(::\w+)*$/;
const TOKEN = /\w+(?:::\w+)*|\S/g;

// Each takes as many types as it has parameters.
const GENERICS = new Map<string, (...types: CairoType[]) => CairoType>([
  ["Array", (item) => ({ kind: "array", item })],
  ["Span", (item) => ({ kind: "array", item })],
  ["Box", (item) => item],
  [
    "Option",
    // None is null, so an Option right inside another needs a wrapper to keep Some(None) apart from it.
    (item) => ({
      kind: "option",
      item: item.kind === "option" ? { kind: "struct", members: [["Some", item]] } : item,
    }),
  ],
  ["Result", (Ok, Err) => ({ kind: "enum", members: Object.entries({ Ok, Err }) })],
]);

/**
 * Reads a type as Cairo writes it, or a definition that has no name. Only the `named` types that it reaches are read.
 * @example parseType("(u32, Array<Position>)", { Position: { x: "u32", y: "u32" } })
 */
export function parseType(text: string | Definition, named: NamedTypes = {}): CairoType {
  if (!isRecord(named)) throw badDefinition("The list of named types");
  const definitions = new Map(Object.entries(named).map(([name, is]) => [tokensOf(name).join(""), is]));
  const found = new Map<string, CairoType>();
  // Members are read later, from this queue, so that neither a cycle of names nor a long chain of them recurses.
  const unread: [Members, [string, string][]][] = [];

  function define(definition: unknown, subject: string): CairoType {
    const [kind, entries] = entriesOf(definition, subject);
    const members: Members = [];
    unread.push([members, entries]);
    return { kind, members };
  }

  function lookUp(name: string): CairoType | undefined {
    if (!found.has(name) && definitions.has(name))
      found.set(name, define(definitions.get(name), `The type ${quote(name)}`));
    return found.get(name);
  }

  const type = typeof text === "string" ? read(text, lookUp) : define(text, "The type");
  for (const [members, entries] of unread)
    for (const [name, member] of entries) members.push([name, read(member, lookUp)]);
  return type;
}

/** Whether it is one of the core library's types that need no definition, as `core::array::Span::<T>` is. */
export function isBuiltIn(name: string): boolean {
  const short = shortened(tokensOf(name)[0] ?? "");
  return SCALARS.has(short) || GENERICS.has(short);
}

function shortened(path: string): string {
  return /^(core|starknet)::/.test(path) ? path.slice(path.lastIndexOf(":") + 1) : path;
}

function tokensOf(text: string): string[] {
  if (text.length > MAX_TEXT) throw badText(text, `is longer than ${MAX_TEXT} characters`);
  return text.replaceAll("::<", "<").match(TOKEN) ?? [];
}

function entriesOf(definition: unknown, subject: string): ["struct" | "enum", [string, string][]] {
  let kind: "struct" | "enum" = "enum";
  let entries: unknown[][];
  if (Array.isArray(definition)) entries = Array.from(definition, (name: unknown) => [name, "()"]);
  else if (!isRecord(definition)) throw badDefinition(subject);
  else if (isRecord(definition.enum) && Object.keys(definition).length === 1)
    entries = Object.entries(definition.enum);
  else [kind, entries] = ["struct", Object.entries(definition)];
  // A name that is a number would lose its place in a JavaScript object.
  const isSound = ([name, type]: unknown[]): boolean =>
    typeof name === "string" && IDENTIFIER.test(name) && typeof type === "string";
  if (!entries.every(isSound) || new Set(entries.map(([name]) => name)).size < entries.length)
    throw badDefinition(subject);
  return [kind, entries as [string, string][]];
}

function read(text: string, lookUp: (name: string) => CairoType | undefined): CairoType {
  const tokens = tokensOf(text);
  let at = 0;

  function unexpected(wanted: string): LemmaError {
    return badText(
      text,
      `${at < tokens.length ? `has ${quote(tokens[at])}` : "ends"} where ${wanted} is needed`,
    );
  }

  function takes(token: string): boolean {
    return tokens[at] === token && ++at > 0;
  }

  function need(token: string): void {
    if (!takes(token)) throw unexpected(`"${token}"`);
  }

  function listUntil(end: string, depth: number): CairoType[] {
    const items: CairoType[] = [];
    while (!takes(end)) {
      items.push(next(depth + 1));
      if (tokens[at] !== end && !takes(",")) throw unexpected(`"," or "${end}"`);
    }
    return items;
  }

  function next(depth: number): CairoType {
    if (depth > MAX_DEPTH) throw badText(text, `is nested more than ${MAX_DEPTH} deep`);
    while (tokens[at] === "@") at++;
    if (takes("(")) {
      const items = listUntil(")", depth);
      // As in Cairo, `(T)` is T and `(T,)` is a tuple.
      return items.length === 1 && tokens[at - 2] !== "," ? items[0] : { kind: "tuple", items };
    }
    if (takes("[")) {
      const item = next(depth + 1);
      need(";");
      const length = Number(tokens[at]);
      if (!/^\d+$/.test(tokens[at] ?? "") || length > MAX_SIZE)
        throw unexpected(`a length up to ${MAX_SIZE}`);
      at++;
      need("]");
      return { kind: "array", item, length };
    }
    if (!PATH.test(tokens[at] ?? "")) throw unexpected("a type");
    const start = at;
    // An ABI defines each use of a generic type under its whole name, so the parameters need not be read.
    let end = at + 1;
    for (let open = 0; end < tokens.length && (open > 0 || (end === at + 1 && tokens[end] === "<")); end++)
      open += tokens[end] === "<" ? 1 : tokens[end] === ">" ? -1 : 0;
    const name = tokens.slice(start, end).join("");
    const short = shortened(tokens[start]);
    const plain = lookUp(name) ?? (end === start + 1 ? SCALARS.get(short) : undefined);
    at = plain ? end : start + 1;
    if (plain) return plain;
    const generic = GENERICS.get(short);
    if (!generic)
      throw new LemmaError(
        `The type ${quote(name)} is unknown.`,
        `Define it among the named types, or use one of ${[...SCALARS.keys(), ...GENERICS.keys()].join(", ")}.`,
      );
    need("<");
    const types = listUntil(">", depth);
    if (types.length !== generic.length)
      throw badText(text, `gives ${short} ${types.length} parameters, and it takes ${generic.length}`);
    return generic(...types);
  }

  const type = next(0);
  if (at < tokens.length) throw unexpected("its end");
  return type;
}

function badText(text: string, clause: string): LemmaError {
  return new LemmaError(
    `The type ${quote(text)} ${clause}.`,
    'Write it as in Cairo: "(u32, Array<felt252>)".',
  );
}

function badDefinition(subject: string): LemmaError {
  return new LemmaError(
    `${subject} is malformed.`,
    'Write a struct as { x: "u32" }, and an enum as ["Left", "Right"] or { enum: { Circle: "u32", Empty: "()" } }. ' +
      "Each name in it is a Cairo identifier, and stands once.",
  );
}
