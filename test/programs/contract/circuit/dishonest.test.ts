// A prover who ignores the witness program, and so may put anything on any wire, the inputs included.
import { expect } from "chai";
import fc from "fast-check";
import { type Hex, zeroHash } from "viem";
import { Builder } from "../../../../src/circuit/builder";
import { CURVE_NAMES, reduce, scalarField } from "../../../../src/circuit/field";
import { publish } from "../../../../src/circuit/packing";
import { solve } from "../../../../src/circuit/witness";
import { calldataOf, layOut, type Slot } from "../../../../src/programs/contract/circuit/calldata";
import { Lowering } from "../../../../src/programs/contract/circuit/lower";
import { ANY, BIT, Graph } from "../../../../src/programs/contract/circuit/terms/term";
import type { Model } from "../../../../src/programs/contract/models";
import { statementOf } from "../../../../src/receipt/call-statement";
import { rescuingWires, unconstrainedWires } from "../../../circuit/audit";
import { assemble } from "./assembly";
import { BLOCK, compileCode, PROVER, runEvm, SEED } from "./harness";
import { buildFixture, MODES } from "./solidity";

const EFFORT = Number(process.env.LEMMA_FUZZ ?? 1);
const HELPER = "0x0000000000000000000000000000000000001234";
const MOST = 2n ** 256n - 1n;
const NO_SERVICES = { models: new Map() };

interface Subject {
  /** Arguments on which it returns, by different paths. */
  readonly returns: unknown[][];
  readonly reverts?: unknown[][];
  readonly maxLengths?: number;
  readonly maxLoops?: number;
}

// prettier-ignore
const SUBJECTS: Record<string, Subject> = {
  // Merges.
  difference: { returns: [[9n, 2n], [2n, 9n], [5n, 5n]], reverts: [[0n, 2n ** 63n]] },
  grade: { returns: [[201n, 2n], [4n, 0n], [3n, 1n]], reverts: [[4n, 3n]] },
  earlyReturns: { returns: [[[1n, 2n, 9n, 0n, 7n, 0n, 0n, 0n, 0n, 0n, 0n, 0n], 7n], [[1n, 255n, 7n, 0n, 0n, 0n, 0n, 0n, 0n, 0n, 0n, 0n], 7n]] },
  sorted: { returns: [[[3n, -32768n, 3n, 0n]]] },
  chosenFunction: { returns: [[true, 0n], [false, 2n]], reverts: [[false, 1n], [true, 2n ** 32n - 2n]] },
  calls: { returns: [[3n, 5n], [8n, 101n]], reverts: [[7n, 101n], [8n, 4n]] },
  catches: { returns: [[3n, 4n], [8n, 9n]] },
  // Private indexes and lengths.
  pick: { returns: [[[7n, 8n, 9n], 2n], [[7n], 0n]], reverts: [[[7n, 8n], 2n], [[], 0n], [[7n], MOST], [[7n], 2n ** 251n]] },
  poke: { returns: [[[7n, 8n, 9n], 2n, 0n]], reverts: [[[7n, 8n], 2n, 0n], [[7n, 8n], 0n, 2n]] },
  filtered: { returns: [[[1n, 8n, 9n]], [[]]] },
  findAt: { returns: [["a@@"]], reverts: [["ab"]] },
  greet: { returns: [["Al", true], ["", false]] },
  digests: { returns: [["0x0102", 5n]] },
  // Arithmetic.
  sum32: { returns: [[2n ** 32n - 2n, 1n]], reverts: [[2n ** 32n - 1n, 1n]] },
  checkedWide: { returns: [[3n ** 80n, 5n ** 50n, 7n ** 40n], [0n, 0n, 2n]], reverts: [[1n, 1n, 1n], [1n, 1n, 0n], [2n ** 128n, 2n ** 128n, 2n]] },
  signedMath: { returns: [[-7n, 2n, -(2n ** 200n)]], reverts: [[1n, 0n, 1n], [1n, 1n, -(2n ** 255n)], [-(2n ** 31n), -1n, 0n]] },
  casts: { returns: [[-129n, "0x01020304"]] },
  gcd: { returns: [[12n, 18n], [5n, 0n]], maxLoops: 12 },
  commitment: { returns: [[5n, 6n]], reverts: [[MOST, 6n], [scalarField("bn254").order, 6n]] },
};

describe("a dishonest prover of a Solidity function", () => {
  const fixtures = new Map<number, ReturnType<typeof buildFixture>>();

  Object.entries(SUBJECTS).forEach(([name, { returns, reverts = [], maxLoops }], index) => {
    // Each function is compiled in one way, since the gadgets are the same in all. LEMMA_FUZZ moves them round.
    const way = (index + EFFORT) % Object.keys(MODES).length;
    const [mode, settings] = Object.entries(MODES)[way];

    describe(`${name}, ${mode}`, () => {
      let compiled: Awaited<ReturnType<ReturnType<typeof buildFixture>["compile"]>>;
      before(async () => {
        const fixture = fixtures.get(way) ?? buildFixture("Functions.sol", settings);
        fixtures.set(way, fixture);
        const accounts = { [HELPER]: { code: fixture.codeOf("Helper") } };
        compiled = await fixture.compile("Functions", name, { maxLengths: 3, maxLoops, accounts });
      });

      const slotsOf = (values: unknown[]): Slot[] =>
        layOut(compiled.function.inputs, (argument) => compiled.call.lengths[argument], values);
      const run = (slots: Slot[]): Promise<Hex | undefined> =>
        runEvm(compiled.accounts, calldataOf(compiled.call.selector, slots), NO_SERVICES);

      /** The last is the verifier's hash, which may be anything. */
      function inputsOf(slots: Slot[]): bigint[] {
        const known = { chain: BLOCK.chainId, settlement: BLOCK.number, prover: PROVER };
        const inputs = compiled.call.inputs.map(({ from, word, shift, part }) => {
          const value =
            from === "calldata"
              ? slots[word!].value >> BigInt(shift!)
              : BigInt(known[from as keyof typeof known]);
          if (part === "whole") return BigInt.asIntN(256, value);
          return part === "low" ? BigInt.asUintN(128, value) : value >> 128n;
        });
        return [...inputs, 77n];
      }

      /** With no zeros at its end, which a fingerprint does not see. Undefined if a constraint fails. */
      function provenBy(inputs: bigint[]): bigint[] | undefined {
        const { circuit, call } = compiled;
        const assignment = solve(circuit, inputs, () => {});
        if (assignment.firstViolation() !== undefined) return undefined;
        const first = 1 + circuit.publicCount + call.statement.at;
        return trimmed(
          Array.from({ length: call.statement.length }, (_, i) =>
            reduce(circuit.field, assignment.get(first + i)),
          ),
        );
      }

      it("can lie on no wire", () => {
        for (const values of returns)
          expect(unconstrainedWires(compiled.circuit, inputsOf(slotsOf(values)))).to.deep.equal([]);
      });

      if (reverts.length > 0) {
        it("has no lie that proves a run which reverts", async () => {
          for (const slots of reverts.map(slotsOf)) {
            expect(await run(slots)).to.equal(undefined);
            expect(rescuingWires(compiled.circuit, inputsOf(slots))).to.deep.equal([]);
          }
        });
      }

      it("can give no input a value outside its type", () => {
        const slots = slotsOf(returns[0]);
        const inputs = inputsOf(slots);
        expect(provenBy(inputs)).to.not.equal(undefined);
        compiled.call.inputs.forEach(({ from, word, part }, i) => {
          const whole =
            from === "calldata"
              ? slots[word!].range
              : { min: 0n, max: 2n ** (from === "prover" ? 160n : 64n) - 1n };
          const { min, max } = part === "whole" ? whole : { min: 0n, max: 2n ** 128n - 1n };
          const strays = [min - 1n, max + 1n, inputs[i] + max - min + 1n];
          // A word that the run itself keeps narrow has an input that is narrower than its type.
          for (const stray of max < 2n ** 250n ? strays : [-(2n ** 250n), 2n ** 250n])
            expect(provenBy(inputs.with(i, stray)), `input ${i} as ${stray}`).to.equal(undefined);
        });
      });

      it("proves only what the EVM returns, whatever is put past the end of a list or string", async () => {
        for (const values of returns) {
          const slots = slotsOf(values);
          const dirt = slots.map(({ range: { min, max }, shift, value }) => {
            const any = fc.noBias(fc.bigInt(min, max)).map((x) => BigInt.asUintN(256, x << BigInt(shift)));
            // Text is at the top of its word. Any other word that is zero may be an item past the end.
            const isText = max === MOST && value % 2n ** 200n === 0n;
            const tail = any.map((x) => value | (x >> 16n));
            return fc.oneof(fc.constant(value), isText ? tail : value === 0n ? any : fc.constant(value));
          });
          for (const words of fc.sample(fc.noBias(fc.tuple(...dirt)), { seed: SEED, numRuns: 3 * EFFORT })) {
            const dirty = slots.map((slot, i) => ({ ...slot, value: words[i] }));
            const encoded = await run(dirty);
            const call = { prover: PROVER, selector: compiled.call.selector };
            const claim = encoded && { id: zeroHash, context: zeroHash, call, block: BLOCK, encoded };
            const proven = provenBy(inputsOf(dirty));
            // The first element also counts the reads, which come before the values.
            const shown = proven && [
              proven[0] >> 32n,
              proven[1],
              ...proven.slice(2 + 6 * compiled.call.reads.length),
            ];
            const wanted = claim && trimmed(statementOf(claim, []));
            expect(shown).to.deep.equal(wanted && [wanted[0] >> 32n, ...wanted.slice(1)]);
          }
        }
      });
    });
  });
});

// The hash gadgets take it on trust that the bytes from the length on are zero.
describe("a hash of a private length", () => {
  it("does not depend on what the prover leaves in memory after it", async () => {
    const code = assemble(
      [{ op: "KECCAK256", operands: [0n, { op: "AND", operands: [{ argument: 0 }, 31n] }] }],
      [{ op: "MSTORE", operands: [0n, { argument: 1 }] }],
    );
    const { check } = await compileCode(code, [{ type: "uint8" }, { type: "uint256" }]);
    for (const length of [0n, 1n, 30n]) expect(await check(length, MOST)).to.not.equal(undefined);
  });
});

describe("a dishonest prover of a model's call", () => {
  for (const curve of CURVE_NAMES) {
    const field = scalarField(curve);
    // The first signal is filled to its last bit, so its outputs could be read from it plus the order.
    const width = curve === "bn254" ? 23n : 127n;
    const count = curve === "bn254" ? 12 : 3;
    const least = -(2n ** (width - 1n));
    const spec = { type: "int", fractionBits: 0 } as const;
    const signature = {
      inputs: [{ ...spec, name: "x", shape: [1], min: -3n, max: 4n }],
      outputs: [{ ...spec, name: "y", shape: [count], min: least, max: -least - 1n }],
    };
    const outputsFor = (x: bigint): bigint[] =>
      Array.from({ length: count }, (_, i) => least + 3n + BigInt(i % 2) * 100n + x);

    /** Its inputs are whether the model is called, and the two halves of its argument. */
    function compile() {
      const inner = new Builder(field);
      const x = inner.input(signature.inputs[0]);
      publish(
        inner,
        signature.outputs,
        outputsFor(0n).map((offset) => inner.scale(x, 1n, offset)),
      );
      const model = { key: { program: "m", signature } } as unknown as Model;
      const lowering = new Lowering(new Builder(field), [{ model, circuit: inner.finish() }]);
      const graph = new Graph();
      const given = [BIT, ANY].map((range, word) =>
        graph.fresh("input", [], [], range, { from: "calldata", argument: "x", word, shift: 0 }),
      );
      const call = graph.fresh("model", given, [0n], ANY);
      const outputs = outputsFor(0n).map((_, i) => graph.fresh("output", [call], [BigInt(i)], ANY));
      for (const term of graph.terms) lowering.add(term);
      for (const term of outputs) lowering.builder.elements.publish(lowering.of(term).signed!);
      return lowering.builder.finish();
    }
    const inputsOf = (isCalled: bigint, x: bigint): bigint[] => [
      isCalled,
      ...[x, x >> 128n].map((half) => BigInt.asUintN(128, half)),
    ];

    it(`can change no output on ${curve}`, () => {
      const circuit = compile();
      for (const [isCalled, x, used] of [
        [1n, -3n, -3n],
        [1n, 4n, 4n],
        [0n, 99n, 0n],
      ]) {
        const wanted = outputsFor(used).map((y) => reduce(field, y));
        expect(solve(circuit, inputsOf(isCalled, x)).publicSignals()).to.deep.equal(wanted);
        expect(unconstrainedWires(circuit, inputsOf(isCalled, x))).to.deep.equal([]);
      }
    });

    it(`cannot pass a word that is in the model's range only modulo the order of ${curve}`, () => {
      const circuit = compile();
      for (const x of [-4n, 5n, field.order + 1n, 2n ** 128n + 1n, 2n ** 128n - 1n])
        expect(rescuingWires(circuit, inputsOf(1n, x))).to.deep.equal([]);
    });
  }
});

function trimmed(list: bigint[]): bigint[] {
  return list.slice(0, list.findLastIndex((x) => x !== 0n) + 1);
}
