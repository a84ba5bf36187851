// Each instruction's name, and how many words it takes from the stack and leaves there.

const TABLE: Record<number, string> = {
  0x00: "STOP 0 0,ADD 2 1,MUL 2 1,SUB 2 1,DIV 2 1,SDIV 2 1,MOD 2 1,SMOD 2 1,ADDMOD 3 1,MULMOD 3 1,EXP 2 1,SIGNEXTEND 2 1",
  0x10: "LT 2 1,GT 2 1,SLT 2 1,SGT 2 1,EQ 2 1,ISZERO 1 1,AND 2 1,OR 2 1,XOR 2 1,NOT 1 1,BYTE 2 1,SHL 2 1,SHR 2 1,SAR 2 1,CLZ 1 1",
  0x20: "KECCAK256 2 1",
  0x30: "ADDRESS 0 1,BALANCE 1 1,ORIGIN 0 1,CALLER 0 1,CALLVALUE 0 1,CALLDATALOAD 1 1,CALLDATASIZE 0 1,CALLDATACOPY 3 0",
  0x38: "CODESIZE 0 1,CODECOPY 3 0,GASPRICE 0 1,EXTCODESIZE 1 1,EXTCODECOPY 4 0,RETURNDATASIZE 0 1,RETURNDATACOPY 3 0,EXTCODEHASH 1 1",
  0x40: "BLOCKHASH 1 1,COINBASE 0 1,TIMESTAMP 0 1,NUMBER 0 1,PREVRANDAO 0 1,GASLIMIT 0 1,CHAINID 0 1,SELFBALANCE 0 1",
  0x48: "BASEFEE 0 1,BLOBHASH 1 1,BLOBBASEFEE 0 1",
  0x50: "POP 1 0,MLOAD 1 1,MSTORE 2 0,MSTORE8 2 0,SLOAD 1 1,SSTORE 2 0,JUMP 1 0,JUMPI 2 0",
  0x58: "PC 0 1,MSIZE 0 1,GAS 0 1,JUMPDEST 0 0,TLOAD 1 1,TSTORE 2 0,MCOPY 3 0",
  0xf0: "CREATE 3 1,CALL 7 1,CALLCODE 7 1,RETURN 2 0,DELEGATECALL 6 1,CREATE2 4 1",
  0xfa: "STATICCALL 6 1",
  0xfd: "REVERT 2 0,INVALID 0 0,SELFDESTRUCT 1 0",
};

export interface Instruction {
  /** PUSH, DUP, SWAP and LOG have no number here. */
  readonly name: string;
  readonly takes: number;
  readonly leaves: number;
  /** With what it pushes. */
  readonly bytes: number;
}

const INVALID: Instruction = { name: "INVALID", takes: 0, leaves: 0, bytes: 1 };
export const INSTRUCTIONS = Array<Instruction>(256).fill(INVALID);

for (const [first, row] of Object.entries(TABLE)) {
  row.split(",").forEach((entry, i) => {
    const [name, takes, leaves] = entry.split(" ");
    INSTRUCTIONS[Number(first) + i] = { name, takes: Number(takes), leaves: Number(leaves), bytes: 1 };
  });
}
for (let n = 0; n <= 32; n++) INSTRUCTIONS[0x5f + n] = { name: "PUSH", takes: 0, leaves: 1, bytes: 1 + n };
for (let n = 1; n <= 16; n++) {
  INSTRUCTIONS[0x7f + n] = { name: "DUP", takes: n, leaves: n + 1, bytes: 1 };
  INSTRUCTIONS[0x8f + n] = { name: "SWAP", takes: n + 1, leaves: n + 1, bytes: 1 };
}
for (let n = 0; n <= 4; n++) INSTRUCTIONS[0xa0 + n] = { name: "LOG", takes: 2 + n, leaves: 0, bytes: 1 };

export const MAX_STACK = 1024;

export class Code {
  /** Where each instruction starts. */
  readonly starts: number[] = [];
  readonly #destinations = new Set<number>();
  /** The length of a PUSH that the compiler uses for places in the code. */
  readonly #labelBytes: number;

  constructor(readonly bytes: Uint8Array) {
    const votes = Array<number>(34).fill(0);
    for (let pc = 0; pc < bytes.length; pc += this.at(pc).bytes) {
      const { name, bytes: length } = this.at(pc);
      this.starts.push(pc);
      if (name === "JUMPDEST") this.#destinations.add(pc);
      if (name === "PUSH" && this.#isJump(pc + length)) votes[length]++;
    }
    this.#labelBytes = votes.indexOf(Math.max(...votes));
  }

  /** Past its end, code is all STOP. */
  at(pc: number): Instruction {
    return INSTRUCTIONS[this.bytes[pc] ?? 0];
  }

  pushed(pc: number): bigint {
    let value = 0n;
    for (let i = 1; i < this.at(pc).bytes; i++) value = (value << 8n) | BigInt(this.bytes[pc + i] ?? 0);
    return value;
  }

  isDestination(value: bigint | number): boolean {
    return value < this.bytes.length && this.#destinations.has(Number(value));
  }

  /** A guess at whether this PUSH is of a place to jump to. A wrong one costs only constraints. */
  pushesLabel(pc: number): boolean {
    const { bytes } = this.at(pc);
    return (bytes === this.#labelBytes || this.#isJump(pc + bytes)) && this.isDestination(this.pushed(pc));
  }

  #isJump(pc: number): boolean {
    return this.at(pc).name === "JUMP" || this.at(pc).name === "JUMPI";
  }
}
