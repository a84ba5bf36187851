import { expect } from "chai";
import { toBeHex, toTwos } from "ethers";
import fc from "fast-check";
import type { Chains } from "../../../src/chain/data/chains";
import { decodeAnswer, encodeAnswer } from "../../../src/programs/query/answer";
import { combined } from "../../../src/programs/query/combine";
import { call, events } from "../../../src/programs/query/library";
import { planOf } from "../../../src/programs/query/plan";
import { runQuery } from "../../../src/programs/query/run";
import { LemmaError } from "../../../src/support/errors";
import { HOME, Party, TestChain } from "../contract/harness";
import { BLOCKS, built, logs, specs } from "./arbitraries";
import { ANN, answerOver, BO, chainsWith, hashOf, logOf, MOST, OTHER, TOKEN, TRANSFER } from "./harness";
import { Refusal, totalsOf } from "./reference";

const [seed, PRICE] = [10, -7n];
const REFUSED = /overflows|divides by zero|nothing goes with|has no rows|which is not an? u?int256/;

function refusal(error: unknown) {
  if (!(error instanceof LemmaError)) throw error;
  expect(error.message).to.match(REFUSED);
  return undefined;
}

describe("a random query", () => {
  it("agrees with the reference, in its value or in failing", async () => {
    // The call runs on a real chain's state, and the logs are listed.
    const chain = await TestChain.start();
    const oracle = await chain.deployCode(`7f${toBeHex(toTwos(PRICE, 256), 32).slice(2)}5f5260205ff3`);
    for (let i = 1; i < BLOCKS; i++) await chain.ask("evm_mine");
    const { chains } = new Party([chain]);
    const seen = new Map<string, number>();
    const note = (name: string) => seen.set(name, (seen.get(name) ?? 0) + 1);

    const property = fc.asyncProperty(
      specs(["filter", "map", "stream", "inner", "price"]),
      logs,
      async (spec, given) => {
        let expected;
        try {
          expected = totalsOf(spec, given, PRICE);
        } catch (error) {
          if (!(error instanceof Refusal)) throw error;
          note(error.message);
        }
        const plan = planOf(JSON.parse(JSON.stringify(built(spec, oracle))));
        const listed: Chains = Object.assign(chains, { logs: chainsWith(given).logs });
        const answer = await runQuery(plan, { from: 1, to: BLOCKS }, listed, HOME).catch(refusal);
        expect(answer?.totals).to.deep.equal(expected);
        if (answer === undefined) return;
        expect(decodeAnswer(plan, encodeAnswer(plan, answer))).to.deep.equal(answer);
        if ([...answer.totals.values()].every((total) => total === 0n || total === spec.initial)) return;
        [
          spec.op,
          ...spec.source.steps.flatMap(Object.keys),
          answer.totals.size > 1 ? "groups" : "one",
        ].forEach(note);
      },
    );
    await fc.assert(property, { seed, numRuns: 450 });
    // Agreement on nothing but zeros and failures would show little.
    for (const name of "sum count min max mean fold filter map stream inner price groups overflow zero unpaired empty type".split(
      " ",
    ))
      expect(seen.get(name), name).to.be.at.least(3);
  });
});

describe("combining ranges", () => {
  const transfers = events({ address: TOKEN, event: TRANSFER });
  const paid = (blockNumber: number, value: bigint) => logOf(TRANSFER, [ANN, BO, value], { blockNumber });

  it("gives what one run does, in any order", async () => {
    const cuts = fc.shuffledSubarray(
      Array.from({ length: BLOCKS - 1 }, (_, i) => i + 1),
      { minLength: 1 },
    );
    let compared = 0;
    const combinable = specs(["filter", "map", "stream"], ["sum", "count", "min", "max"]);
    const property = fc.asyncProperty(combinable, logs, cuts, async (spec, given, ends) => {
      const query = built(spec);
      const over = (from: number, to: number) => answerOver(query, given, { from, to }).catch(refusal);
      const whole = await over(1, BLOCKS);
      const parts = await Promise.all(
        [BLOCKS, ...ends].map((to) => over(Math.max(0, ...ends.filter((end) => end < to)) + 1, to)),
      );
      if (whole === undefined || parts.includes(undefined)) return;
      expect(combined(planOf(query), parts as never)).to.deep.equal(whole);
      if ([...whole.totals.values()].some(Boolean)) compared++;
    });
    await fc.assert(property, { seed, numRuns: 250 });
    expect(compared).to.be.above(50);
  });

  it("refuses gaps, overlaps, repeats and forks", async () => {
    const query = transfers.count();
    const over = (from: number, to: number) => answerOver(query, [], { from, to });
    const first = await over(1, 4);
    for (const [second, message] of [
      [await over(6, 8), "Blocks 6 to 8 do not follow blocks 1 to 4."],
      [await over(4, 8), "Blocks 4 to 8 do not follow"],
      [first, "Blocks 1 to 4 do not follow"],
      [{ ...(await over(6, 8)), hashBefore: first.lastHash }, "do not follow"],
      [
        { ...(await over(5, 8)), hashBefore: hashOf(-4) as never },
        "do not follow blocks 1 to 4 on one chain",
      ],
    ] as const)
      expect(() => combined(planOf(query), [first, second])).to.throw(LemmaError, message);
  });

  it("refuses a mean, a fold, and a single value however deep", async () => {
    const part = await answerOver(transfers.count(), []);
    const price = call({ address: OTHER, function: "price() returns (uint256)" });
    for (const [query, reason] of [
      [transfers.mean("value"), "a mean is not associative"],
      [transfers.fold(0, "total + value"), "a fold is not associative"],
      [transfers.zip({ price }).count(), "it zips a single value"],
      [transfers.zip({ all: transfers.count() }).count(), "it zips a single value"],
      [transfers.zip({ other: transfers.zip({ price }) }).count(), "it zips a single value"],
    ] as const)
      expect(() => combined(planOf(query), [part])).to.throw(LemmaError, reason);
  });

  it("refuses a total that leaves its type, and too many groups", async () => {
    const given = [paid(1, MOST), paid(2, 1n)];
    const many = Array.from({ length: 1025 }, (_, i) => ({ ...given[i % 2], index: i }));
    for (const [query, list, reason] of [
      [transfers.sum("value"), given, `value is ${MOST + 1n}, which is not a uint256`],
      [transfers.groupBy("log.index").count(), many, "over 1024 groups"],
    ] as const) {
      const parts = await Promise.all([1, 2].map((to) => answerOver(query, list, { from: to, to })));
      expect(() => combined(planOf(query), parts)).to.throw(LemmaError, reason);
    }
  });
});
