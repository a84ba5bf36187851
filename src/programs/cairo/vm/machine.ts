// The registers, and one step.

import type { Builtin, BuiltinName } from "../builtins/builtin";
import { compress, QM31 } from "./extensions";
import { decode, type Instruction } from "./instruction";
import { Memory } from "./memory";
import {
  add,
  type Arithmetic,
  asFelt,
  asPointer,
  divide,
  Fault,
  moved,
  multiply,
  type Pointer,
  shown,
  subtract,
  type Value,
} from "./values";

/** Runs before the instruction at its pc. Throws a Fault, or a Wait. */
export type Hint = (machine: Machine) => void;

/** A hint throws it before it changes anything, and is run again once `until` has settled. */
export class Wait extends Error {
  constructor(readonly until: Promise<unknown>) {
    super("A hint waits, in a run that cannot.");
  }
}

/** Sees each step before the registers change, with the addresses of its operands. */
export type Observer = (machine: Machine, dst: Pointer, op0: Pointer, op1: Pointer) => void;

const FELTS: Arithmetic = { add, subtract, multiply, divide };

/** About a minute's worth. */
const LEAST_BUDGET = 20_000_000;
const [DIVISION_COST, BLAKE_COST] = [15, 10];

export class Machine {
  readonly memory = new Memory();
  readonly builtins = new Map<BuiltinName, Builtin>();
  pc: Pointer = 0;
  ap: Pointer = 0;
  fp: Pointer = 0;
  steps = 0;
  /** The run's limit. Above LEAST_BUDGET, it is also what may be spent. */
  maxSteps = 0;
  observer: Observer | undefined;
  /** What the program prints. */
  print: (text: string) => void = () => {};

  /** By the offset in the program, whose segment is the first, so that its pointers are their offsets. */
  readonly #decoded: (Instruction | undefined)[];
  readonly #hints: (readonly Hint[] | undefined)[];
  /** Of this step's hints, so that a Wait repeats none of the earlier ones. */
  #hintsDone = 0;
  #spent = 0;
  readonly #kept = new Map<() => unknown, unknown>();

  constructor(code: readonly Value[], hints: ReadonlyMap<number, readonly Hint[]>) {
    this.memory.load(this.memory.addSegment(), code);
    this.#decoded = code.map(() => undefined);
    this.#hints = code.map((_, pc) => hints.get(pc));
  }

  /** What hints keep between them: `make` gives it the first time, and also names it. */
  kept<State>(make: () => State): State {
    if (!this.#kept.has(make)) this.#kept.set(make, make());
    return this.#kept.get(make) as State;
  }

  /**
   * A step may start work that takes as long as a hundred thousand others, so a limit on steps is none on time.
   * Whatever does such work says so first. A unit is about 3 µs.
   */
  spend(units: number): void {
    if ((this.#spent += units) > Math.max(this.maxSteps, LEAST_BUDGET))
      throw new Fault("it needs more hashing, curve arithmetic or division than its `maxSteps` allows");
  }

  step(): void {
    const { pc, ap, fp, memory } = this;
    const isInProgram = pc >= 0 && pc < this.#decoded.length;
    const hints = isInProgram ? this.#hints[pc] : undefined;
    if (hints !== undefined) {
      for (; this.#hintsDone < hints.length; this.#hintsDone++) hints[this.#hintsDone](this);
      this.#hintsDone = 0;
      if (this.pc !== pc || this.ap !== ap || this.fp !== fp) throw new Fault("a hint changes a register");
    }
    this.#execute(isInProgram ? (this.#decoded[pc] ??= decode(memory.felt(pc))) : decode(memory.felt(pc)));
    this.steps++;
  }

  #execute(instruction: Instruction): void {
    const { pc, ap, fp, memory } = this;
    const { opcode, op1Base, extension, size } = instruction;
    const dstAt = (instruction.dstBase === "ap" ? ap : fp) + instruction.dstOffset;
    const op0At = (instruction.op0Base === "ap" ? ap : fp) + instruction.op0Offset;
    const base =
      op1Base === "pc" ? pc : op1Base === "ap" ? ap : op1Base === "fp" ? fp : memory.pointer(op0At);
    const op1At = base + instruction.op1Offset;
    if (opcode === "call") {
      // As in the other VMs, it cannot take its target from the frame that it is about to write.
      memory.read(op1At);
      memory.set(dstAt, fp);
      memory.set(op0At, pc + size);
    }
    const arithmetic = extension === "qm31" ? QM31 : FELTS;
    let op0 = memory.find(op0At);
    let op1 = memory.find(op1At);
    if (op0 === undefined || op1 === undefined) {
      if (opcode === "assert") this.#deduce(instruction, arithmetic, dstAt, op0At, op1At);
      op0 = memory.read(op0At);
      op1 = memory.read(op1At);
    }
    const res =
      instruction.res === "op1"
        ? op1
        : (instruction.res === "add" ? arithmetic.add : arithmetic.multiply)(op0, op1);
    let dst = memory.get(dstAt);
    if (dst === undefined) {
      if (opcode !== "assert") throw new Fault(`the cell ${shown(dstAt)} has no value`);
      memory.set(dstAt, (dst = res));
    } else if (opcode === "assert" && dst !== res)
      throw new Fault(`an assertion fails: ${shown(dst)} is not ${shown(res)}`);
    if (extension === "blake" || extension === "blakeFinalize") {
      this.spend(BLAKE_COST);
      compress(this, asFelt(dst), asPointer(op0), asPointer(op1), extension === "blakeFinalize");
    }
    this.observer?.(this, dstAt, op0At, op1At);

    const { apUpdate, pcUpdate } = instruction;
    if (pcUpdate === "next" || (pcUpdate === "jnz" && dst === 0n)) this.pc = pc + size;
    else this.pc = pcUpdate === "absolute" ? asPointer(res) : moved(pc, asFelt(res));
    if (opcode === "call") this.fp = this.ap = ap + 2;
    else if (opcode === "ret") this.fp = asPointer(dst);
    if (apUpdate !== "none") this.ap = moved(ap, apUpdate === "increment" ? 1 : asFelt(res));
  }

  /** Writes the one operand that an assertion lacks, if the others settle it. */
  #deduce(
    { res }: Instruction,
    { subtract, divide }: Arithmetic,
    dstAt: Pointer,
    op0At: Pointer,
    op1At: Pointer,
  ): void {
    const { memory } = this;
    const [dst, op0, op1] = [memory.get(dstAt), memory.get(op0At), memory.get(op1At)];
    if (dst === undefined) return;
    if (res === "op1") return op0 !== undefined && op1 === undefined ? memory.set(op1At, dst) : undefined;
    const known = op0 ?? op1;
    if (known === undefined) return;
    if (res === "mul") this.spend(DIVISION_COST);
    memory.set(op0 === undefined ? op0At : op1At, (res === "add" ? subtract : divide)(dst, known));
  }
}
