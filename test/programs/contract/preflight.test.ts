import { expect } from "chai";
import type { Hex } from "viem";
import { servers } from "../../chain/data/harness";
import type { Handle } from "../../chain/data/server";
import { history, HOME, Party, playing, probed, resultsIn, step, type TestChain } from "./harness";

describe("the preflight", () => {
  const { serve } = servers();
  let chain: TestChain, probe: Hex, prover: Hex;
  const honest: Handle = (method, params) => chain.ask(method, ...params);

  before(async () => {
    ({ chain, probe, prover } = await history());
    for (const from of [0, 500])
      await chain.send(probe, probed.encodeFunctionData("fill", [from, from + 500]));
  });

  async function measure(data: string, handle = honest) {
    const server = await serve(handle);
    const party = new Party([{ chainId: HOME, url: server.url }]);
    // Each run asks for its settlement block's rules once.
    let runs = 0;
    const { rulesAt } = party.environment;
    party.environment.rulesAt = (block) => (runs++, rulesAt(block));
    const task = await party.gather(prover, playing(step.call(probe, data)));
    const counts = { runs, roundTrips: server.roundTrips, requests: server.methods.length };
    return { ...counts, result: Number(resultsIn((await party.check(task)).returned)[0]) };
  }

  it("needs few round trips for 100 reads, and not many more for 1,000", async () => {
    const few = await measure(probed.encodeFunctionData("sum", [100]));
    const many = await measure(probed.encodeFunctionData("sum", [1000]));
    expect([few.result, many.result]).to.deep.equal([4950, 499500]);
    expect(few.roundTrips).to.be.at.most(14);
    // There is room for a guessing run that a busy machine cuts short.
    expect(many.roundTrips).to.be.at.most(4 * few.roundTrips);
    expect(many.requests).to.be.at.most(5 * few.requests);
  });

  it("guesses ever more seldom where each read names the next", async () => {
    const { result, runs, roundTrips } = await measure(probed.encodeFunctionData("walk", [61]));
    expect(result).to.equal(60);
    expect(runs).to.be.at.most(4);
    expect(roundTrips).to.be.at.most(75);
  });

  it("does without guesses that the node refuses", async () => {
    const { result } = await measure(probed.encodeFunctionData("sum", [20]), (method, params) =>
      method === "eth_getProof" && params[1].length > 1
        ? Promise.reject(new Error("one key"))
        : honest(method, params),
    );
    expect(result).to.equal(190);
  });
});
