import { expect } from "chai";
import { concat, toBeHex } from "ethers";
import type { Abi, Hex } from "viem";
import { ProverRevertedError } from "../../../src/programs/contract/bundle";
import { HOST } from "../../../src/programs/contract/host";
import { checkCalldata, MAX_CALLDATA_BYTES } from "../../../src/programs/contract/limits";
import { ProbedState__factory } from "../../../typechain-types";
import { failureOf } from "../../chain/data/harness";
import {
  coder,
  history,
  initCodeOf,
  Party,
  playing,
  probed,
  scripted,
  step,
  type TestChain,
} from "./harness";

const { setBlock, call, attempt, value } = step;
const addressOf = (number: number) => toBeHex(number, 20);

describe("a Prover's run", () => {
  let chain: TestChain, party: Party, probe: Hex, prover: Hex;
  const run = async (at: Hex, data = "0x00000000", by = party) => by.check(await by.gather(at, data));

  before(async () => {
    ({ chain, probe, prover } = await history());
    party = new Party([chain]);
  });

  it("is called by 0x11…11, with no ether", async () => {
    const { returned } = await run(probe, probed.encodeFunctionData("callValues"));
    const sender = `0x${"1".repeat(40)}`;
    expect([...coder.decode(["uint256[5]"], returned)[0]]).to.deep.equal(
      [sender, sender, 0, 0, probe].map(BigInt),
    );
  });

  it("has no blobs, and its block's blob fee", async () => {
    const { returned } = await run(await chain.deployCode("5f495f524a60205260405ff3"));
    expect([...coder.decode(["uint256[2]"], returned)[0]]).to.deep.equal([0n, 1n]);
  });

  it("keeps transient storage at home, and for one call in another block", async () => {
    const counter = await chain.deployCode("5f5c600101805f5d5f5260205ff3");
    const past = await chain.set(probe, 1);
    await chain.set(probe, 2);
    const count = call(counter);
    expect(await party.numbers(prover, count, count, setBlock(past), count, count)).to.deep.equal([
      1, 2, 1, 1,
    ]);
  });

  it("may create a contract, and destroy itself", async () => {
    const [created] = await party.play(prover, step.create(initCodeOf("00")));
    expect(BigInt(created)).not.to.equal(0n);
    expect((await run(await chain.deployCode("30ff"))).returned).to.equal("0x");
  });

  it("charges for a precompile as a transaction would", async () => {
    // Returns the gas that a call of the identity precompile takes.
    const meter = await chain.deployCode("5a5f5f5f5f60045afa505a90035f5260205ff3");
    expect((await run(meter)).returned).to.equal(await chain.ask("eth_call", { to: meter }, "latest"));
  });

  it("says why it reverted", async () => {
    for (const [data, words] of [
      [probed.encodeFunctionData("refuse", [1]), 'it reverted with "not today"'],
      [probed.encodeFunctionData("refuse", [2]), 'the error "ProbeRefused(2,no)"'],
      [probed.encodeFunctionData("refuse", [0]), "divided by zero"],
      ["0x", "gave no reason"],
    ]) {
      const task = await party.gather(prover, playing(setBlock(2), call(probe, data)));
      const error = await failureOf(party.check(task, ProbedState__factory.abi as Abi));
      expect(error).to.be.instanceOf(ProverRevertedError).and.have.property("message").that.includes(words);
    }
  });

  it("says if there is no Prover, or its code faults", async () => {
    await expect(party.gather(prover, playing(), 4n)).to.be.rejectedWith(
      `no contract at ${prover} in block 4`,
    );
    await expect(run(await chain.deployCode("fe"))).to.be.rejectedWith("stopped on a fault: invalid opcode");
    await expect(run(await chain.deployCode("31"))).to.be.rejectedWith("stopped on a fault: stack underflow");
  });

  it("ends on what Lemma cannot answer, even in a try", async () => {
    await expect(party.play(prover, attempt(HOST, "0x12345678"))).to.be.rejectedWith(
      "asks Lemma for 0x12345678",
    );
    await expect(party.play(prover, attempt(addressOf(10)))).to.be.rejectedWith("the precompile at");
  });

  it("cannot travel on chain", async () => {
    const calling = chain.ask("eth_call", { to: prover, data: playing(setBlock(2)) }, "latest");
    expect(await failureOf(calling)).to.have.property(
      "data",
      scripted.encodeErrorResult("ProverRunsOnlyOffChain"),
    );
  });

  describe("within its limits", () => {
    it("takes 5 MB of calldata, and no more", async () => {
      const sized = await chain.deployCode("365f5260205ff3");
      const data: Hex = `0x${"01".repeat(MAX_CALLDATA_BYTES)}`;
      const task = await party.gather(sized, data);
      expect(Number((await party.check(task)).returned)).to.equal(5_000_000);
      expect(() => checkCalldata(`${data}01`)).to.throw("5000001 bytes");
      await expect(party.gather(sized, `${data}01`)).to.be.rejectedWith("over the limit");
      await expect(party.check({ ...task, call: { prover: sized, data: `${data}01` } })).to.be.rejectedWith(
        "over the limit",
      );
    });

    it("ends when any call runs out of gas, so that no catch sees it", async () => {
      const greedy = await chain.deployCode("63ffffffff51");
      const forwarded = probed.encodeFunctionData("forward", [greedy, "0x"]);
      const starved = attempt(probe, value(probe).data, { gas: 500 });
      // It would cost 100 million, which the run has.
      const blake = concat([toBeHex(100_000_000, 4), new Uint8Array(209)]);
      for (const steps of [
        [call(greedy)],
        [attempt(greedy)],
        [attempt(probe, forwarded)],
        [starved],
        [setBlock(2), starved],
        [attempt(addressOf(2), "0x", { gas: 1 })],
        [attempt(addressOf(9), blake)],
        [attempt(HOST, "0x", { gas: 1 })],
        [step.create("0x63ffffffff51")],
      ]) {
        await expect(party.play(prover, ...steps)).to.be.rejectedWith("ran out of gas");
      }
      await expect(run(greedy)).to.be.rejectedWith("A run has 500000000 in all");
    });

    it("lets a try catch a revert or a fault", async () => {
      const steps = [
        attempt(probe),
        attempt(await chain.deployCode("fe"), "0x", { gas: 9999 }),
        attempt(addressOf(4)),
      ];
      expect(await party.numbers(prover, ...steps)).to.deep.equal([0, 0, 1]);
    });

    for (const [name, code] of [
      ["a loop", "5b5f56"],
      // Left alone, each would run out of gas in under 200 turns.
      ["a few costly turns", "5b62e000005f20505f56"],
      ["costly steps with no loop", "62e000005f2050".repeat(200)],
    ]) {
      it(`stops ${name} when its time is up`, async () => {
        const hasty = new Party([chain], { timeoutSeconds: 0.05 });
        await expect(run(await chain.deployCode(code), undefined, hasty)).to.be.rejectedWith(
          "more than 0.05 s",
        );
      });
    }
  });
});
