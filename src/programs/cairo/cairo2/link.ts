// Finds the function of each hint in a file, before anything runs.

import { LemmaError, quote } from "../../../support/errors";
import * as z from "../../../support/schema";
import type { CheatcodeHint, NamedHint, UserHint } from "../hints";
import { isRecord } from "../serde/types";
import type { Hint } from "../vm/machine";
import { Fault, felt, type Felt } from "../vm/values";
import { checkInside, feltSchema, malformed, read } from "./file";
import { OWN_HINTS } from "./hints";
import { hint } from "./hints/hint";
import { OLD_UINT256_DIV_MOD } from "./hints/integers";
import { READERS } from "./operands";
import { shortString } from "./text";

const MAX_DEPTH = 32;
const MAX_LISTED = 20;

export interface Linked {
  readonly hints: Map<number, Hint[]>;
  /** By name, where each is. */
  readonly places: ReadonlyMap<string, readonly number[]>;
  readonly advice: string;
}

interface Code {
  readonly bytecode: readonly Felt[];
  readonly hints: readonly (readonly [number, readonly unknown[]])[];
}

/** Of two hints with one name, the later wins, so `given` win over Lemma's. */
export function link(code: Code, given: readonly UserHint[], subject: string): Linked {
  const named = new Map<string, NamedHint>();
  const cheatcodes = new Map<string, CheatcodeHint>();
  for (const known of [...OWN_HINTS, ...given])
    if ("name" in known) named.set(known.name, known);
    else if ("cheatcode" in known) cheatcodes.set(known.cheatcode, known);

  const hints = new Map<number, Hint[]>();
  const places = new Map<string, number[]>();
  const unknown = new Set<string>();
  const sorted = [...code.hints].sort(([a], [b]) => a - b);
  for (const [pc, list] of sorted) {
    checkInside(code.bytecode, pc, "a hint", subject);
    if (hints.has(pc)) throw malformed(subject, `it has two lists of hints at ${pc}`);
    const bound: Hint[] = [];
    hints.set(pc, bound);
    for (const json of list) {
      // One with no fields is its bare name.
      const entries = isRecord(json)
        ? Object.entries(json)
        : typeof json === "string"
          ? [[json, {}] as const]
          : [];
      if (entries.length !== 1) throw malformed(subject, `a hint at ${pc} has no name, or more than one`);
      const [[name, fields]] = entries;
      const owner = `${subject}, in its hint ${quote(name)} at ${pc},`;
      let [found, label] = [named.get(name), `the hint ${quote(name)}`];
      if (name === "Uint256DivMod" && isRecord(fields) && "extra0" in fields && OWN_HINTS.includes(found!))
        found = OLD_UINT256_DIV_MOD;
      if (found === undefined && name === "Cheatcode") {
        const { selector } = read(z.object({ selector: feltSchema }), fields, owner);
        const cheatcode = shortString(selector) ?? `0x${selector.toString(16)}`;
        const answer = cheatcodes.get(cheatcode);
        [found, label] = [answer && asNamed(answer), `the cheatcode ${quote(cheatcode)}`];
      }
      if (found === undefined) unknown.add(label);
      else bound.push(bind(found, fields, owner));
      if (!places.has(name)) places.set(name, []);
      places.get(name)!.push(pc);
    }
  }
  if (unknown.size > 0) {
    const more = unknown.size > MAX_LISTED ? `, and ${unknown.size - MAX_LISTED} more` : "";
    throw new LemmaError(
      `${subject} uses what Lemma does not know: ${[...unknown].slice(0, MAX_LISTED).join(", ")}${more}.`,
      "Write each with `defineHint`, in the module that the program's `hints` names.",
    );
  }
  return { hints, places, advice: JSON.stringify(canonical(sorted, 0, subject)) };
}

function bind(found: NamedHint, fields: unknown, owner: string): Hint {
  const shape = Object.fromEntries(Object.entries(found.schema).map(([name, kind]) => [name, READERS[kind]]));
  const readers = Object.entries(read(z.object(shape), fields, owner));
  return (machine) => {
    const operands: Record<string, unknown> = {};
    for (const [name, reader] of readers) operands[name] = reader(machine);
    found.run(operands, machine);
  };
}

function asNamed(answer: CheatcodeHint): NamedHint {
  return hint(
    "Cheatcode",
    { input_start: "pointer", input_end: "pointer", output_start: "cell", output_end: "cell" },
    ({ input_start, input_end, output_start, output_end }, machine) => {
      const { memory } = machine;
      const input = memory.felts(input_start, input_end);
      machine.spend(input.length);
      // Before any write, since it may wait and be asked again.
      const output: unknown = answer.run(input, machine);
      if (!Array.isArray(output) || Array.from<unknown>(output).some((item) => typeof item !== "bigint"))
        throw new Fault(`the cheatcode ${answer.cheatcode} does not give a list of bigints`);
      const start = memory.addSegment();
      memory.set(output_start, start);
      memory.set(output_end, memory.load(start, output.map(felt)));
    },
  );
}

/** With its keys in order. */
function canonical(json: unknown, depth: number, subject: string): unknown {
  if (depth > MAX_DEPTH) throw malformed(subject, `its hints are nested over ${MAX_DEPTH} deep`);
  if (Array.isArray(json)) return json.map((item) => canonical(item, depth + 1, subject));
  if (!isRecord(json)) return json;
  const keys = Object.keys(json).sort();
  return Object.fromEntries(keys.map((key) => [key, canonical(json[key], depth + 1, subject)]));
}
