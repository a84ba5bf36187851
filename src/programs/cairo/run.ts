import { LemmaError } from "../../support/errors";
import { addBuiltin } from "./builtins";
import { WORDS } from "./builtins/modular";
import type { CairoProgram } from "./program";
import { Machine, type Observer, Wait } from "./vm/machine";
import { Fault, type Felt, type Pointer, segmentOf, shown } from "./vm/values";

export const DEFAULT_MAX_STEPS = 20_000_000;

export interface RunOptions {
  readonly maxSteps?: number;
  readonly observer?: Observer;
  readonly print?: (text: string) => void;
  /** Before the first step, to give hints what they need through `machine.kept`. */
  readonly prepare?: (machine: Machine) => void;
}

/** One that has ended, and has passed every check. */
export interface Run {
  readonly program: CairoProgram;
  readonly machine: Machine;
  readonly output: readonly Felt[];
}

/** The program gave up, and said why. */
export class CairoPanic extends LemmaError {
  override readonly name = "CairoPanic";

  constructor(
    readonly data: readonly Felt[],
    text: string,
  ) {
    super(`The program panicked with ${text}.`, "Check its arguments.");
  }
}

/** A prover pads add_mod and mul_mod with gates on zeros, which have the first segment after those of the run. */
export function zeroCellsOf({ builtins }: CairoProgram): number {
  return builtins.includes("add_mod") || builtins.includes("mul_mod") ? WORDS : 0;
}

export function runCairo(program: CairoProgram, args: readonly Felt[], options: RunOptions = {}): Run {
  const { done, value } = running(program, args, options).next();
  if (done) return value;
  throw value;
}

/** As `runCairo`, but its hints may wait. */
export async function runCairoWaiting(
  program: CairoProgram,
  args: readonly Felt[],
  options: RunOptions = {},
): Promise<Run> {
  for (const run = running(program, args, options); ;) {
    const { done, value } = run.next();
    if (done) return value;
    await value.until;
  }
}

/** Segments come in the order that a PIE asks for: program, execution, builtins, and the two that it returns to. */
function* running(program: CairoProgram, args: readonly Felt[], options: RunOptions): Generator<Wait, Run> {
  const { maxSteps = DEFAULT_MAX_STEPS, observer, print } = options;
  const machine = Object.assign(
    new Machine(program.code, program.hints),
    { observer, maxSteps },
    print && { print },
  );
  const { memory } = machine;
  const execution = memory.addSegment();
  const builtins = program.builtins.map((name) => addBuiltin(machine, name));
  const [returnFp, end] = [memory.addSegment(), memory.addSegment()];
  const zeros = zeroCellsOf(program);
  if (zeros > 0) memory.load(memory.addSegment(), Array<Felt>(zeros).fill(0n));
  options.prepare?.(machine);
  try {
    const given = program.enter(
      machine,
      builtins.map(({ base }) => base),
      args,
    );
    // A class's entry puts a pointer after its code.
    const codeLength = memory.cellsOf(0).length;
    machine.ap = machine.fp = memory.load(execution, [...given, returnFp, end]);
    machine.pc = program.entry;
    for (let wait; (wait = stepTo(end, machine, maxSteps));) yield wait;
    memory.settle();
    const { stops, output } = program.leave(machine);
    builtins.forEach((builtin, i) => builtin.finish(stops[i]));
    if (memory.cellsOf(0).length > codeLength) throw new Fault("it writes past the end of its code");
    return { program, machine, output };
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    const { pc } = machine;
    const place =
      pc === end
        ? "its end"
        : ((segmentOf(pc) === 0 ? program.placeOf?.(pc) : undefined) ?? `pc ${shown(pc)}`);
    const words = program.explain?.(machine);
    throw new LemmaError(
      `The program fails at ${place}${words ? ` with ${words}` : ""}: ${error.message}.`,
      "Check its arguments.",
    );
  }
}

function stepTo(end: Pointer, machine: Machine, maxSteps: number): Wait | undefined {
  try {
    for (; machine.pc !== end; machine.step()) {
      if (machine.steps >= maxSteps)
        throw new LemmaError(
          `The program has not ended in ${maxSteps} steps.`,
          "Look for a loop that does not end, or raise its `maxSteps`.",
        );
    }
    return undefined;
  } catch (error) {
    if (error instanceof Wait) return error;
    throw error;
  }
}
