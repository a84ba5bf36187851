import { expect } from "chai";
import fc from "fast-check";
import { encodeAbiParameters, keccak256, parseAbiParameters } from "viem";
import { NotCompilableError } from "../../../../src/programs/contract/circuit/refusal";
import { type Options, SEED } from "./harness";
import { HELPER } from "./programs";
import { buildFixture, type Fixture, MODES } from "./solidity";
import { valuesOf } from "./values";

const LEAKS = {
  slot: "the slot",
  account: "the address",
  when: "the block",
  branch: "whether it does",
  nested: "whether it does",
  hashed: "the slot",
  caught: "whether it does",
  counted: "whether it does",
  partly: "the slot",
  doubled: "the slot",
  mixed: "the slot",
  sometimes: "the slot",
  early: "whether it does",
  member: "the slot",
  indexedBy: "the slot",
  called: "whether it does",
  recent: "whether it does",
  checked: "the address",
  past: "the slot",
};
const OPEN = [
  "key",
  "verdict",
  "list",
  "lists",
  "record",
  "text",
  "textAndKey",
  "hasCode",
  "eitherWay",
  "rejoined",
  "required",
];
const REFUSALS = {
  stores: "changes state, with SSTORE",
  creates: "changes state, with CREATE",
  recovers: "calls the precompile ecrecover",
  gas: "uses the gas left",
  gasSometimes: "uses the gas left",
  target: 'calls an address that depends on the argument "secret"',
  abroad: "travels from chain 31337 to chain 10",
  pays: "sends ether",
};
const entry = (key: bigint) =>
  BigInt(keccak256(encodeAbiParameters(parseAbiParameters("uint256, uint256"), [key, 0n])));
const storage = new Map([0n, 1n, 2n].map((key) => [entry(key), 50n + key]));

for (const [mode, settings] of Object.entries(MODES)) {
  describe(`a Prover's circuit, ${mode}`, () => {
    let fixture: Fixture;
    before(() => void (fixture = buildFixture("Guarded.sol", settings)));
    const compile = (contract: string, name: string, options: Options = { maxLengths: 2 }) =>
      fixture.compile(contract, name, {
        accounts: { [HELPER]: { code: fixture.codeOf("Book"), storage } },
        ...options,
      });
    const refusal = async (contract: string, name: string, options?: Options) => {
      const error = await compile(contract, name, options).then(
        () => undefined,
        (thrown: Error) => thrown,
      );
      expect(error).to.be.instanceOf(NotCompilableError);
      // Via IR, solc maps no instruction up to this one to a line, and the function's name stands in.
      const isUnmapped = mode === "via IR" && name === "stores";
      expect(error!.message)
        .to.include(
          `At ${isUnmapped ? "the test" : fixture.lineWith(new RegExp(`// ${name}$|/\\* ${name} `))}, the Prover`,
        )
        .and.to.include('seal "attested" can run it');
      return error!.message;
    };

    describe("reads", () => {
      for (const [name, part] of Object.entries(LEAKS)) {
        it(`would show an argument: ${name}`, async () => {
          const argument = { member: "query.secret", past: "secret[]" }[name] ?? "secret";
          expect(await refusal("Leaking", name)).to.include(
            `${part} depends on the argument "${argument}", which`,
          );
        });
      }

      for (const name of OPEN) {
        it(`show only what is returned: ${name}`, async () => {
          const { check, constraints, function: wanted } = await compile("Open", name);
          const numRuns = constraints > 30_000 ? 2 : 6;
          const readsByResult = new Map<string, unknown>();
          for (const values of fc.sample(valuesOf(wanted.inputs, 2), { seed: SEED, numRuns })) {
            const solved = await check(...values);
            if (solved === undefined) continue;
            expect(solved.reads).to.deep.equal(readsByResult.get(solved.claim.encoded) ?? solved.reads);
            readsByResult.set(solved.claim.encoded, solved.reads);
          }
          expect(readsByResult.size).to.be.above(0);
        });
      }
    });

    for (const [name, words] of Object.entries(REFUSALS))
      it(`is refused by line: ${name}`, async () => expect(await refusal("Refused", name)).to.include(words));

    describe("bounds", () => {
      // The largest argument that takes four rounds.
      const LAST = {
        counting: 4n,
        halving: 15n,
        breaking: 4n,
        leaving: 4n,
        twice: 4n,
        squared: 4n,
        recursing: 4n,
      };
      for (const [name, last] of Object.entries(LAST)) {
        it(`can be reached, and not passed: ${name}`, async () => {
          const { check, solve, evm } = await compile("Bounded", name, { maxLoops: 4 });
          for (let n = 0n; n <= last; n++) expect(await check(n)).not.to.equal(undefined);
          for (const n of [last + 1n, last + 2n, 60n])
            expect(await solve([n], (await evm(n))!)).to.equal(undefined);
        });
      }

      it("are needed for a loop with no end in sight", async () => {
        expect(await refusal("Bounded", "counting", {}))
          .to.include('a loop whose end depends on the argument "n"')
          .and.to.include("`maxLoops`");
      });

      it("are needed for each dynamic argument", async () => {
        await expect(compile("Bounded", "lengths", {})).to.be.rejectedWith(
          /"list" may have any length.*"attested"/s,
        );
        await expect(compile("Bounded", "lengths", { maxLengths: { list: 1 } })).to.be.rejectedWith(
          '"text" may have',
        );
      });

      it("hold a list and a string to their lengths, whatever calldata the prover makes up", async () => {
        const { check, dataOf, solveData } = await compile("Bounded", "lengths", {
          maxLengths: { list: 2, text: 5 },
        });
        const { claim } = (await check([1n, 2n], "hello"))!;
        expect(BigInt(claim.encoded)).to.equal(7n);
        await expect(check([1n, 2n, 3n], "")).to.be.rejectedWith('"list" has more than the 2 items');
        await expect(check([], "hello!")).to.be.rejectedWith('"text" has more than the 5 bytes');
        const data = dataOf([[1n, 2n], "hello"]);
        for (const [word, length] of [
          [2, "3"],
          [5, "6"],
        ] as const) {
          const end = 10 + 64 * (word + 1);
          const forged = `0x${data.slice(2, end - 1)}${length}${data.slice(end)}` as const;
          expect(await solveData(forged, `0x${"8".padStart(64, "0")}`)).to.equal(undefined);
        }
      });
    });
  });
}
