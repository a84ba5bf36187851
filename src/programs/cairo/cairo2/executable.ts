// What Scarb makes of an `#[executable]` function. Its Bootloader entry takes and returns the builtins and no more.

import { LemmaError, quote } from "../../../support/errors";
import * as z from "../../../support/schema";
import type { UserHint } from "../hints";
import type { CairoProgram } from "../program";
import { decode } from "../vm/instruction";
import type { Machine } from "../vm/machine";
import { Fault, type Felt } from "../vm/values";
import { builtinsSchema, checkInside, codeFields, malformed, read } from "./file";
import { dictsOf } from "./hints/dicts";
import { givenTo } from "./hints/external";
import { link } from "./link";
import { panicWith } from "./text";

const schema = z.object({
  program: z.object(codeFields),
  entrypoints: z.array(z.object({ kind: z.string(), offset: z.int(), builtins: builtinsSchema })),
});

export function loadExecutable(
  json: unknown,
  options: { readonly entry?: string; readonly hints?: readonly UserHint[] },
  subject: string,
): CairoProgram {
  const { program, entrypoints } = read(schema, json, subject);
  const code = program.bytecode;
  if (options.entry !== undefined)
    throw new LemmaError(
      `${subject} is an executable, which has one function and no name for it such as ${quote(options.entry)}.`,
      "Leave out `entry`.",
    );
  const entry = entrypoints.find(({ kind }) => kind === "Bootloader");
  if (entry === undefined) throw malformed(subject, "it has no Bootloader entry point");
  const { offset, builtins } = entry;
  checkInside(code, offset, "its entry point", subject);
  const { hints, places, advice } = link(program, options.hints ?? [], subject);
  for (const pc of places.get("AddMarker") ?? []) hints.get(pc)!.push(panicIfFailing);
  const isFlagged = places.get("WriteRunParam")?.some((pc) => isSum(code[pc])) ?? false;
  const output = builtins.indexOf("output");

  return {
    format: "executable",
    code,
    entry: offset,
    builtins,
    hints,
    advice,
    ...(isFlagged && { outputPrefix: [0n] }),
    enter(machine, bases, args) {
      if (args.length > 0 && !places.has("WriteRunParam"))
        throw new LemmaError(`${subject} takes no arguments.`, "Give it none.");
      givenTo(machine).args = args;
      dictsOf(machine).areJoined = places.has("AddRelocationRule");
      return [...bases];
    },
    leave(machine) {
      const { memory, ap } = machine;
      const stops = builtins.map((_, i) => memory.pointer(ap - builtins.length + i));
      const written = output < 0 ? [] : memory.felts(machine.builtins.get("output")!.base, stops[output]);
      if (isFlagged && written[0] !== 0n) throw markedPanic(machine);
      return { stops, output: isFlagged ? written.slice(1) : written };
    },
  };
}

/**
 * Cairo 2.10 starts the output with a flag that is 1 after a panic. Where it takes its arguments, it therefore adds 1
 * to the output's pointer, which later versions only copy.
 */
function isSum(word: Felt): boolean {
  try {
    return decode(word).res === "add";
  } catch {
    return false;
  }
}

/** Since Cairo 2.11, AddMarker comes before an assertion that the flag is 0, so that a panic has no proof. */
function panicIfFailing(machine: Machine): void {
  const { memory } = machine;
  const { opcode, res, dstBase, dstOffset, op1Base, op1Offset } = decode(memory.felt(machine.pc));
  if (opcode !== "assert" || res !== "op1" || op1Base === "op0") return;
  const [zero, flag] = [memory.get(machine[dstBase] + dstOffset), memory.get(machine[op1Base] + op1Offset)];
  if (zero !== undefined && flag !== undefined && zero !== flag) throw markedPanic(machine);
}

function markedPanic(machine: Machine): Error {
  const [start, end] = givenTo(machine).marks.slice(-2);
  return end === undefined
    ? new Fault("it panics, and gives no reason")
    : panicWith(machine.memory.felts(start, end));
}
