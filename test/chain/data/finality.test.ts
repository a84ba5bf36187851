import { expect } from "chai";
import { assertFinal } from "../../../src/chain/data/finality";
import type { ChainSettings } from "../../../src/chain/data/rules";
import { FakeChain, servers } from "./harness";

describe("finality", () => {
  const { open } = servers();
  /** The chain's newest block is 20. */
  async function on(chainId: number, finalized?: bigint, finality?: ChainSettings["finality"]) {
    const chain = Object.assign(new FakeChain().mine(0n, 20n), { chainId, finalized });
    const { node } = await open((method, params) => chain.handle(method, params));
    return (number: bigint) => assertFinal(node, number, { finality });
  }

  it("is the finalized tag on the public chains that Lemma knows", async () => {
    for (const chainId of [1, 11155111, 10, 8453, 480, 42161, 137, 59144]) {
      const check = await on(chainId, 12n);
      await check(12n);
      await expect(check(13n)).to.be.rejectedWith("by the finalized tag, finality has reached block 12");
    }
  });

  it("is any mined block on a local chain", async () => {
    const check = await on(31338);
    await check(20n);
    await expect(check(21n)).to.be.rejectedWith("is not final");
  });

  it("is not guessed for another chain", async () => {
    await expect((await on(5000, 12n))(0n)).to.be.rejectedWith("Set lemma.chains[5000].finality");
    await (
      await on(5000, 12n, "finalized")
    )(12n);
  });

  it("may be set to a number of confirmations", async () => {
    const check = await on(1, 12n, 5);
    await check(15n);
    await expect(check(16n)).to.be.rejectedWith("by 5 confirmations, finality has reached block 15");
    await expect((await on(1, 12n, 21))(0n)).to.be.rejectedWith("no block is final yet");
  });

  it("does not fall back to the latest block where the node has no finalized one", async () => {
    await expect((await on(1))(0n)).to.be.rejectedWith("has no finalized block");
  });

  it("does not cut a block number to 64 bits", async () => {
    await expect((await on(1, 12n))(2n ** 64n + 1n)).to.be.rejectedWith("is not final");
  });

  it("refuses a setting that is no rule", async () => {
    for (const finality of [-1, 1.5, NaN, "safe" as never]) {
      await expect((await on(1, 12n, finality))(0n)).to.be.rejectedWith("The finality of chain 1 is set to");
    }
  });
});
