// A Cairo 0 program, from the JSON that cairo-compile writes.

import { LemmaError, quote } from "../../../support/errors";
import type { UserHint } from "../hints";
import type { CairoProgram } from "../program";
import type { Hint } from "../vm/machine";
import { Fault } from "../vm/values";
import { conventionOf } from "./entry";
import { type Cairo0File, readCairo0File } from "./file";
import { libraryHint, normalised } from "./hints";
import { identifierOf } from "./identifiers";
import { idsAt } from "./ids";
import { explain, placeOf } from "./messages";
import { scopesOf } from "./scopes";

const MAX_LISTED = 20;

interface Options {
  /** A function's name, in full or from the main scope. */
  readonly entry?: string;
  readonly hints?: readonly UserHint[];
}

/** `json` must keep the digits of large numbers, as strings. `subject` starts each message. */
export function loadCairo0(
  json: unknown,
  { entry = "main", hints = [] }: Options,
  subject: string,
): CairoProgram {
  const file = readCairo0File(json, subject);
  const scope = `${file.main_scope ?? "__main__"}.`;
  try {
    const found = identifierOf(file, scope + entry) ?? identifierOf(file, entry);
    if (found?.type !== "function" || found.pc === undefined || found.pc >= file.data.length) {
      const names = Object.keys(file.identifiers).filter(
        (name) => name.startsWith(scope) && file.identifiers[name].type === "function",
      );
      throw new LemmaError(
        `${subject} has no function ${quote(entry)}.`,
        names.length === 0
          ? "Compile one with it."
          : `Set \`entry\` to one of ${listed(names, (name) => quote(name.slice(scope.length)))}.`,
      );
    }
    const isMain = found.name === identifierOf(file, `${scope}main`)?.name;
    const convention = conventionOf(file, found.name, isMain);
    return {
      ...convention,
      format: "cairo0",
      code: file.data,
      entry: found.pc,
      hints: hintsOf(file, hints, subject),
      advice: adviceOf(file, found.name, isMain),
      leave(machine) {
        if (scopesOf(machine).length > 1) throw new Fault("a hint enters a scope that none leaves");
        return convention.leave(machine);
      },
      placeOf: (pc) => placeOf(file, pc),
      explain: (machine) => explain(file, machine),
    };
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    throw new LemmaError(
      `${subject} cannot start at ${quote(entry)}: ${error.message}.`,
      "Call it from a function that takes and returns only builtins, felts, structs, and arrays as in `x_len: felt, x: felt*`.",
    );
  }
}

/** Each must be known, even one that the entry seems never to reach, since a program may jump anywhere. */
function hintsOf(file: Cairo0File, given: readonly UserHint[], subject: string): Map<number, Hint[]> {
  const own = new Map(
    given.flatMap((hint) => ("text" in hint ? [[normalised(hint.text), hint.run.bind(hint)]] : [])),
  );
  const unknown = new Map<string, [pc: number, index: number]>();
  const hints = new Map<number, Hint[]>();
  for (const [pc, sites] of Object.entries(file.hints)) {
    const found = sites.map((site, i): Hint => {
      const text = normalised(site.code);
      const run = own.get(text) ?? libraryHint(text);
      if (run === undefined && !unknown.has(text)) unknown.set(text, [+pc, i]);
      const idsOf = idsAt(file, site);
      return (machine) => run!(idsOf(machine), machine);
    });
    hints.set(+pc, found);
  }
  if (unknown.size === 0) return hints;
  const each = listed(
    [...unknown],
    ([text, [pc, i]]) => `${quote(text)} at ${placeOf(file, pc, i) ?? `pc ${pc}`}`,
  );
  throw new LemmaError(
    `${subject} has ${unknown.size === 1 ? "an unknown hint" : `${unknown.size} unknown hints`}: ${each}.`,
    "Lemma runs no Python. Write each with `defineHint({ text, run })`, and list it in the program's `hints`.",
  );
}

/** The identifiers decide what `ids` means to a hint, and also how the entry's arguments and result are laid out. */
function adviceOf(file: Cairo0File, entry: string, isMain: boolean): string {
  const { hints, identifiers, reference_manager } = file;
  return JSON.stringify([entry, isMain, hints, identifiers, reference_manager], (key, value: unknown) => {
    if (key === "code" && typeof value === "string") return normalised(value);
    // A long number comes as a string from one reader, and as a number from another.
    if (typeof value === "number") return String(value);
    if (!(value instanceof Object) || Array.isArray(value)) return value;
    return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
  });
}

function listed<T>(items: T[], show: (item: T) => string): string {
  return items.slice(0, MAX_LISTED).map(show).join(", ") + (items.length > MAX_LISTED ? ", …" : "");
}
