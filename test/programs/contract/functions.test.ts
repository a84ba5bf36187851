import { expect } from "chai";
import { AbiCoder, dataSlice, ParamType, ZeroHash } from "ethers";
import { type AbiFunction, type Hex, parseAbi } from "viem";
import {
  outputsOf,
  provableFunctions,
  proverFunction,
  verifierFunction,
} from "../../../src/programs/contract/functions";
import { InvalidReceiptError } from "../../../src/receipt/outputs";
import { PROOF_BYTES, PROOF_TYPE } from "../../../src/receipt/sealed";
import { ScriptedProver__factory, SealedConsumer__factory } from "../../../typechain-types";

const abiOf = (...signatures: string[]) =>
  parseAbi(signatures.map((each) => `function ${each.replace("Proof", PROOF_TYPE)}`));
const returning = (types: string) => abiOf(`f() returns (Proof, ${types})`)[0] as AbiFunction;

function encodedFor({ outputs }: AbiFunction, values: unknown[]): Hex {
  const types = ["bytes32[23]", ...outputs.slice(1).map((each) => ParamType.from(each))];
  return dataSlice(
    AbiCoder.defaultAbiCoder().encode(types, [Array(23).fill(ZeroHash), ...values]),
    PROOF_BYTES,
  ) as Hex;
}
const shown = (types: string, values: unknown[]) =>
  outputsOf(returning(types), encodedFor(returning(types), values));

describe("a Prover's function", () => {
  const abi = abiOf(
    "a() returns (Proof, bool)",
    "b(bool) returns (Proof)",
    "b(uint8) returns (Proof)",
    "c() returns (bool, Proof)",
  );

  it("returns the Proof that the contracts declare, first", () => {
    expect(provableFunctions(ScriptedProver__factory.abi).map(({ name }) => name)).to.have.members([
      "play",
      "meanOver",
    ]);
    expect(() => proverFunction(abi, "P", "c")).to.throw(
      'P has no public function "c" that returns a Proof first',
    );
    expect(() => proverFunction([], "P", undefined)).to.throw("Add one");
  });

  it("is chosen by name or signature, and never guessed", () => {
    expect(proverFunction(abi, "P", "a")).to.equal(abi[0]);
    expect(proverFunction(abi, "P", "b(uint8)")).to.equal(abi[2]);
    expect(proverFunction(abi.slice(0, 1), "P", undefined)).to.equal(abi[0]);
    for (const wanted of [undefined, "b"])
      expect(() => proverFunction(abi, "P", wanted)).to.throw(/more than one.*a\(\), b\(bool\), b\(uint8\)/);
  });

  it("pairs with the function that takes just what it returns", () => {
    const pair = (types: string, wanted?: string) =>
      verifierFunction(SealedConsumer__factory.abi, "V", wanted, returning(types));
    expect(pair("address, uint256").name).to.equal("takeSmall");
    expect(() => pair("address, int256")).to.throw("takes just (Proof,address,int256)");
    expect(() => pair("address, uint256", "takeWithTip")).to.throw('no public function "takeWithTip"');
  });
});

describe("a Prover's outputs", () => {
  it("are exact, by name or by position", () => {
    const owner = "0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266";
    expect(
      shown("address owner, uint256, int256 low, uint56, bool ok, bytes2, bytes", [
        owner,
        2n ** 53n - 1n,
        -(2n ** 255n),
        2n ** 53n,
        true,
        "0x0100",
        "0x",
      ]),
    ).to.deep.equal({
      owner: [owner],
      1: [2 ** 53 - 1],
      low: [String(-(2n ** 255n))],
      3: [String(2n ** 53n)],
      ok: [1],
      5: ["0x0100"],
      6: ["0x"],
    });
  });

  it("name each member and each inner list", () => {
    const types = "(uint8 amount, string[] tags)[] loans, uint8[2][] grid, (bool a)[] none";
    expect(
      shown(types, [
        [
          [1, ["a", ""]],
          [2, []],
        ],
        [[3, 4]],
        [],
      ]),
    ).to.deep.equal({
      "loans[0].amount": [1],
      "loans[0].tags": ["a", ""],
      "loans[1].amount": [2],
      "loans[1].tags": [],
      "grid[0]": [3, 4],
      none: [],
    });
  });

  it("keep what is unseen at a string's ends", () => {
    const texts = ["\0admin", "admin\0", "\ufeffadmin"];
    expect(shown("string[] texts", [texts])).to.deep.equal({ texts });
  });

  it("may be long lists", () => {
    const texts = Array(9000).fill("a");
    expect(shown("string[] texts", [texts])).to.deep.equal({ texts });
  });

  it("are refused if they are not of the function's types", () => {
    const word = (value: bigint) => value.toString(16).padStart(64, "0");
    for (const [types, encoded] of [
      ["uint256", ""],
      ["bool", word(2n)],
      ["uint256[]", word(768n) + word(2n ** 40n)],
      ["string", word(768n) + word(33n) + word(0n)],
    ]) {
      expect(() => outputsOf(returning(types), `0x${encoded}`), types).to.throw(InvalidReceiptError);
    }
  });
});
