import { expect } from "chai";
import { Interface, keccak256, sha256, toBeHex, toQuantity, ZeroHash } from "ethers";
import type { Hex } from "viem";
import { HOST } from "../../../src/programs/contract/host";
import { MAX_BLOCKS } from "../../../src/programs/contract/limits";
import { ProbedState__factory } from "../../../typechain-types";
import { tampered } from "../../chain/harness";
import { blockJson } from "../../chain/data/harness";
import {
  ABROAD,
  coder,
  history,
  HOME,
  Party,
  playing,
  probed,
  resultsIn,
  scripted,
  step,
  TestChain,
} from "./harness";

const { setBlock, setChain, call, value, attempt, delegate, account } = step;
const addressOf = (number: number) => toBeHex(number, 20);

describe("a Prover's travel", () => {
  let chain: TestChain, abroad: TestChain, party: Party, probe: Hex, prover: Hex, twin: Hex;
  const setting = (to: number) => probed.encodeFunctionData("set", [to]);

  before(async () => {
    ({ chain, probe, prover } = await history());
    ({ chain: abroad } = await history(ABROAD));
    twin = await chain.deployProver();
    await chain.set(probe, 70);
    party = new Party([chain, abroad]);
  });

  it("holds for every call that follows, until it is changed", async () => {
    const read = value(probe);
    const steps = [read, setBlock(2), read, read, setBlock(3), read, setChain(ABROAD, 3), read, read];
    expect(await party.numbers(prover, ...steps)).to.deep.equal([70, 20, 20, 30, 31, 31]);
  });

  it("comes back to the settlement chain on setBlock, and to its block by number", async () => {
    const steps = [setChain(ABROAD, 2), setBlock(4), value(probe), setChain(HOME, 7), value(probe)];
    const { returned, visited } = await party.check(await party.gather(prover, playing(...steps)));
    expect(resultsIn(returned).map(Number)).to.deep.equal([40, 70]);
    expect(visited.map(({ chainId, number }) => [chainId, number])).to.deep.equal([
      [ABROAD, 2n],
      [HOME, 4n],
    ]);
  });

  it("reaches the calls that a callee makes", async () => {
    const forwarded = probed.encodeFunctionData("forward", [probe, value(probe).data]);
    const [result] = await party.play(prover, setBlock(3), call(probe, forwarded));
    expect(Number(coder.decode(["bytes"], result)[0])).to.equal(30);
  });

  it("leaves the Prover's own storage at home, though it did not exist in that block", async () => {
    const own = call(prover, scripted.encodeFunctionData("own"));
    expect(await party.numbers(prover, setBlock(2), own, setChain(ABROAD, 2), own)).to.deep.equal([7, 7]);
  });

  it("leaves a delegatecall on the Prover's storage and at the settlement block", async () => {
    const [own, values] = await party.play(
      prover,
      setBlock(2),
      delegate(probe, value(probe).data),
      delegate(probe, probed.encodeFunctionData("blockValues")),
    );
    expect(Number(own)).to.equal(7);
    expect(coder.decode(["uint256[7]"], values)[0][1]).to.equal(7n);
  });

  for (const [name, nested] of [
    ["self-call", (data: string) => call(prover, data)],
    ["delegatecall", (data: string) => delegate(twin, data)],
  ] as const) {
    it(`is handed down to a ${name}, and not back up`, async () => {
      const inner = playing(value(probe), setBlock(3), value(probe));
      const [returned, after] = await party.play(prover, setBlock(2), nested(inner), value(probe));
      expect([...resultsIn(returned), after].map(Number)).to.deep.equal([20, 30, 20]);
    });
  }

  it("takes the balance and code of other accounts along, but not the Prover's", async () => {
    const hashes = await Promise.all(
      [probe, prover].map(async (who) => keccak256(await chain.ask("eth_getCode", who))),
    );
    const steps = [account(probe), setBlock(3), account(probe), account(prover), setBlock(0), account(probe)];
    const found = (await party.play(prover, ...steps)).map((result) => {
      const [balance, size, hash, hashOfCopy] = coder.decode(
        ["uint256", "uint256", "bytes32", "bytes32"],
        result,
      );
      return [Number(balance), size > 0n, hash, hashOfCopy];
    });
    expect(found).to.deep.equal([
      [90, true, hashes[0], hashes[0]],
      [50, true, hashes[0], hashes[0]],
      [5, true, hashes[1], hashes[1]],
      [0, false, ZeroHash, keccak256("0x")],
    ]);
  });

  it("is refused to every frame but the Prover's own", async () => {
    const forward = (to: string, data: string) =>
      attempt(probe, probed.encodeFunctionData("forward", [to, data]));
    const request = new Interface(["function setBlock(uint256)"]).encodeFunctionData("setBlock", [2]);
    for (const steps of [
      [attempt(twin, playing(setBlock(2)))],
      [forward(HOST, request)],
      [forward(prover, playing(setBlock(2)))],
      [setBlock(6), forward(prover, playing(setBlock(2)))],
    ]) {
      await expect(party.play(prover, ...steps)).to.be.rejectedWith("Only the Prover's own code may");
    }
  });

  it("carries no ether", async () => {
    const pay = attempt(probe, setting(1), { wei: 2 });
    const [paid, after] = await party.play(prover, pay, account(probe));
    expect([paid, after.slice(0, 66)].map(Number)).to.deep.equal([1, 92]);
    await expect(party.play(prover, setBlock(2), pay)).to.be.rejectedWith("sends ether to another block");
    const tooMuch = attempt(probe, setting(1), { wei: 6 });
    expect(await party.numbers(prover, tooMuch)).to.deep.equal([0]);
    await expect(party.play(prover, setBlock(2), tooMuch)).to.be.rejectedWith("sends ether to another block");
  });

  it("keeps each block's writes apart, until the run ends", async () => {
    const read = value(probe);
    const steps = [setBlock(2), call(probe, setting(1)), setBlock(3), read, setChain(ABROAD, 2), read];
    expect(await party.numbers(prover, ...steps, setBlock(7), read, setBlock(2), read)).to.deep.equal([
      30, 21, 70, 1,
    ]);
    expect(await party.numbers(prover, setBlock(2), read)).to.deep.equal([20]);
  });

  it("undoes the writes of a frame that reverts, in every block", async () => {
    const [write, read] = [call(probe, setting(1)), value(probe)];
    const failing = playing(write, setBlock(2), write, call(probe, probed.encodeFunctionData("refuse", [1])));
    const found = await party.numbers(prover, attempt(prover, failing), read, setBlock(2), read);
    expect(found).to.deep.equal([0, 70, 20]);
  });

  it("does not go past the settlement block, though the chain has", async () => {
    const gathering = party.gather(prover, playing(setBlock(6), value(probe)), 5n);
    await expect(gathering).to.be.rejectedWith("block 6, which is after the settlement block 5");
    const caught = attempt(prover, playing(setChain(HOME, 8)));
    await expect(party.play(prover, caught)).to.be.rejectedWith("block 8, which is after");
  });

  it("does not cut a block's number or a chain's id short", async () => {
    for (const bits of [32n, 53n, 64n, 128n, 255n]) {
      const number = 2n ** bits + 2n;
      await expect(party.play(prover, setBlock(number))).to.be.rejectedWith(
        `block ${number}, which is after`,
      );
      await expect(party.play(prover, setChain(ABROAD, number))).to.be.rejectedWith(
        `Block ${number} of chain`,
      );
      const id = 2n ** bits + BigInt(ABROAD);
      await expect(party.play(prover, setChain(id, 2))).to.be.rejectedWith(`chain ${id}`);
    }
    await expect(party.play(prover, setChain(0, 2))).to.be.rejectedWith("no chain's id");
  });

  it("visits a bounded number of blocks", async () => {
    const answers = {
      eth_getBlockByNumber: ({ params }: { params?: unknown }) => {
        const [tag] = params as string[];
        return blockJson({ number: tag === "latest" ? 9999n : BigInt(tag) });
      },
    };
    const wide = new Party([chain, { chainId: ABROAD, provider: tampered(abroad.provider, answers) }]);
    const steps = Array.from({ length: MAX_BLOCKS + 1 }, (_, i) => setChain(ABROAD, i));
    await expect(wide.play(prover, ...steps)).to.be.rejectedWith(`more than ${MAX_BLOCKS} blocks`);
  });

  it("shows a callee its own block's values", async () => {
    for (const [source, number, travel] of [
      [chain, 7, []],
      [chain, 3, [setBlock(3)]],
      [abroad, 4, [setChain(ABROAD, 4)]],
    ] as const) {
      const block = await source.ask("eth_getBlockByNumber", toQuantity(number), false);
      const [values, sent] = await party.play(
        prover,
        ...travel,
        call(probe, probed.encodeFunctionData("blockValues")),
        call(probe, probed.encodeFunctionData("callValues")),
      );
      const { timestamp, miner, mixHash, gasLimit, baseFeePerGas } = block;
      expect([...coder.decode(["uint256[7]"], values)[0]]).to.deep.equal(
        [source.chainId, number, timestamp, miner, mixHash, gasLimit, baseFeePerGas].map(BigInt),
      );
      expect([...coder.decode(["uint256[5]"], sent)[0]]).to.deep.equal(
        [prover, `0x${"1".repeat(40)}`, 0, 0, probe].map(BigInt),
      );
    }
  });

  it("shows a callee the hashes before its own block, and no other", async () => {
    const hashOf = (number: number | bigint) => call(probe, probed.encodeFunctionData("hashOf", [number]));
    const known = async (source: TestChain, number: number) =>
      (await source.ask("eth_getBlockByNumber", toQuantity(number), false)).hash;
    const steps = [
      hashOf(6),
      hashOf(0),
      hashOf(7),
      hashOf(2n ** 64n + 6n),
      setChain(ABROAD, 4),
      hashOf(2),
      hashOf(4),
    ];
    expect(await party.play(prover, ...steps)).to.deep.equal([
      await known(chain, 6),
      await known(chain, 0),
      ZeroHash,
      ZeroHash,
      await known(abroad, 2),
      ZeroHash,
    ]);
  });

  describe("between hard forks", () => {
    /** Each uses what its fork brought: PUSH0, TLOAD and CLZ. */
    const CODES = { shanghai: "5f", cancun: "60005c", osaka: "60011e" };

    for (const [hardfork, expected] of [
      ["london", [0, 0, 0]],
      ["shanghai", [1, 0, 0]],
      ["cancun", [1, 1, 0]],
      ["osaka", [1, 1, 1]],
    ] as const) {
      it(`runs a block of ${hardfork} under its own rules`, async () => {
        const old = await TestChain.start(ABROAD, { hardfork });
        const steps = [];
        for (const code of Object.values(CODES))
          steps.push(attempt(await old.deployCode(code), "0x", { gas: 9999 }));
        const found = await new Party([chain, old]).numbers(prover, setChain(ABROAD, 3), ...steps);
        expect(found).to.deep.equal(expected);
      });
    }

    it("gives the difficulty before the merge", async () => {
      const old = await history(ABROAD, { hardfork: "london" });
      const reading = call(old.probe, probed.encodeFunctionData("blockValues"));
      const [values] = await new Party([chain, old.chain]).play(prover, setChain(ABROAD, 2), reading);
      const { difficulty } = await old.chain.ask("eth_getBlockByNumber", "0x2", false);
      expect(coder.decode(["uint256[7]"], values)[0][4])
        .to.equal(BigInt(difficulty))
        .and.not.equal(0n);
    });

    it("runs precompiles at home, where the destination lacks them", async () => {
      const old = await TestChain.start(ABROAD, { hardfork: "london" });
      const steps = [
        setChain(ABROAD, 0),
        call(addressOf(2), "0x01"),
        call(addressOf(0x0b), `0x${"00".repeat(256)}`),
      ];
      const found = await new Party([chain, old]).play(prover, ...steps);
      expect(found).to.deep.equal([sha256("0x01"), `0x${"00".repeat(128)}`]);
    });

    it("lets a newer block's contract create and destroy, from an older home", async () => {
      const old = await history(HOME, { hardfork: "shanghai" });
      const { chain: newer } = await history(ABROAD);
      const [creating, destroying] = [await newer.deployCode("5f5f5ff0"), await newer.deployCode("30ff")];
      const steps = [setChain(ABROAD, 7), attempt(creating), attempt(destroying)];
      expect(await new Party([old.chain, newer]).numbers(old.prover, ...steps)).to.deep.equal([1, 1]);
    });
  });

  it("creates a contract at home, wherever it has gone", async () => {
    const create = step.create(ProbedState__factory.bytecode);
    const created = `0x${(await party.play(prover, create))[0].slice(26)}`;
    const steps = [setBlock(2), create, setBlock(7), call(created, setting(9)), value(created)];
    expect((await party.play(prover, ...steps)).map(BigInt)).to.deep.equal([BigInt(created), 9n]);
  });
});
