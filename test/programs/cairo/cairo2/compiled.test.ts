// Runs what the Cairo compiler made. Its code checks most of what a hint says, and plain arithmetic checks the result.

import { invert } from "@noble/curves/abstract/modular.js";
import { pedersen, Point, poseidonHashMany } from "@scure/starknet";
import { expect } from "chai";
import fc from "fast-check";
import { OWN_HINTS } from "../../../../src/programs/cairo/cairo2/hints";
import { defineHint, type NamedHint, type UserHint } from "../../../../src/programs/cairo/hints";
import type { CairoProgram } from "../../../../src/programs/cairo/program";
import { CairoPanic, runCairo, runCairoWaiting } from "../../../../src/programs/cairo/run";
import { deserialize, serialize } from "../../../../src/programs/cairo/serde";
import { Wait } from "../../../../src/programs/cairo/vm/machine";
import { felt, PRIME } from "../../../../src/programs/cairo/vm/values";
import { LemmaError } from "../../../../src/support/errors";
import { fixture, refusal, short } from "./harness";

const RUNS = { seed: 2, numRuns: 40 };
const MAGIC = 0x46a6158a16a947e5916b2a2ca68501a45e93d7110e81aa2d6438b1c57c879a3n;
const upTo = (max: bigint, min = 0n) =>
  fc.oneof(fc.bigInt(min, max), fc.bigInt(min, 20n), fc.constantFrom(max, max - 1n, max / 2n + 1n));
const [u128, u256, anyFelt] = [2n ** 128n, 2n ** 256n, PRIME].map((bound) => upTo(bound - 1n));
const divisor = fc.oneof(
  upTo(2n ** 256n - 1n, 1n),
  fc.bigInt(1n, 2n ** 100n).map((x) => x << 128n),
);
const limbs = (value: bigint, count = 2, bits = 128) =>
  Array.from({ length: count }, (_, i) => BigInt.asUintN(bits, value >> BigInt(bits * i)));
const gcd = (a: bigint, b: bigint): bigint => (b === 0n ? a : gcd(b, a % b));
const keyLists = fc.array(fc.oneof(fc.bigInt(0n, 4n), anyFelt), { maxLength: 9 });
const tallied = (keys: bigint[]) =>
  keys.flatMap((key) => [keys.filter((other) => other === key).length, keys.lastIndexOf(key)].map(BigInt));

function expectRoot(root: bigint, of: bigint): void {
  expect(root ** 2n <= of && of < (root + 1n) ** 2n, `${root} as the root of ${of}`).to.equal(true);
}

function panicOf(program: CairoProgram, args: bigint[]): CairoPanic {
  try {
    runCairo(program, args);
  } catch (error) {
    if (error instanceof CairoPanic) return error;
    throw error;
  }
  throw new Error("It did not panic.");
}

describe("compiled Cairo 2", () => {
  const reached = new Set<string>();
  const watched = OWN_HINTS.map((own): NamedHint => ({
    ...own,
    run: (operands, machine) => (reached.add(own.name), own.run(operands, machine)),
  }));
  const entryOf = (name: string, entry: string) =>
    fixture(`${name}.compiled_contract_class.json`, { entry, hints: watched });
  const functionOf = async (name: string, entry: string) => {
    const program = await entryOf(name, entry);
    return (...args: bigint[]) => runCairo(program, args).output;
  };

  describe("a class", () => {
    it("multiplies, divides, compares and takes roots of u128s", async () => {
      const narrow = await functionOf("numbers", "narrow");
      const holds = (a: bigint, b: bigint) => {
        const [low, high, quotient, remainder, root, isLess] = narrow(a, b);
        expect([low, high, quotient, remainder]).to.deep.equal([...limbs(a * b), a / b, a % b]);
        expect(isLess).to.equal(BigInt(a < b));
        expectRoot(root, a);
      };
      fc.assert(fc.property(u128, upTo(2n ** 128n - 1n, 1n), holds), RUNS);
    });

    it("divides and takes roots of u256s", async () => {
      const wide = await functionOf("numbers", "wide");
      const holds = (a: bigint, b: bigint) => {
        const output = wide(...limbs(a), ...limbs(b));
        expect(output.slice(0, 4)).to.deep.equal([...limbs(a / b), ...limbs(a % b)]);
        expectRoot(output[4], a);
      };
      fc.assert(fc.property(u256, divisor, holds), RUNS);
    });

    it("divides a u512", async () => {
      const mulDiv = await functionOf("numbers", "mul_div");
      const holds = (a: bigint, b: bigint, n: bigint) =>
        void expect(mulDiv(...limbs(a), ...limbs(b), ...limbs(n))).to.deep.equal([
          ...limbs((a * b) / n, 4),
          ...limbs((a * b) % n),
        ]);
      fc.assert(fc.property(u256, u256, divisor, holds), RUNS);
    });

    it("inverts a u256, or shows that it has no inverse", async () => {
      const inverse = await functionOf("numbers", "inverse");
      const holds = (a: bigint, n: bigint) => {
        const [low, high] = inverse(...limbs(a), ...limbs(n));
        const found = low + (high << 128n);
        if (n === 1n || gcd(a, n) !== 1n) expect(found).to.equal(0n);
        else expect([(found * a) % n, found < n]).to.deep.equal([1n, true]);
      };
      const examples: [bigint, bigint][] = [
        [5n, 1n],
        [0n, 1n],
        [0n, 7n],
        [1n, 2n],
        [9n, 6n],
        [2n ** 129n, 2n ** 128n],
      ];
      fc.assert(fc.property(u256, divisor, holds), { ...RUNS, examples });
    });

    it("casts a felt", async () => {
      const cast = await functionOf("numbers", "cast");
      const holds = (a: bigint) => {
        const option = (fits: boolean) => (fits ? [0n, a] : [1n]);
        const isI64 = a < 2n ** 63n || a >= PRIME - 2n ** 63n;
        expect(cast(a)).to.deep.equal([...option(a < 256n), ...option(isI64), ...limbs(a)]);
      };
      fc.assert(fc.property(anyFelt, holds), RUNS);
    });

    it("keeps dicts, with small keys and large, and boxes in them", async () => {
      const count = await functionOf("collections", "count");
      const holds = (keys: bigint[]) =>
        void expect(count(BigInt(keys.length), ...keys)).to.deep.equal([
          BigInt(2 * keys.length),
          ...tallied(keys),
        ]);
      // Each makes another of the three arcs the longest.
      const examples: [bigint[]][] = [
        [[]],
        [[1n, 2n ** 130n]],
        [[1n, PRIME - 2n]],
        [[PRIME - 3n, PRIME - 2n]],
      ];
      fc.assert(fc.property(keyLists, holds), { ...RUNS, examples });
    });

    it("compares pointers", async () => {
      const pair = await entryOf("collections", "pair");
      expect(runCairo(pair, [2n, 9n, 4n]).output).to.deep.equal([5n]);
      expect(runCairo(pair, [3n, 9n, 4n, 1n]).output).to.deep.equal([5n]);
      expect(panicOf(pair, [1n, 9n]).data).to.deep.equal([short("too few")]);
    });

    it("finds a point from its x, and multiplies it", async () => {
      const times = await functionOf("curves", "times");
      for (const [k, scalar] of [
        [1n, 2n],
        [7n, 2n ** 250n + 3n],
      ]) {
        const base = Point.BASE.multiply(k);
        const { x, y } = (base.y < PRIME - base.y ? base : base.negate()).multiply(scalar).toAffine();
        expect(times(base.x, scalar)).to.deep.equal([0n, x, y]);
      }
      const { Fp } = Point;
      const off = [0n, 1n, 2n, 3n, 4n, 5n].find(
        (x) => Fp.pow(x ** 3n + x + Point.CURVE().b, PRIME / 2n) !== 1n,
      )!;
      expect(times(off, 2n)).to.deep.equal([1n]);
      expect(times(Point.BASE.x, 0n)).to.deep.equal([1n]);
    });

    it("runs the same way twice, where the compiler's runner is random", async () => {
      const times = await entryOf("curves", "times");
      const cells = () => runCairo(times, [Point.BASE.x, 2n]).machine.memory.cellsOf(1);
      expect(cells()).to.deep.equal(cells());
    });

    it("evaluates a circuit, or shows that it divides by zero", async () => {
      const circuit = await functionOf("curves", "circuit");
      const holds = (a: bigint, b: bigint, n: bigint) => {
        const ratio = () => (((((a - b) * a) % n) + n) * invert(a + b, n)) % n;
        expect(circuit(...[a, b, n].flatMap((x) => limbs(x, 3, 96)))).to.deep.equal(
          gcd(a + b, n) === 1n ? [0n, ...limbs(ratio(), 3, 96)] : [1n],
        );
      };
      fc.assert(fc.property(u256, u256, upTo(2n ** 256n - 1n, 2n), holds), RUNS);
    });

    it("pays for builtins from the table after its code", async () => {
      const hashes = await functionOf("words", "hashes");
      expect(hashes(5n, 6n)).to.deep.equal([BigInt(pedersen(5n, 6n)), poseidonHashMany([5n, 6n]), 3n]);
    });

    it("panics in words", async () => {
      const fail = await entryOf("words", "fail");
      expect([0n, 1n, 2n].map((how) => panicOf(fail, [how]).problem)).to.deep.equal([
        'The program panicked with "short and sweet".',
        'The program panicked with "a message that is longer than one word of 31 bytes".',
        'The program panicked with 7, "seven", -1.',
      ]);
      expect(panicOf(fail, []).problem).to.contain("Failed to deserialize param #1");
      expect(panicOf(fail, [1n, 2n]).problem).to.contain("Input too long for arguments");
    });

    it("is refused a system call by name, and only when it makes one", async () => {
      const stored = await functionOf("words", "stored");
      expect(stored(0n)).to.deep.equal([5n]);
      expect(() => stored(1n)).to.throw(LemmaError, "the system call StorageRead");
    });

    it("takes its types from the ABI beside it", async () => {
      const wide = await entryOf("numbers", "wide");
      const args = serialize({ kind: "struct", members: wide.types!.inputs! }, { a: 100, b: 7 }, "The input");
      expect(
        (deserialize(wide.types!.output!, runCairo(wide, args).output) as unknown[]).map(String),
      ).to.deep.equal(["14", "2", "10"]);
      expect((await entryOf("words", "fail")).types!.output).to.deep.equal({ kind: "tuple", items: [] });
    });
  });

  for (const release of ["2.10.1", "2.12.0-dev.0"])
    describe(`an executable in the wrapper of Cairo ${release}`, () => {
      const executable = (name: string, hints: UserHint[] = []) =>
        fixture(`${name}-${release}.executable.json`, { hints: [...watched, ...hints] });
      const double = defineHint({ cheatcode: "double", run: (input) => input.map((x) => 2n * x) });

      it("gives its result, and joins its dicts", async () => {
        const tally = await executable("tally");
        const holds = (keys: bigint[]) => {
          const [n, lines] = [BigInt(keys.length), [] as string[]];
          const { output } = runCairo(tally, [n, ...keys], { print: (text) => lines.push(text) });
          expect(output).to.deep.equal([...tallied(keys), BigInt(pedersen(n, 1n)), n & 6n]);
          expect(lines).to.deep.equal([`${n} keys\n`]);
        };
        fc.assert(fc.property(keyLists, holds), { ...RUNS, numRuns: 10, examples: [[[]]] });
      });

      it("panics in words", async () => {
        const tally = await executable("tally");
        expect(panicOf(tally, []).data).to.deep.equal([short("no keys")]);
        expect(panicOf(tally, [1n, 2n, 3n]).problem).to.contain('"there is more input than the 1 keys"');
      });

      it("prints, but no control character", async () => {
        const say = await executable("says");
        const said = (...data: bigint[]) => {
          let all = "";
          runCairo(say, data, { print: (text) => (all += text) });
          return all;
        };
        expect(said(MAGIC, 0n, short("é\u001b\n"), 4n)).to.equal("é\ufffd\n");
        expect(said(65n, MAGIC, 0n, short("hi"), 2n, felt(-1n))).to.equal('65 ("A")\nhi\n-1\n');
        expect(said(MAGIC, 2n ** 200n, 0n).split("\n")).to.have.length(4);
        expect(said(MAGIC)).to.equal(`${MAGIC - PRIME}\n`);
      });

      it("says what its output builtin holds before the result", async () => {
        const calm = await executable("calm");
        const { output, machine } = runCairo(calm, []);
        const { base } = machine.builtins.get("output")!;
        const prefix = calm.outputPrefix ?? [];
        expect(output).to.deep.equal([1n, PRIME - 2n]);
        expect(prefix).to.deep.equal(release === "2.10.1" ? [0n] : []);
        expect(machine.memory.felts(base, base + prefix.length + 2)).to.deep.equal([...prefix, ...output]);
      });

      it("asks the user's cheatcodes, which may wait", async () => {
        let isReady = false;
        const count = defineHint({
          cheatcode: "count",
          run(input) {
            if (!isReady) throw new Wait(Promise.resolve().then(() => (isReady = true)));
            return [BigInt(input.length)];
          },
        });
        const { output } = await runCairoWaiting(await executable("asks", [double, count]), [3n, PRIME - 1n]);
        expect(output).to.deep.equal([6n, PRIME - 2n, 2n]);
      });

      it("names a cheatcode that is missing, or that answers with no felts", async () => {
        expect(await refusal(executable("asks"))).to.contain(
          'the cheatcode "double", the cheatcode "count".',
        );
        const count = defineHint({ cheatcode: "count", run: () => [1] as never });
        const asks = await executable("asks", [double, count]);
        expect(() => runCairo(asks, [])).to.throw(
          LemmaError,
          "the cheatcode count does not give a list of bigints",
        );
      });
    });

  it("passes over a request for a backtrace", async () => {
    const trace = await fixture("trace-2.12.0-dev.0.executable.json", { hints: watched });
    expect(runCairo(trace, []).output).to.deep.equal([]);
  });

  it("fails when a hint lies", async () => {
    const liar = defineHint({
      name: "SquareRoot",
      schema: { dst: "cell" },
      run: ({ dst }, { memory }) => memory.set(dst, 9n),
    });
    const narrow = await fixture("numbers.compiled_contract_class.json", { entry: "narrow", hints: [liar] });
    expect(runCairo(narrow, [99n, 1n]).output[4]).to.equal(9n);
    expect(() => runCairo(narrow, [100n, 1n])).to.throw(LemmaError, "range check");
  });

  describe("after all of those", () => {
    it("has run every hint but the deprecated ones, which these compilers never write", () => {
      expect(OWN_HINTS.map(({ name }) => name).filter((name) => !reached.has(name))).to.have.members([
        "AssertCurrentAccessIndicesIsEmpty",
        "AssertAllAccessesUsed",
        "AssertAllKeysUsed",
        "AssertLeAssertThirdArcExcluded",
        "AssertLtAssertValidInput",
        "Felt252DictRead",
        "Felt252DictWrite",
      ]);
    });
  });
});
