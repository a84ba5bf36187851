import { createCustomCommon, Mainnet } from "@ethereumjs/common";
import { getActivePrecompiles, getOpcodesForHF, paramsEVM } from "@ethereumjs/evm";
import { expect } from "chai";
import { encodeRlp } from "ethers";
import type { Hex } from "viem";
import { decodeHeader } from "../../../src/chain/data/header";
import { rulesAt } from "../../../src/chain/data/rules";
import { HARDFORKS, lastPrecompileOf, opcodesAfter } from "../../../src/chain/data/rules-forks";
import { addressOf, type Fields, headerWith, itemsOf, type Shape, word } from "./harness";

const at = (chainId: number, fields: Fields, shape?: Shape, hardfork?: string) =>
  rulesAt(chainId, headerWith(fields, shape), { hardfork });
const commonOf = (hardfork: string, eips: number[] = []) =>
  createCustomCommon({ chainId: 1 }, Mainnet, { hardfork, eips, params: paramsEVM });
const precompilesOf = (hardfork: string, eips?: number[]) =>
  [...getActivePrecompiles(commonOf(hardfork, eips)).keys()].map((key) => BigInt(`0x${key}`));
const [BLOCKHASH, COINBASE, NUMBER, PREVRANDAO, BLOBBASEFEE, PUSH0, TLOAD, CLZ, SLOTNUM] = [
  0x40, 0x41, 0x43, 0x44, 0x4a, 0x5f, 0x5c, 0x1e, 0x4b,
];
const P256 = addressOf(0x100);
const MERGED = 20_000_000n;

describe("the table of hard forks", () => {
  it("agrees with the EVM on which opcodes and precompiles each fork has", () => {
    const opcodesOf = (hardfork: string) =>
      [...getOpcodesForHF(commonOf(hardfork)).opcodes]
        .filter(([, { name }]) => name !== "INVALID")
        .map(([code]) => code);
    const newest = opcodesOf("osaka");
    for (const hardfork of HARDFORKS) {
      const own = opcodesOf(hardfork);
      const later = opcodesAfter(hardfork).filter((code) => newest.includes(code) && code !== 0xff);
      expect(later, hardfork).to.have.members(newest.filter((code) => !own.includes(code)));
      const standard = precompilesOf(hardfork).filter((address) => address !== 0x100n);
      expect(BigInt(standard.length), hardfork).to.equal(lastPrecompileOf(hardfork));
    }
  });
});

describe("the rules of a block", () => {
  describe("of Ethereum", () => {
    it("change at each fork's first block or second", () => {
      const byBlock = [
        [1_150_000n, "chainstart", "homestead"],
        [4_370_000n, "spuriousDragon", "byzantium"],
        [7_280_000n, "byzantium", "petersburg"],
        [12_965_000n, "berlin", "london"],
        [15_537_394n, "grayGlacier", "paris"],
      ] as const;
      for (const [first, ...forks] of byBlock) {
        expect([first - 1n, first].map((number) => at(1, { number }).hardfork)).to.deep.equal(forks);
      }
      const byTime = [
        [1681338455n, "paris", "shanghai"],
        [1710338135n, "shanghai", "cancun"],
        [1746612311n, "cancun", "prague"],
        [1764798551n, "prague", "osaka"],
        [1767747671n, "osaka", "osaka"],
      ] as const;
      for (const [first, ...forks] of byTime) {
        expect(
          [first - 1n, first].map((timestamp) => at(1, { number: MERGED, timestamp }).hardfork),
        ).to.deep.equal(forks);
      }
    });

    it("follow each test network's own schedule", () => {
      const forks = [1, 11155111, 17000, 560048].map(
        (id) => at(id, { number: MERGED, timestamp: 1741000000n }).hardfork,
      );
      expect(forks).to.deep.equal(["cancun", "cancun", "prague", "cancun"]);
      expect(at(11155111, { number: 1_735_371n }).hardfork).to.equal("paris");
    });

    it("refuse what an older fork that is set would get wrong, as a local chain's do not", () => {
      const fields = { number: MERGED, timestamp: 1710338135n };
      const older = at(1, fields, "cancun", "paris");
      expect(older.refusedOpcodes).to.include.members([PUSH0, TLOAD]);
      expect(older.isRefusedAddress(addressOf(0x0a))).to.equal(true);
      expect(at(1, fields, "cancun", "cancun").refusedOpcodes).to.deep.equal([]);
      expect(at(31337, fields, "prague", "prague").refusedOpcodes).to.deep.equal([]);
    });

    it("do not cut its number to 64 bits", () => {
      expect(at(1, { number: 2n ** 64n })).to.include({ hardfork: "paris", blockNumber: 2n ** 64n });
    });

    it("give the difficulty before the merge, and the mix hash after", () => {
      expect([77n, 0n].map((difficulty) => at(1, { difficulty }).prevRandao)).to.deep.equal([77n, 14n]);
    });

    it("give the blob base fee by the fork's own fraction", () => {
      const rules = (timestamp: bigint, excessBlobGas: bigint) =>
        at(1, { number: MERGED, timestamp, excessBlobGas });
      const fractions = [
        [1710338135n, 3338477],
        [1746612311n, 5007716],
        [1765290071n, 8346193],
        [1767747671n, 11684671],
      ] as const;
      for (const [time, fraction] of fractions) {
        expect(rules(time, 0n)).to.deep.include({ blobBaseFee: 1n, refusedOpcodes: [] });
        expect(rules(time, 50_000_000n).blobBaseFee).to.equal(
          BigInt(Math.floor(Math.exp(50_000_000 / fraction))),
        );
      }
      expect(rules(1710338135n, 2n ** 200n)).to.deep.include({
        blobBaseFee: undefined,
        refusedOpcodes: [BLOBBASEFEE],
      });
    });

    it("refuse what the fork after Osaka changes, and any header of a later one", () => {
      const fields = { number: MERGED, timestamp: 1800000000n };
      expect(at(1, fields).isRefusedAddress(addressOf(0x12))).to.equal(false);
      const next = at(1, fields, "amsterdam");
      expect([next.hardfork, next.isRefusedAddress(addressOf(0x12))]).to.deep.equal(["osaka", true]);
      expect(next.refusedOpcodes).to.include.members([SLOTNUM, BLOBBASEFEE]);
      const later = decodeHeader(encodeRlp([...itemsOf(fields, "amsterdam"), "0x01"]) as Hex);
      expect(() => rulesAt(1, later)).to.throw("its header is of a newer hard fork");
      expect(rulesAt(1, later, { hardfork: "osaka" }).refusedOpcodes).to.include(SLOTNUM);
    });
  });

  describe("of the OP Stack", () => {
    it("follow the header's shape, and start at Bedrock", () => {
      const shapes = ["london", "shanghai", "cancun", "prague"] as const;
      expect(shapes.map((shape) => at(10, {}, shape).hardfork)).to.deep.equal([
        "paris",
        "shanghai",
        "cancun",
        "prague",
      ]);
      expect(() => at(10, {}, "frontier")).to.throw("older than the chain's present EVM");
    });

    it("have P-256 from Fjord, in a form that the EVM takes", () => {
      const [before, after] = [1720627200n, 1720627201n].map((timestamp) => at(10, { timestamp }, "cancun"));
      expect([before, after].map((rules) => rules.isRefusedAddress(P256))).to.deep.equal([true, false]);
      expect(precompilesOf(after.hardfork, after.eips)).to.include(0x100n);
    });

    it("have Osaka only where its time is known, and otherwise refuse its opcode", () => {
      const times = [
        [10, 1783526401n],
        [11155420, 1781712001n],
        [8453, 1779991200n],
        [84532, 1776708000n],
      ] as const;
      for (const [id, time] of times) {
        expect([time - 1n, time].map((timestamp) => at(id, { timestamp }).hardfork)).to.deep.equal([
          "prague",
          "osaka",
        ]);
      }
      expect(at(480, { timestamp: 1800000000n }).refusedOpcodes).to.include(CLZ);
    });

    it("run predeploys, and refuse Base's native tokens", () => {
      const token = `0xb2${"00".repeat(9)}${"12".repeat(10)}` as const;
      expect([8453, 10].map((id) => at(id, {}).isRefusedAddress(token))).to.deep.equal([true, false]);
      expect(at(8453, {}).isRefusedAddress("0x4200000000000000000000000000000000000006")).to.equal(false);
    });
  });

  describe("of Arbitrum", () => {
    const under = (arbOs: bigint) =>
      at(42161, { difficulty: 1n, mixHash: word((5n << 192n) | (777n << 128n) | (arbOs << 64n)) }, "london");

    it("follow the version of ArbOS", () => {
      const forks = [10n, 11n, 20n, 40n, 50n].map((version) => under(version).hardfork);
      expect(forks).to.deep.equal(["london", "shanghai", "cancun", "prague", "osaka"]);
      expect(() => under(0n)).to.throw("older than");
      expect([40n, 50n].map((version) => under(version).isRefusedAddress(addressOf(0x0b)))).to.deep.equal([
        true,
        false,
      ]);
    });

    it("give the parent chain's number, and refuse BLOCKHASH, Stylus and ArbSys", () => {
      const rules = under(32n);
      expect(rules).to.include({ blockNumber: 777n, prevRandao: 1n });
      expect(rules.refusedOpcodes).to.include.members([BLOCKHASH, BLOBBASEFEE, 0xef]);
      expect(rules.isRefusedAddress(addressOf(0x64))).to.equal(true);
    });
  });

  it("of Polygon follow its block numbers, and refuse what its header does not hold", () => {
    const on = (number: bigint) => at(137, { number, difficulty: 20n }, "london");
    expect([50_522_999n, 50_523_000n, 54_876_000n].map((number) => on(number).hardfork)).to.deep.equal([
      "london",
      "shanghai",
      "cancun",
    ]);
    expect(on(60_000_000n).refusedOpcodes).to.include.members([COINBASE, PREVRANDAO, BLOBBASEFEE]);
    expect(() => on(1n)).to.throw("older than");
  });

  it("of Linea refuse the precompiles that it may lack", () => {
    const rules = at(59144, { difficulty: 2n }, "london");
    expect([1, 3, 8, 9].map((value) => rules.isRefusedAddress(addressOf(value)))).to.deep.equal([
      false,
      true,
      false,
      true,
    ]);
    expect(rules.refusedOpcodes).to.include.members([COINBASE, PUSH0]);
  });

  describe("of an unknown chain", () => {
    it("are the oldest that fit its header, with all that came later refused", () => {
      const rules = at(5000, {}, "shanghai");
      expect(rules.hardfork).to.equal("shanghai");
      expect(rules.refusedOpcodes).to.include.members([TLOAD, CLZ]).and.not.to.include(PUSH0);
      const refused = [0n, 9n, 10n, 0x100n, 0xdeadn, 2n ** 160n - 1n].map((value) =>
        rules.isRefusedAddress(addressOf(value)),
      );
      expect(refused).to.deep.equal([false, false, true, true, false, false]);
    });

    it("refuse NUMBER where it looks like one of Arbitrum's", () => {
      expect(at(5000, { difficulty: 1n, extraData: word(1) }, "london").refusedOpcodes).to.include.members([
        NUMBER,
        BLOCKHASH,
      ]);
    });

    it("follow the hard fork that is set, if Lemma runs it", () => {
      const rules = at(5000, {}, "london", "cancun");
      expect(rules.hardfork).to.equal("cancun");
      expect(rules.refusedOpcodes).to.include.members([CLZ, BLOBBASEFEE]).and.not.to.include(TLOAD);
      expect(at(5000, {}, "frontier", "london").refusedOpcodes, "BASEFEE").to.include(0x48);
      for (const name of ["Cancun", "amsterdam", "none"]) {
        expect(() => at(5000, {}, "london", name)).to.throw("which Lemma does not run");
      }
    });
  });
});
