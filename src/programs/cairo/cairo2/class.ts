// One entry point of a Starknet contract, compiled to CASM. Nothing here is Starknet, so it may make no system call.

import { keccak_256 } from "@noble/hashes/sha3.js";
import { LemmaError, quote } from "../../../support/errors";
import * as z from "../../../support/schema";
import type { UserHint } from "../hints";
import type { CairoProgram } from "../program";
import { type AbiFunction, type NamedTypes, parseType, typesFromAbi } from "../serde";
import { RET } from "../vm/instruction";
import { type Felt, PRIME } from "../vm/values";
import { builtinsSchema, checkInside, codeFields, integerSchema, read } from "./file";
import { link } from "./link";
import { panicWith } from "./text";

/** With builtins that cost nothing, it outlasts any limit on steps. */
const GAS = 2n ** 63n - 1n;
/** More than any compiler so far reads. */
const COSTS = 16;

const entries = z
  .array(z.object({ selector: integerSchema, offset: z.int(), builtins: builtinsSchema }))
  .optional();
const schema = z.object({
  prime: integerSchema.refine((prime) => prime === PRIME, { error: "expected 2^251 + 17 × 2^192 + 1" }),
  ...codeFields,
  entry_points_by_type: z.object({ EXTERNAL: entries, L1_HANDLER: entries, CONSTRUCTOR: entries }),
});

export function loadClass(
  json: unknown,
  options: { readonly entry?: string; readonly hints?: readonly UserHint[] },
  subject: string,
  abi?: unknown,
): CairoProgram {
  const file = read(schema, json, subject);
  const { functions, named } = typesFromAbi(abi ?? []);
  const names = new Map([...functions.keys()].map((name) => [selectorOf(name), name]));
  const { EXTERNAL = [], L1_HANDLER = [], CONSTRUCTOR = [] } = file.entry_points_by_type;
  const all = [...EXTERNAL, ...L1_HANDLER, ...CONSTRUCTOR];
  const { entry } = options;
  const wanted =
    entry === undefined ? undefined : /^(0x[\da-f]+|\d+)$/i.test(entry) ? BigInt(entry) : selectorOf(entry);
  const found =
    wanted === undefined
      ? EXTERNAL.length > 0
        ? EXTERNAL
        : all
      : all.filter((it) => it.selector === wanted);
  if (found.length !== 1) {
    const listed = all
      .slice(0, 50)
      .map(({ selector }) => names.get(selector) ?? `0x${selector.toString(16)}`);
    throw new LemmaError(
      `${subject} has ${found.length > 1 ? "more than one" : "no"} entry point${entry === undefined ? "" : ` ${quote(entry)}`}.`,
      all.length > 0
        ? `Set \`entry\` to the name or the selector of one of ${listed.map(quote).join(", ")}.`
        : "Give it an external function.",
    );
  }
  const [{ selector, offset, builtins }] = found;
  checkInside(file.bytecode, offset, "its entry point", subject);
  const { hints, advice } = link(file, options.hints ?? [], subject);
  // The code learns its own pc by calling a `ret` at its end, and finds a pointer to the builtins' costs after that.
  const code = [...file.bytecode, RET];
  const described = functions.get(names.get(selector) ?? "");

  return {
    format: "class",
    code,
    entry: offset,
    builtins,
    hints,
    advice,
    types: described && typesOf(described, named),
    enter({ memory }, bases, args) {
      const pointers = bases.map((base, i) =>
        // An arena starts with its list of dicts, and how many were made and squashed.
        builtins[i] === "segment_arena" ? memory.load(base, [memory.addSegment(), 0n, 0n]) : base,
      );
      const [system, costs, calldata] = [memory.addSegment(), memory.addSegment(), memory.addSegment()];
      memory.load(costs, Array<Felt>(COSTS).fill(0n));
      memory.set(code.length, costs);
      return [...pointers, GAS, system, calldata, memory.load(calldata, args)];
    },
    // It returns the builtins, the gas, the system's pointer, whether it panicked, and the two ends of its data.
    leave({ memory, ap }) {
      const output = memory.felts(memory.pointer(ap - 2), memory.pointer(ap - 1));
      if (memory.felt(ap - 3) !== 0n) throw panicWith(output);
      return { stops: builtins.map((_, i) => memory.pointer(ap - 5 - builtins.length + i)), output };
    },
  };
}

function selectorOf(name: string): Felt {
  return BigInt.asUintN(250, BigInt(`0x${Buffer.from(keccak_256(Buffer.from(name))).toString("hex")}`));
}

/** A type that Serde does not know leaves that side to the config, or to plain felts. */
function typesOf({ inputs, outputs }: AbiFunction, named: NamedTypes): CairoProgram["types"] {
  const [struct, output] = [inputs, outputs.length === 1 ? outputs[0] : `(${outputs.join()})`].map((type) => {
    try {
      return parseType(type, named);
    } catch (error) {
      if (error instanceof LemmaError) return undefined;
      throw error;
    }
  });
  return { inputs: struct?.kind === "struct" ? struct.members : undefined, output };
}
