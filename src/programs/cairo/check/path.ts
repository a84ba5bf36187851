// One path through a function, on unknown values. Memory is a function that the prover chose before the run, and each
// instruction is a fact about it. Hints play no part: a cell that no instruction settles may hold anything.

import type { Expression } from "../cairo0/expression";
import type { Instruction } from "../vm/instruction";
import { signed } from "../vm/values";
import type { Code } from "./code";
import type { State } from "./condition";
import { equal, type Formula } from "./formula";
import { Poly, Unmodelled } from "./polynomial";
import type { Cell } from "./simplify";
import type { Spec } from "./specs";

export interface Frame {
  readonly entry: number;
  readonly caller?: { readonly frame: Frame; readonly fp: Poly; readonly from: number; readonly pc: number };
}

/** Hands out variables, and knows which of them are places on the stack. */
export class Variables {
  #count = 0;
  readonly stack = new Set<number>();
  /** Each is a number of range checks, so it is small and not negative. */
  readonly counts = new Set<number>();

  fresh(kind?: "stack" | "counts"): Poly {
    if (kind) this[kind].add(this.#count);
    return Poly.variable(this.#count++);
  }
}

export class Path implements State {
  cells = new Map<string, Cell>();
  facts: Formula[] = [];
  /** The pc of each instruction that was run. */
  trace: number[] = [];
  logical = new Map<Expression, Poly>();
  ap: Poly;
  pc: number;
  /** The last instruction of this frame. */
  from?: number;
  frame: Frame;

  /** `base` is the address of the code. */
  constructor(
    readonly code: Code,
    readonly spec: Spec,
    readonly variables: Variables,
    readonly base: Poly,
    public fp: Poly,
  ) {
    [this.ap, this.pc, this.frame] = [fp, spec.pc, { entry: spec.pc }];
    for (const { expression } of spec.logical) this.logical.set(expression, variables.fresh());
  }

  readonly read = (address: Poly): Poly =>
    this.#known(address) ?? this.assert(address, this.variables.fresh());

  /** That the cell holds the value. */
  assert(address: Poly, value: Poly): Poly {
    const known = this.#known(address);
    if (known) this.facts.push(equal(known, value));
    else this.cells.set(address.key, { address, value });
    return value;
  }

  fork(): Path {
    const { ap, pc, from, frame, logical } = this;
    const copy = new Path(this.code, this.spec, this.variables, this.base, this.fp);
    return Object.assign(copy, {
      ap,
      pc,
      from,
      frame,
      logical,
      cells: new Map(this.cells),
      facts: [...this.facts],
      trace: [...this.trace],
    });
  }

  /** Runs one instruction. At a branch that may go either way, this takes one side, and gives the other. */
  step(instruction: Instruction): Path | undefined {
    const { opcode, op1Base, res: operation, pcUpdate, apUpdate, size } = instruction;
    const { ap, fp, pc, base, frame } = this;
    this.trace.push(pc);
    this.from = pc;
    if (opcode === "ret") return void this.leave();
    const dstAt = this[instruction.dstBase].plus(instruction.dstOffset);
    const op0At = this[instruction.op0Base].plus(instruction.op0Offset);
    if (opcode === "call") {
      this.assert(dstAt, fp);
      this.assert(op0At, base.plus(pc + size));
    }
    const op1At = (
      op1Base === "pc" ? base.plus(pc) : op1Base === "op0" ? this.read(op0At) : this[op1Base]
    ).plus(instruction.op1Offset);
    // Solving for a new operand here keeps pointers in terms of the registers.
    const dst = opcode === "assert" ? this.#known(dstAt) : undefined;
    if (dst && operation !== "mul") {
      const [op0, op1] = [operation === "add" ? this.#known(op0At) : Poly.of(0), this.#known(op1At)];
      if (!op0 !== !op1) this.assert(op0 ? op1At : op0At, dst.minus((op0 ?? op1)!));
    }
    const op1 = this.read(op1At);
    const res = operation === "op1" ? op1 : this.read(op0At)[operation === "add" ? "plus" : "times"](op1);
    if (opcode === "assert") this.assert(dstAt, res);

    if (apUpdate !== "none") this.ap = ap.plus(apUpdate === "add" ? res : 1);
    this.pc = pc + size;
    if (pcUpdate === "next") return undefined;
    const target = (pcUpdate === "absolute" ? res.minus(base) : res.plus(pc)).value;
    if (target === undefined) throw new Unmodelled(`it jumps to an address that it computes, at pc ${pc}`);
    const to = Number(signed(target));
    if (opcode === "call") {
      this.frame = { entry: to, caller: { frame, fp, from: pc, pc: pc + size } };
      this.ap = this.fp = ap.plus(2);
    }
    const test = pcUpdate === "jnz" ? this.read(dstAt) : Poly.of(1);
    if (test.value !== undefined) {
      if (test.value !== 0n) this.pc = to;
      return undefined;
    }
    const other = Object.assign(this.fork(), { pc: to });
    this.facts.push(equal(test, Poly.of(0)));
    other.facts.push(equal(test, Poly.of(0), false));
    return other;
  }

  /** Goes back to the caller. */
  leave(): void {
    Object.assign(this, this.frame.caller);
  }

  #known(address: Poly): Poly | undefined {
    const cell = this.cells.get(address.key);
    if (cell) return cell.value;
    const offset = address.minus(this.base).value;
    const { data } = this.code.file;
    return offset !== undefined && offset < data.length ? Poly.of(data[Number(offset)]) : undefined;
  }
}
