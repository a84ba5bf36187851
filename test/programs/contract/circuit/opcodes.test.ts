import { expect } from "chai";
import fc from "fast-check";
import { parseAbiParameters } from "viem";
import { NotCompilableError } from "../../../../src/programs/contract/circuit/refusal";
import { assemble, type Expression, OPCODES } from "./assembly";
import { compileCode, runEvm, PROVER, SEED } from "./harness";
import { EDGES, integers, valuesOf } from "./values";

const EFFORT = Number(process.env.LEMMA_FUZZ ?? 1);
const TYPES = [
  "uint256",
  "uint256",
  "int256",
  "uint8",
  "int8",
  "uint32",
  "int64",
  "uint128",
  "uint136",
  "uint248",
  "int248",
  "bool",
  "bytes4",
];
const CORNERS = [0n, 1n, 2n ** 255n, 2n ** 256n - 1n];
const parametersOf = (types: string[]) => parseAbiParameters(types.join());
const argumentsUpTo = (count: number): Expression[] =>
  Array.from({ length: count }, (_, argument) => ({ argument }));

/** A program may be refused only for always reverting, and then the EVM must revert too. */
async function agree(values: Expression[], types: string[], seed: number, before: Expression[] = []) {
  const [code, parameters] = [assemble(values, before), parametersOf(types)];
  const samples = fc.sample(valuesOf(parameters), { seed, numRuns: 8 });
  const compiled = await compileCode(code, parameters).catch((error: unknown) => {
    if (error instanceof NotCompilableError && /always reverts/.test(error.message)) return undefined;
    throw error;
  });
  const reference = compiled ?? (await compileCode(assemble([]), parameters));
  for (const sample of samples) {
    if (compiled) await compiled.check(...sample);
    else
      expect(await runEvm({ [PROVER]: { code } }, reference.dataOf(sample), { models: new Map() })).to.equal(
        undefined,
      );
  }
}

describe("a Prover's circuit against the EVM", () => {
  for (const [op, [, count]] of Object.entries(OPCODES)) {
    it(`${op} on whole words, at the edges and at random`, async () => {
      const parameters = parametersOf(Array(count).fill("uint256"));
      const { check } = await compileCode(assemble([{ op, operands: argumentsUpTo(count) }]), parameters);
      const edges = op === "EXP" || count > 2 ? CORNERS : EDGES;
      const all = parameters.reduce<bigint[][]>(
        (lists) => lists.flatMap((list) => edges.map((edge) => [...list, edge])),
        [[]],
      );
      for (const values of [
        ...all,
        ...fc.sample(valuesOf(parameters), { seed: SEED, numRuns: op === "EXP" ? 1 : 8 }),
      ])
        await check(...values);
    });

    it(`${op} on narrow words and constants`, async () => {
      const types = fc.array(fc.constantFrom(...TYPES), { minLength: count, maxLength: count });
      const fixed = fc.array(fc.option(integers(256), { freq: 2 }), { minLength: count, maxLength: count });
      const property = fc.asyncProperty(types, fixed, fc.nat(), (given, constants, seed) => {
        const operands = argumentsUpTo(count).map((each, i) => constants[i] ?? each);
        // A wide exponent takes 200,000 constraints, and has its turn above.
        if (op === "EXP") operands[1] = { op: "AND", operands: [operands[1], 0x107n] };
        return agree([{ op, operands }], given, seed);
      });
      await fc.assert(property, { seed: SEED + EFFORT, numRuns: 5 * EFFORT, endOnFailure: true });
    });
  }

  it("JUMPI to a place that is private", async () => {
    // With 7 on the stack, it jumps to 0x12 + 7 × the argument, which adds 1 or 2. Then it returns that.
    const jump = "600760016004356007026012015700000000";
    const code = `0x${jump}5b6001016020565b6002016020565b6102e0526103005ff3` as const;
    const { check } = await compileCode(code, parametersOf(["bool"]));
    expect(BigInt((await check(false))!.claim.encoded)).to.equal(8n);
    expect(BigInt((await check(true))!.claim.encoded)).to.equal(9n);
  });

  it("refuses an opcode that the chain's hard fork lacks", async () => {
    const code = assemble([{ op: "CLZ", operands: argumentsUpTo(1) }]);
    await expect(compileCode(code, parametersOf(["uint8"]), { hardfork: "prague" })).to.be.rejectedWith(
      "opcode 0x1e",
    );
  });

  const { expression } = fc.letrec<{ expression: Expression }>((tie) => {
    const inner = tie("expression");
    const constant = fc.oneof(
      integers(256),
      integers(6),
      fc.nat(256).map((n) => (1n << BigInt(n)) - 1n),
    );
    const leaf = fc.oneof({ weight: 2, arbitrary: fc.constantFrom(...argumentsUpTo(3)) }, constant);
    const using = (names: string[]) =>
      fc
        .constantFrom(...names)
        .chain((op) =>
          fc
            .tuple(...Array.from({ length: OPCODES[op][1] }, () => inner))
            .map((operands) => ({ op, operands })),
        );
    const test = using(["LT", "GT", "SLT", "SGT", "EQ", "ISZERO"]);
    const shift = fc
      .tuple(fc.constantFrom("SHL", "SHR", "SAR", "SIGNEXTEND", "BYTE"), integers(8), inner)
      .map(([op, ...operands]) => ({ op, operands }));
    const anyOther = using(Object.keys(OPCODES).filter((op) => op !== "EXP"));
    const branches = [
      fc.record({ when: test, yes: inner, no: inner }),
      fc.record({ require: test, next: inner }),
    ];
    const simple = using(["ADD", "SUB", "MUL", "AND", "OR"]);
    return {
      expression: fc.oneof(
        { maxDepth: 3, depthSize: "large" },
        leaf,
        leaf,
        anyOther,
        simple,
        simple,
        test,
        shift,
        ...branches,
      ),
    };
  });
  const types = fc.array(fc.constantFrom(...TYPES, "uint8", "uint8", "int8", "uint32"), {
    minLength: 3,
    maxLength: 3,
  });

  it("random expressions, with branches and reverts", async function () {
    this.timeout(120_000 * EFFORT);
    const property = fc.asyncProperty(
      fc.array(expression, { minLength: 1, maxLength: 3 }),
      types,
      fc.nat(),
      (values, given, seed) => agree(values, given, seed),
    );
    await fc.assert(property, { seed: SEED + EFFORT, numRuns: 60 * EFFORT, endOnFailure: true });
  });

  it("random writes and reads of memory, at places and of sizes that are private", async function () {
    this.timeout(120_000 * EFFORT);
    const argument = fc.constantFrom(...argumentsUpTo(3));
    const varying = fc.tuple(argument, fc.constantFrom(1n, 3n, 0x21n, 0x60n), fc.bigInt(0n, 70n));
    const number = fc.oneof(
      fc.bigInt(0n, 100n),
      varying.map(([x, mask, base]): Expression => ({
        op: "ADD",
        operands: [{ op: "AND", operands: [x, mask] }, base],
      })),
    );
    const place = number.map((x): Expression => ({ op: "ADD", operands: [x, 0x80n] }));
    const instruction = (op: string, ...operands: fc.Arbitrary<Expression>[]) =>
      fc.tuple(...operands).map((each): Expression => ({ op, operands: each }));
    const value = fc.oneof(
      argument,
      integers(256),
      instruction("MLOAD", place),
      instruction("CALLDATALOAD", number),
    );
    const write = fc.oneof(
      instruction("MSTORE", place, value),
      instruction("MSTORE8", place, value),
      instruction("MCOPY", place, place, number),
      instruction("CALLDATACOPY", place, number, number),
      instruction("CODECOPY", place, number, number),
    );
    const step = fc.oneof(
      write,
      fc.record({ when: instruction("LT", argument, argument), yes: write, no: write }),
    );
    const words = [0x80n, 0xa0n, 0xc0n, 0xe0n].map((at) => ({ op: "MLOAD", operands: [at] }));
    const property = fc.asyncProperty(
      fc.array(step, { minLength: 1, maxLength: 4 }),
      value,
      types,
      fc.nat(),
      (before, last, given, seed) => agree([...words, last], given, seed, before),
    );
    await fc.assert(property, { seed: SEED + EFFORT, numRuns: 15 * EFFORT, endOnFailure: true });
  });
});
