import { expect } from "chai";
import fc from "fast-check";
import { decode } from "../../../../src/programs/cairo/vm/instruction";
import { type Machine, Wait } from "../../../../src/programs/cairo/vm/machine";
import {
  Fault,
  felt,
  offsetOf,
  pointerTo,
  PRIME,
  segmentOf,
  type Value,
} from "../../../../src/programs/cairo/vm/values";
import { anyFelt, encode, FLAGS, machineWith, RET, seed } from "./harness";

const frameAt = (offset: number) => pointerTo(1, offset);

function stepped(code: bigint[], frame: (Value | undefined)[]): Machine {
  const machine = machineWith(code, frame);
  machine.step();
  return machine;
}

describe("a Cairo instruction", () => {
  it("is read as cairo-compile writes it", () => {
    for (const [word, fields] of [
      [0x480680017fff8000n, { opcode: "assert", op1Base: "pc", apUpdate: "increment", size: 2 }],
      [
        0x484a7ffc7ffb8000n,
        { res: "mul", op0Base: "fp", op0Offset: -5, op1Base: "fp", op1Offset: -4, size: 1 },
      ],
      [0x1104800180018000n, { opcode: "call", pcUpdate: "relative" }],
      [0x20780017fff7ffdn, { pcUpdate: "jnz", dstBase: "fp", dstOffset: -3 }],
      [0x40780017fff7fffn, { opcode: "none", apUpdate: "add" }],
      [RET, { opcode: "ret", pcUpdate: "absolute", extension: "none" }],
    ] as const)
      expect(decode(word)).to.include(fields);
  });

  it("is refused in each form that Cairo leaves undefined", () => {
    const ret = "dstFp op0Fp op1Fp abs ret";
    expect(encode(ret, [-2, -1, -1])).to.equal(RET);
    const twoOfAGroup = [
      "imm op1Fp",
      "op1Fp op1Ap",
      "add mul",
      "abs rel",
      "rel jnz",
      "apAdd ap++",
      "call assert",
    ];
    const calls = ["call ap++", "call apAdd", "call dstFp", "call op0Fp"];
    for (const word of [
      ...[...twoOfAGroup, ...calls, "jnz add", "jnz apAdd", "jnz assert"].map((flags) =>
        encode(flags, [0, 1, 1]),
      ),
      encode("imm", [0, 0, 2]),
      encode("call", [1, 1, 0]),
      encode("call", [0, 2, 0]),
      encode(ret, [-3, -1, -1]),
      encode(ret, [-2, -1, -2]),
      ...["dstFp", "op1Fp", "abs"].map((flag) => encode(ret.replace(flag, ""), [-2, -1, -1])),
      encode(`${ret} add`, [-2, -1, -1]),
      ...["", "imm", "op1Ap assert", "op1Ap add", "op1Ap rel", "op1Ap apAdd"].map((flags) =>
        encode(flags, [0, 0, 1], 1n),
      ),
      ...["op1Ap assert", "op1Ap add", "add assert", "op1Ap add assert abs"].map((flags) =>
        encode(flags, [0, 0, 1], 3n),
      ),
      encode("op1Ap", [0, 0, 0], 4n),
      RET + 2n ** 128n,
      PRIME - 1n,
    ])
      expect(() => decode(word), word.toString(16)).to.throw(Fault, "is not an instruction");
  });
});

describe("a step of the Cairo VM", () => {
  it("meets the whitepaper's constraints whenever it is taken, with the segments put anywhere", () => {
    const oneOf = (...flags: string[]) => fc.constantFrom(...flags);
    const anyFlags = fc.tuple(
      oneOf("", "dstFp"),
      oneOf("", "op0Fp"),
      oneOf("", "imm", "op1Fp", "op1Ap"),
      oneOf("", "", "add", "mul"),
      oneOf("", "", "abs", "rel", "jnz"),
      oneOf("", "", "apAdd", "ap++"),
      oneOf("", "assert", "assert", "call", "ret"),
    );
    const offset = fc.integer({ min: -3, max: 1 });
    const anyWord = fc.oneof(
      {
        weight: 12,
        arbitrary: fc
          .tuple(anyFlags, offset, offset, offset)
          .map(([flags, ...offsets]) => encode(flags.join(" "), offsets)),
      },
      fc.constantFrom(RET, encode("imm rel call", [0, 1, 1]), encode("op1Fp abs call", [0, 1, -1])),
    );
    const small = fc.bigInt(-2n, 3n).map(felt);
    const pointer = fc.tuple(fc.nat(1), fc.nat(3)).map(([segment, at]) => pointerTo(segment, at));
    const frame = fc.array(fc.oneof(small, small, anyFelt, pointer, pointer, fc.constant(undefined)), {
      minLength: 4,
      maxLength: 4,
    });
    const taken = new Set<string>();
    const property = fc.property(anyWord, small, frame, (word, immediate, cells) => {
      const machine = machineWith([word, immediate], cells);
      const flat = (value: Value) =>
        typeof value === "bigint"
          ? value
          : BigInt(segmentOf(value) + 1) * 10n ** 40n + BigInt(offsetOf(value));
      const at = (address: bigint) => {
        const segment = (address + 1000n) / 10n ** 40n;
        return flat(
          machine.memory.get(pointerTo(Number(segment) - 1, Number(address - segment * 10n ** 40n)))!,
        );
      };
      const registers = () => [machine.pc, machine.ap, machine.fp].map(flat);
      const [pc, ap, fp] = registers();
      try {
        machine.step();
      } catch (error) {
        return void expect(error).to.be.instanceOf(Fault);
      }
      const bits = FLAGS.map((_, i) => (word >> BigInt(48 + i)) & 1n);
      const [dstFp, op0Fp, imm, op1Fp, op1Ap, add, mul, abs, rel, jnz, apAdd, apOne, call, ret, assert] =
        bits;
      const offsets = [0n, 16n, 32n].map((shift) => ((word >> shift) & 0xffffn) - 0x8000n);
      const dst = at((dstFp ? fp : ap) + offsets[0]);
      const op0 = at((op0Fp ? fp : ap) + offsets[1]);
      const op1 = at(imm * pc + op1Ap * ap + op1Fp * fp + (1n - imm - op1Ap - op1Fp) * op0 + offsets[2]);
      const res = felt(add * (op0 + op1) + mul * op0 * op1 + (1n - add - mul) * op1);
      const next = pc + 1n + imm;
      expect([assert * (dst - res), call * (dst - fp), call * (op0 - next)]).to.deep.equal([0n, 0n, 0n]);
      expect(registers()).to.deep.equal(
        [
          jnz && dst ? pc + op1 : (1n - abs - rel) * next + abs * res + rel * (pc + res),
          ap + apAdd * res + apOne + 2n * call,
          ret * dst + call * (ap + 2n) + (1n - ret - call) * fp,
        ].map(felt),
      );
      FLAGS.forEach((flag, i) => bits[i] && taken.add(flag));
    });
    fc.assert(property, { seed, numRuns: 6000 });
    expect([...taken]).to.have.members(FLAGS);
  });

  it("deduces whichever one of an assertion's three cells is missing", () => {
    const nonZero = anyFelt.filter((value) => value > 0n);
    const property = fc.property(nonZero, nonZero, fc.nat(2), fc.boolean(), (a, b, hole, isSum) => {
      const cells = [(isSum ? a + b : a * b) % PRIME, a, b];
      const word = encode(`op1Ap assert ${isSum ? "add" : "mul"}`, [-3, -2, -1]);
      const { memory } = stepped(
        [word],
        cells.map((value, i) => (i === hole ? undefined : value)),
      );
      expect(memory.cellsOf(1)).to.deep.equal(cells);
    });
    fc.assert(property, { seed });
  });

  it("takes the difference of two pointers only within a segment", () => {
    const sum = encode("op1Ap assert add", [-3, -2, -1]);
    expect(stepped([sum], [frameAt(1), frameAt(4), undefined]).memory.get(frameAt(2))).to.equal(PRIME - 3n);
    expect(() => stepped([sum], [frameAt(1), pointerTo(0, 1), undefined])).to.throw(
      Fault,
      "different segments",
    );
  });

  it("refuses what has no meaning until the segments have addresses, or has many", () => {
    const pointer = frameAt(0);
    for (const [flags, frame, clause] of [
      ["assert add", [undefined, pointer, pointer], "where a felt is needed"],
      ["assert mul", [undefined, pointer, 1n], "where a felt is needed"],
      ["assert add", [1n, pointer, undefined], "where a pointer is needed"],
      ["assert add", [undefined, pointer, 2n ** 32n], "outside its segment"],
      ["assert add", [undefined, pointer, PRIME - 2n ** 32n], "outside its segment"],
      ["assert", [0n, 0n, pointerTo(0)], "an assertion fails"],
      ["assert mul", [0n, 0n, undefined], "divides by zero"],
      ["assert add", [1n, undefined, undefined], "has no value"],
      ["assert", [1n, undefined, 1n], "has no value"],
      ["", [undefined, 1n, 1n], "has no value"],
      ["abs", [0n, 0n, 1n], "where a pointer is needed"],
      ["rel", [0n, 0n, pointer], "where a felt is needed"],
      ["apAdd", [0n, 0n, pointer], "where a felt is needed"],
    ] as const)
      expect(() => stepped([encode(`op1Ap ${flags}`, [-3, -2, -1])], [...frame]), flags).to.throw(
        Fault,
        clause,
      );
    expect(() => stepped([encode("assert", [0, -1, 0])], [0n])).to.throw(Fault, "where a pointer is needed");
    const twice = encode("op1Ap assert", [-2, -1, -1]);
    expect(() => stepped([twice], [1n, undefined])).to.throw(Fault, "has no value");
    expect(() => stepped([RET], [0n, pointer])).to.throw(Fault, "where a pointer is needed");
  });

  it("does not let ap creep into the next segment", () => {
    const onFrame = (flags: string) => encode(`dstFp op0Fp imm ${flags}`, [-1, -1, 1]);
    const machine = machineWith([onFrame("apAdd"), 2n ** 31n - 3n, onFrame("ap++"), 0n], [0n, 0n]);
    machine.step();
    expect(() => machine.step()).to.throw(Fault, "outside its segment");
  });

  it("refuses a call whose frame a hint has filled otherwise", () => {
    for (const cell of [0, 1]) {
      const forge = ({ memory, ap }: Machine) => memory.set(ap + cell, pointerTo(0, 7));
      const machine = machineWith([0x1104800180018000n, 2n], [0n, 0n], [forge]);
      expect(() => machine.step()).to.throw(Fault, "cannot hold");
    }
  });

  it("refuses a call to a cell of its own new frame", () => {
    for (const flags of ["op1Ap abs call", "rel call"])
      expect(() => stepped([encode(flags, [0, 1, 1])], [0n, 0n])).to.throw(Fault, "has no value");
  });

  it("refuses a hint that changes a register", () => {
    for (const register of ["pc", "ap", "fp"] as const) {
      const machine = machineWith(
        [RET, RET],
        [frameAt(0), frameAt(0), frameAt(0)],
        [(self) => self[register]++],
      );
      expect(() => machine.step()).to.throw(Fault, "changes a register");
    }
  });

  it("runs a waiting hint again, but none before it", () => {
    const calls: string[] = [];
    const waitOnce = () => {
      if (calls.push("second") === 2) throw new Wait(Promise.resolve());
    };
    const machine = machineWith([RET], [frameAt(0), frameAt(0)], [() => calls.push("first"), waitOnce]);
    expect(() => machine.step()).to.throw(Wait);
    machine.step();
    expect([calls, machine.steps]).to.deep.equal([["first", "second", "second"], 1]);
  });

  it("charges a division to a budget that a higher step limit raises", () => {
    const dividing = (maxSteps: number) => {
      const machine = machineWith([encode("op1Ap assert mul", [-3, -2, -1])], [6n, 2n, undefined]);
      Object.assign(machine, { maxSteps }).spend(20_000_000);
      machine.step();
    };
    expect(() => dividing(10)).to.throw(Fault, "`maxSteps`");
    expect(() => dividing(30_000_000)).not.to.throw();
  });
});
