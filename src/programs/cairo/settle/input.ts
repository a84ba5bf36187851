// What a run is given: its arguments, and the roots that its tries start from.

import { LemmaError } from "../../../support/errors";
import { parseType, serialize } from "../serde";
import { isRecord } from "../serde/types";
import { feltNamed } from "../state";
import type { Felt } from "../vm/values";
import type { NamedCairo } from "./open";

const FELT = parseType("felt252");
const MAX_ROOTS = 256;

export interface CairoInput {
  readonly args: readonly Felt[];
  /** By label. */
  readonly roots: ReadonlyMap<Felt, Felt>;
}

/** As a request and a job hold it. */
export interface StoredInput {
  readonly args: readonly string[];
  readonly roots: Readonly<Record<string, string>>;
}

/** The arguments are a list, or an object by name. With no types, they are their felts. */
export function readInput(
  { inputs }: Pick<NamedCairo, "inputs">,
  json: unknown = [],
  roots: unknown = {},
): CairoInput {
  if (inputs === undefined) {
    if (Array.isArray(json))
      return {
        args: serialize({ kind: "array", item: FELT, length: json.length }, json, "The input"),
        roots: rootsIn(roots),
      };
    throw new LemmaError(
      "The program's arguments have no types, so its input must be a list of felts.",
      'Give one such as [3, "0x1f"], or set its `inputs` in the config.',
    );
  }
  const named =
    Array.isArray(json) && json.length === inputs.length
      ? Object.fromEntries(inputs.map(([name], i) => [name, json[i]]))
      : json;
  return { args: serialize({ kind: "struct", members: inputs }, named, "The input"), roots: rootsIn(roots) };
}

export function storedInput({ args, roots }: CairoInput): StoredInput {
  return {
    args: args.map(String),
    roots: Object.fromEntries([...roots].map((pair) => pair.map(String) as [string, string])),
  };
}

export function restoredInput({ args, roots }: StoredInput): CairoInput {
  return readInput({}, args, roots);
}

function rootsIn(json: unknown): Map<Felt, Felt> {
  const entries = isRecord(json) ? Object.entries(json) : undefined;
  const roots = new Map(
    entries
      ?.slice(0, MAX_ROOTS)
      .map(([label, root]) => [feltNamed(label, "label"), serialize(FELT, root, "A trie's root")[0]]),
  );
  if (roots.size === entries?.length) return roots;
  throw new LemmaError(
    `The roots are not an object of at most ${MAX_ROOTS} different labels.`,
    'Give one such as { "world": "0x0" }.',
  );
}
