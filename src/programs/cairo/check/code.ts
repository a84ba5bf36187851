// A compiled file's instructions and functions.

import type { Cairo0File } from "../cairo0/file";
import { decode, type Instruction, RET } from "../vm/instruction";
import { Fault, signed } from "../vm/values";
import type { Found } from "./debug";
import { Unmodelled } from "./polynomial";
import { type Spec, specOf } from "./specs";

export class Code {
  readonly #names = new Map<number, string>();
  readonly #specs = new Map<number, Spec>();
  readonly #changes = new Map<number, number | undefined>();

  /** Reads every annotation, so that a bad one is an error whichever function is checked. */
  constructor(
    readonly file: Cairo0File,
    found: readonly Found[],
  ) {
    for (const [name, { type, pc }] of Object.entries(file.identifiers))
      if (type === "function" && pc !== undefined) this.#names.set(pc, name);
    for (const each of found.filter(({ instructions }) => instructions.length > 0)) {
      const spec = specOf(file, each.name, each);
      this.#specs.set(spec.pc, spec);
    }
  }

  /** Of the function that starts there. */
  specAt(pc: number): Spec | undefined {
    const name = this.#names.get(pc);
    if (name !== undefined && !this.#specs.has(pc)) this.#specs.set(pc, specOf(this.file, name));
    return this.#specs.get(pc);
  }

  /** Only those whose effect on fp is that of a plain call or return, which is why a callee gives fp back. */
  instructionAt(pc: number): Instruction {
    const word = this.file.data[pc];
    try {
      const instruction = decode(word ?? -1n);
      const { opcode, extension, dstBase, dstOffset, op0Base, op0Offset, res, pcUpdate, size } = instruction;
      const isCall =
        dstBase === "ap" &&
        dstOffset === 0 &&
        op0Base === "ap" &&
        op0Offset === 1 &&
        res === "op1" &&
        pcUpdate !== "jnz";
      if (
        extension === "none" &&
        pc + size <= this.file.data.length &&
        (opcode === "call" ? isCall : opcode !== "ret" || word === RET)
      )
        return instruction;
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
    }
    throw new Unmodelled(`the instruction at pc ${pc} is not modelled`);
  }

  /** How far ap moves between there and the return, if every path agrees. A caller's references may count on it. */
  apChange(start: number): number | undefined {
    if (!this.#changes.has(start)) {
      this.#changes.set(start, undefined);
      this.#changes.set(start, this.#walk(start));
    }
    return this.#changes.get(start);
  }

  #walk(start: number): number | undefined {
    const END = -1;
    const reached = new Map([[start, 0]]);
    for (const [pc, before] of reached) {
      if (pc === END) continue;
      const { opcode, op1Base, res, pcUpdate, apUpdate, size } = this.instructionAt(pc);
      const operand = op1Base === "pc" && res === "op1" ? Number(signed(this.file.data[pc + 1])) : NaN;
      const target = pcUpdate === "absolute" ? NaN : pc + operand;
      let change = apUpdate === "add" ? operand : +(apUpdate === "increment");
      let nexts = pcUpdate === "next" ? [pc + size] : pcUpdate === "jnz" ? [pc + size, target] : [target];
      if (opcode === "ret") nexts = [END];
      else if (nexts.some((next) => !(next >= 0))) return undefined;
      if (opcode === "call") [change, nexts] = [2 + (this.apChange(nexts[0]) ?? NaN), [pc + size]];
      if (!(Math.abs(change) < 2 ** 32)) return undefined;
      for (const next of nexts) {
        if ((reached.get(next) ?? before + change) !== before + change) return undefined;
        reached.set(next, before + change);
      }
    }
    return reached.get(END);
  }
}
