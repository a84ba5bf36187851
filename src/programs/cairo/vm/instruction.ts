// An instruction's word: three offsets of 16 bits, 15 flags, and above those the number of an extension.

import { Fault, type Felt } from "./values";

export interface Instruction {
  readonly dstOffset: number;
  readonly op0Offset: number;
  readonly op1Offset: number;
  readonly dstBase: "ap" | "fp";
  readonly op0Base: "ap" | "fp";
  readonly op1Base: "op0" | "pc" | "fp" | "ap";
  readonly res: "op1" | "add" | "mul";
  readonly pcUpdate: "next" | "absolute" | "relative" | "jnz";
  readonly apUpdate: "none" | "add" | "increment";
  readonly opcode: "none" | "call" | "ret" | "assert";
  readonly extension: "none" | "blake" | "blakeFinalize" | "qm31";
  /** 2 if an immediate follows. */
  readonly size: number;
}

export const RET = 0x208b7fff7fff7ffen;

const EXTENSIONS = ["none", "blake", "blakeFinalize", "qm31"] as const;

export function decode(word: Felt): Instruction {
  const invalid = (): never => {
    throw new Fault(`0x${word.toString(16)} is not an instruction`);
  };
  const offset = (index: bigint): number => Number(BigInt.asUintN(16, word >> (16n * index))) - 2 ** 15;
  const flags = Number(BigInt.asUintN(15, word >> 48n));
  /** At most one flag of a group is set. With none, it is the first choice. */
  const choice = <const Choice>(first: number, choices: readonly Choice[]): Choice => {
    const bits = (flags >> first) % 2 ** (choices.length - 1);
    return bits & (bits - 1) ? invalid() : choices[32 - Math.clz32(bits)];
  };
  const op1Base = choice(2, ["op0", "pc", "fp", "ap"]);
  const instruction: Instruction = {
    dstOffset: offset(0n),
    op0Offset: offset(1n),
    op1Offset: offset(2n),
    dstBase: choice(0, ["ap", "fp"]),
    op0Base: choice(1, ["ap", "fp"]),
    op1Base,
    res: choice(5, ["op1", "add", "mul"]),
    pcUpdate: choice(7, ["next", "absolute", "relative", "jnz"]),
    apUpdate: choice(10, ["none", "add", "increment"]),
    opcode: choice(12, ["none", "call", "ret", "assert"]),
    extension: EXTENSIONS[Number(word >> 63n)] ?? invalid(),
    size: op1Base === "pc" ? 2 : 1,
  };
  return isConsistent(instruction) ? instruction : invalid();
}

/** What a prover's constraints fix in these two, though cairo-lang's VM would run other forms. */
const FIXED: Partial<Record<Instruction["opcode"], Partial<Instruction>>> = {
  call: { dstBase: "ap", dstOffset: 0, op0Base: "ap", op0Offset: 1, apUpdate: "none" },
  ret: { dstBase: "fp", dstOffset: -2, op1Base: "fp", op1Offset: -1, res: "op1", pcUpdate: "absolute" },
};

function isConsistent(instruction: Instruction): boolean {
  const { op1Base, op1Offset, res, pcUpdate, apUpdate, opcode, extension } = instruction;
  if (op1Base === "pc" && op1Offset !== 1) return false;
  if (pcUpdate === "jnz" && (res !== "op1" || apUpdate === "add" || opcode === "assert")) return false;
  for (const [field, value] of Object.entries(FIXED[opcode] ?? {}))
    if (instruction[field as keyof Instruction] !== value) return false;
  if (extension === "none") return true;
  if (op1Base === "op0" || pcUpdate !== "next" || apUpdate === "add") return false;
  return extension === "qm31"
    ? opcode === "assert" && res !== "op1"
    : opcode === "none" && res === "op1" && op1Base !== "pc";
}
