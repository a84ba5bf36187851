// What a program asks of whoever runs it: memory, its arguments, and somewhere to print.

import { LemmaError } from "../../../../support/errors";
import type { Machine } from "../../vm/machine";
import { Fault, type Felt, moved, type Pointer } from "../../vm/values";
import { printed, shortString } from "../text";
import { hint } from "./hint";

interface Given {
  args: readonly Felt[];
  /** The last two are the ends of a panic's data, if there is a panic. */
  marks: Pointer[];
  /** Boxes share a segment, and the next goes here. */
  free?: Pointer;
}

const nothingGiven = (): Given => ({ args: [], marks: [] });

export function givenTo(machine: Machine): Given {
  return machine.kept(nothingGiven);
}

export const EXTERNAL_HINTS = [
  hint("AllocSegment", { dst: "cell" }, ({ dst }, { memory }) => memory.set(dst, memory.addSegment())),
  hint("AllocConstantSize", { size: "felt", dst: "cell" }, ({ size, dst }, machine) => {
    const given = givenTo(machine);
    const start = given.free ?? machine.memory.addSegment();
    given.free = moved(start, size);
    machine.memory.set(dst, start);
  }),
  hint("AddRelocationRule", { src: "pointer", dst: "pointer" }, ({ src, dst }, { memory }) =>
    memory.relocate(src, dst),
  ),
  // An executable has one parameter: a span of all its arguments.
  hint("WriteRunParam", { index: "felt", dst: "cell" }, ({ index, dst }, machine) => {
    if (index !== 0n) throw new Fault(`it asks for parameter ${index}, and an executable has only 0`);
    const { memory } = machine;
    const start = memory.addSegment();
    memory.load(dst, [start, memory.load(start, givenTo(machine).args)]);
  }),
  hint("AddMarker", { start: "pointer", end: "pointer" }, ({ start, end }, machine) => {
    givenTo(machine).marks = [start, end];
  }),
  // Cairo 2.10 has two of these in its place.
  hint("SetMarker", { marker: "pointer" }, ({ marker }, machine) => {
    givenTo(machine).marks.push(marker);
  }),
  // It asks for a backtrace, which means nothing with no debug information.
  hint("AddTrace", { flag: "felt" }, () => {}),
  hint("DebugPrint", { start: "pointer", end: "pointer" }, ({ start, end }, machine) => {
    const data = machine.memory.felts(start, end);
    machine.spend(data.length);
    machine.print(printed(data));
  }),
  hint("SystemCall", { system: "pointer" }, ({ system }, { memory }) => {
    const selector = memory.felt(system);
    throw new LemmaError(
      `The program makes the system call ${shortString(selector) ?? selector}, which only Starknet can answer.`,
      "Run a function that makes none, and pass it what it needs as arguments.",
    );
  }),
];
