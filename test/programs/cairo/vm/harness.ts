import fc from "fast-check";
import type { BuiltinName } from "../../../../src/programs/cairo/builtins";
import { type Run, runCairo } from "../../../../src/programs/cairo/run";
import { type Hint, Machine } from "../../../../src/programs/cairo/vm/machine";
import { type Pointer, PRIME, type Value } from "../../../../src/programs/cairo/vm/values";

export const seed = 252;
export const EDGES = [
  0n,
  1n,
  255n,
  256n,
  2n ** 248n - 1n,
  2n ** 248n,
  2n ** 251n - 1n,
  2n ** 251n,
  PRIME - 1n,
];
export const anyFelt = fc.oneof(fc.bigInt(0n, PRIME - 1n), fc.constantFrom(...EDGES));

/** In the order of the whitepaper's section 4.5. */
export const FLAGS = "dstFp op0Fp imm op1Fp op1Ap add mul abs rel jnz apAdd ap++ call ret assert".split(" ");

export function encode(flags: string, offsets: readonly number[], extension = 0n): bigint {
  const bits = flags.split(" ").reduce((all, flag) => (flag ? all | (1 << FLAGS.indexOf(flag)) : all), 0);
  const high = (extension << 15n) | BigInt(bits);
  return offsets.reduceRight((word, offset) => (word << 16n) | BigInt(offset + 2 ** 15), high);
}

export const RET = 0x208b7fff7fff7ffen;

/** Its fp is two cells into the frame, and its ap is at the frame's end. An `undefined` is a hole. */
export function machineWith(
  code: readonly bigint[],
  frame: readonly (Value | undefined)[],
  hints: Hint[] = [],
): Machine {
  const machine = new Machine(code, new Map([[0, hints]]));
  const base = machine.memory.addSegment();
  frame.forEach((value, i) => value !== undefined && machine.memory.set(base + i, value));
  return Object.assign(machine, { fp: base + 2, ap: base + frame.length });
}

/** A whole run that only returns, after a hint that uses one builtin and gives where it stopped. */
export function runUsing(name: BuiltinName, use: (machine: Machine, base: Pointer) => Pointer): Run {
  let stop: Pointer;
  const hint: Hint = (machine) => (stop = use(machine, machine.builtins.get(name)!.base));
  return runCairo(
    {
      format: "cairo0",
      code: [RET],
      entry: 0,
      builtins: [name],
      hints: new Map([[0, [hint]]]),
      advice: "",
      enter: () => [],
      leave: () => ({ stops: [stop], output: [] }),
    },
    [],
  );
}
