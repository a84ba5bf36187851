// Bytecode from expressions, with no compiler in between.
import type { Hex } from "viem";
import { INSTRUCTIONS } from "../../../../src/programs/contract/circuit/evm/opcodes";

/** A constant, the calldata's word at a place, an instruction with its operands, or a branch. */
export type Expression =
  | bigint
  | { argument: number }
  | { op: string; operands: Expression[] }
  | { when: Expression; yes: Expression; no: Expression }
  | { require: Expression; next: Expression };

/** Written out, so that a fault in the table under test cannot hide. */
export const OPCODES: Record<string, [code: number, operands: number]> = {
  ...{
    ADD: [0x01, 2],
    MUL: [0x02, 2],
    SUB: [0x03, 2],
    DIV: [0x04, 2],
    SDIV: [0x05, 2],
    MOD: [0x06, 2],
    SMOD: [0x07, 2],
  },
  ...{ ADDMOD: [0x08, 3], MULMOD: [0x09, 3], EXP: [0x0a, 2], SIGNEXTEND: [0x0b, 2] },
  ...{ LT: [0x10, 2], GT: [0x11, 2], SLT: [0x12, 2], SGT: [0x13, 2], EQ: [0x14, 2], ISZERO: [0x15, 1] },
  ...{ AND: [0x16, 2], OR: [0x17, 2], XOR: [0x18, 2], NOT: [0x19, 1], BYTE: [0x1a, 2] },
  ...{ SHL: [0x1b, 2], SHR: [0x1c, 2], SAR: [0x1d, 2], CLZ: [0x1e, 1] },
};

/** Returns a blank Proof and then each value. `before` are instructions that leave nothing, such as MSTORE. */
export function assemble(values: Expression[], before: Expression[] = []): Hex {
  const bytes: (number | { to: number })[] = [];
  const push = (value: bigint): void => {
    const digits = value.toString(16);
    const data = Buffer.from(digits.padStart(digits.length + (digits.length % 2), "0"), "hex");
    bytes.push(0x5f + data.length, ...data);
  };
  const jump = (opcode: number) => {
    const label = { to: 0 };
    bytes.push(0x61, label, 0, opcode);
    return () => void (label.to = bytes.push(0x5b) - 1);
  };
  const emit = (each: Expression): void => {
    if (typeof each === "bigint") push(each);
    else if ("argument" in each) emit({ op: "CALLDATALOAD", operands: [BigInt(4 + 32 * each.argument)] });
    else if ("op" in each) {
      each.operands.toReversed().forEach(emit);
      bytes.push(OPCODES[each.op]?.[0] ?? INSTRUCTIONS.findIndex(({ name }) => name === each.op));
    } else if ("when" in each) {
      emit(each.when);
      const yes = jump(0x57);
      emit(each.no);
      const end = jump(0x56);
      yes();
      emit(each.yes);
      end();
    } else {
      emit(each.require);
      const passed = jump(0x57);
      emit({ op: "REVERT", operands: [0n, 0n] });
      passed();
      emit(each.next);
    }
  };
  before.forEach(emit);
  values.forEach((value, i) => emit({ op: "MSTORE", operands: [BigInt(0x1000 + 736 + 32 * i), value] }));
  emit({ op: "RETURN", operands: [0x1000n, BigInt(736 + 32 * values.length)] });
  bytes.forEach((each, i) => typeof each === "object" && bytes.splice(i, 2, each.to >> 8, each.to & 255));
  return `0x${Buffer.from(bytes as number[]).toString("hex")}`;
}
