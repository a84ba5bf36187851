import { expect } from "chai";
import { Interface } from "ethers";
import type { Hex } from "viem";
import { ProverRevertedError } from "../../../src/programs/contract/bundle";
import { LemmaError } from "../../../src/support/errors";
import { failureOf } from "../../chain/data/harness";
import { buildFixture, type Fixture, MODES } from "./circuit/solidity";
import { Party, TestChain } from "./harness";

const HELPERS = {
  jsonGetString: "string memory",
  jsonGetInt: "int256",
  jsonGetBool: "bool",
  jsonGetArrayLength: "uint256",
  matches: "bool",
  capture: "string[] memory",
};

const wrappers = Object.entries(HELPERS).map(
  ([name, type]) => `
  function ${name}(string memory text, string memory query) public view returns (Proof memory, ${type}) {
    return (proof(), text.${name}(query));
  }`,
);

const SOURCE = `// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;
import {JsonLib} from "contracts/Json.sol";
import {Proof} from "contracts/Proof.sol";
import {Prover} from "contracts/Prover.sol";
import {RegexLib} from "contracts/Regex.sol";

contract Reader is Prover {
  using JsonLib for string;
  using RegexLib for string;
  ${wrappers.join("\n")}

  function orReason(string memory json, string memory path) public view returns (Proof memory, string memory) {
    try this.jsonGetString(json, path) returns (Proof memory, string memory value) {
      return (proof(), value);
    } catch Error(string memory reason) {
      return (proof(), reason);
    }
  }

  function orFalse(string memory text, string memory pattern) public view returns (Proof memory, bool) {
    try this.capture(text, pattern) {
      return (proof(), true);
    } catch {
      return (proof(), false);
    }
  }

  function several(string memory json) public view returns (Proof memory, string[] memory all, uint256 kept) {
    assembly { kept := mload(0x40) }
    string memory first = json.jsonGetString("a");
    string[] memory groups = first.capture("(.+)@(.+)");
    string memory second = json.jsonGetString("b");
    all = new string[](4);
    (all[0], all[1], all[2], all[3]) = (first, groups[2], second, json.jsonGetString("c"));
    assembly { kept := sub(mload(0x40), kept) }
    return (proof(), all, kept);
  }
}`;

for (const [mode, settings] of Object.entries(MODES)) {
  describe(`a Prover's JSON and regex helpers, ${mode}`, () => {
    let chain: TestChain, party: Party, prover: Hex, fixture: Fixture, abi: Interface;

    async function run(name: string, ...args: string[]) {
      const { returned } = await party.check(await party.gather(prover, abi.encodeFunctionData(name, args)));
      return abi.decodeFunctionResult(name, returned).slice(1).toArray(true);
    }

    before(async () => {
      fixture = buildFixture("Reader.sol", settings, SOURCE);
      abi = new Interface(JSON.stringify(fixture.abiOf("Reader")));
      chain = await TestChain.start();
      prover = await chain.deploy(fixture.creationCodeOf("Reader"));
      party = new Party([chain]);
    });

    it("give each type", async () => {
      const [least, most] = [-(2n ** 255n), 2n ** 255n - 1n];
      const json = `{"a":[{"s":"\\ufeffé😀\\u0000"},""],"n":[${least},${most}],"b":[true,false],"e":[]}`;
      const cases: [string, string, string, unknown][] = [
        ["jsonGetString", json, "a[0].s", "\uFEFFé😀\0"],
        ["jsonGetString", json, "a[1]", ""],
        ["jsonGetInt", json, "n[0]", least],
        ["jsonGetInt", json, "n[1]", most],
        ["jsonGetBool", json, "b[0]", true],
        ["jsonGetBool", json, "b[1]", false],
        ["jsonGetArrayLength", json, "a", 2n],
        ["jsonGetArrayLength", json, "e", 0n],
        ["matches", "a@b.c", "\\w@b\\.c", true],
        ["matches", "a@b.c.evil", "\\w@b\\.c", false],
        ["capture", "a@b.c", "(x)?(\\w)@(.+)", ["a@b.c", "", "a", "b.c"]],
      ];
      for (const [name, text, query, expected] of cases)
        expect(await run(name, text, query), `${name} ${query}`).to.deep.equal([expected]);
    });

    it("tell the user why they revert, and nothing of the text", async () => {
      const cases = [
        ["jsonGetString", '{"secret":1}', "a", "the JSON has no"],
        ["jsonGetInt", '{"a":"secret"}', "a", "of the type string, not number"],
        ["jsonGetBool", '{"secret":true,"\\u0073ecret":false}', "a", "a key twice"],
        ["jsonGetArrayLength", '["secret",]', "", "is not JSON"],
        ["matches", "secret", `${"a".repeat(300)}(`, "not in the syntax of RE2 (missing closing ))"],
        ["capture", "secret", "a", "does not match"],
      ];
      for (const [name, text, query, words] of cases) {
        const failure = await failureOf(run(name, text, query));
        expect(failure).to.be.instanceOf(ProverRevertedError);
        expect(failure.message).to.include(words).and.not.include("secret");
      }
    });

    it("let a Prover catch a revert", async () => {
      expect(await run("orReason", '{"a":"x"}', "a")).to.deep.equal(["x"]);
      expect(await run("orReason", '{"a":"x"}', "b")).to.deep.equal(['the JSON has no "b"']);
      expect(await run("orFalse", "a", "b")).to.deep.equal([false]);
    });

    it("do not let padding make a catch give a false result", async () => {
      expect(await run("orFalse", "banned", "banned {0,1000} *")).to.deep.equal([true]);
      for (const [name, ...args] of [
        ["orFalse", "banned".padEnd(40_000), "banned {0,1000} *"],
        ["orReason", `{"a":"x","b":${"[".repeat(128)}${"]".repeat(128)}}`, "a"],
      ]) {
        await expect(run(name, ...args)).to.be.rejectedWith(LemmaError, "ends the run even inside a `try`");
      }
    });

    it("keep earlier answers, and no copy of the text", async () => {
      const values = { a: `${"x".repeat(33)}@y`, b: "z".repeat(32), c: "w" };
      const [all, kept] = await run("several", JSON.stringify(values).padEnd(10_000));
      expect(all).to.deep.equal([values.a, "y", values.b, values.c]);
      expect(kept).to.be.below(3000);
    });

    it("revert on chain", async () => {
      const errors = new Interface(["error ProverRunsOnlyOffChain()"]);
      for (const name of Object.keys(HELPERS)) {
        const call = chain.ask("eth_call", { to: prover, data: abi.encodeFunctionData(name, ["1", ""]) });
        const failure = await failureOf<{ data: string }>(call);
        expect(failure.data).to.equal(errors.encodeErrorResult("ProverRunsOnlyOffChain"));
      }
    });

    it("are refused by name under groth16", async () => {
      for (const name of Object.keys(HELPERS))
        await expect(fixture.compile("Reader", name, { maxLengths: 4 })).to.be.rejectedWith(`uses ${name}`);
    });
  });
}
