import { once } from "node:events";
import http from "node:http";
import { json } from "node:stream/consumers";
import { expect } from "chai";
import { bodyOf, callerOf, ENDLESS, TELL, TINY, TOKENS, withServers, withWorld } from "./world";

const programs = { tiny: {}, tell: {} };

describe("the service's limits", () => {
  const world = withWorld();
  const { serve, serveHeld } = withServers(world);

  it("hold a token to its budget, which is reserved at once and refunded where unused", async () => {
    const tokens = { ...TOKENS, ann: { token: TOKENS.ann, secondsPerDay: 100 } };
    const { url, rpc, client, reach, release } = await serveHeld({ tokens });
    const left = async () => (await client.listJobs()).budget!.secondsLeft;
    const bo = callerOf(url, TOKENS.bo);
    // It keeps the others waiting.
    await bo.reach((await bo.client.prove(TELL)).hash, /running/);

    const replies = await Promise.all(
      Array.from({ length: 10 }, () => rpc("lemma_prove", { ...TINY, seconds: 30 })),
    );
    const hashes = replies.flatMap(({ result }) => result ?? []);
    expect([hashes.length, await left()]).to.deep.equal([3, 10]);
    expect(replies.flatMap(({ error }) => error?.code ?? [])).to.deep.equal(Array(7).fill(-32002));
    expect(await bo.client.listJobs()).not.to.have.property("budget");

    release();
    for (const hash of hashes) await reach(hash, /done/);
    const refunded = await left();
    expect(refunded).to.be.above(10).and.below(100);
    const { hash } = await client.prove({ ...ENDLESS, seconds: 1 });
    await reach(hash, /failed/);
    expect(await left()).to.be.closeTo(refunded - 1, 0.05);
  });

  it("refuse a body that is too large, whether or not it gives its length", async () => {
    const { url, post } = await serve({ service: { limits: { bodyBytes: 1000 } } });
    const padded = (size: number) => bodyOf("lemma_listJobs").padEnd(size);
    expect(await post(padded(1000))).to.have.property("result");
    for (const size of [1001, 2 ** 22]) {
      const { status, error } = await post(padded(size));
      expect([status, error.code]).to.deep.equal([413, -32005]);
    }
    // Neither body is ever finished.
    for (const [headers, start] of [
      [{}, padded(1001)],
      [{ "content-length": 2 ** 30 }, "{"],
    ] as const) {
      const request = http.request(url, { method: "POST", headers }).on("error", () => {});
      request.write(start);
      const [response] = await once(request, "response");
      expect(response.statusCode).to.equal(413);
      expect(await json(response))
        .to.have.nested.property("error.message")
        .that.includes("at most 1000 bytes");
      request.destroy();
    }
  });

  it("give each token its own rate, which strangers cannot use up", async () => {
    const { url, rpc, request } = await serve({
      service: { tokens: TOKENS, limits: { requestsPerMinute: 3 } },
    });
    const statuses = async (token?: string) => {
      const replies = await Promise.all([1, 2, 3, 4].map(() => callerOf(url, token).rpc("lemma_listJobs")));
      return replies.map(({ status }) => status).sort();
    };
    expect(await statuses()).to.deep.equal([401, 401, 401, 429]);
    for (const token of Object.values(TOKENS))
      expect(await statuses(token)).to.deep.equal([200, 200, 200, 429]);
    const { headers, error } = await rpc("lemma_listJobs");
    expect(Number(headers.get("retry-after"))).to.be.within(1, 60);
    expect(error.message).to.include("over 3 requests");
    expect((await request("/health")).status).to.equal(200);
  });

  it("refuse a job while the queue is full", async () => {
    const { client, rpc, release } = await serveHeld({ limits: { queue: 2 } });
    const [first] = [await client.prove(TELL), await client.prove(TINY)];
    expect((await rpc("lemma_prove", TINY)).error.code).to.equal(-32003);
    release();
    await client.waitForProvingResult(first);
    expect(await rpc("lemma_prove", TINY)).to.have.property("result");
  });

  it("stop a job at the service's time, whatever it asks for", async () => {
    const { prove } = await serve({ programs, service: { limits: { jobSeconds: 1 } } });
    await expect(prove({ ...ENDLESS, seconds: 500 })).to.be.rejectedWith("its whole 1 s");
  });

  it("stop in good order: no new job, polls to the end, and the rest kept for the next start", async () => {
    const first = await serveHeld({ folder: "restarted" });
    const [running, waiting] = [await first.client.prove(TELL), await first.client.prove(TINY)];
    await first.reach(running.hash, /running/);
    const stopped = first.stop();
    const { status, error } = await first.rpc("lemma_prove", TINY);
    expect([status, error.code, (await first.request("/health")).status]).to.deep.equal([503, -32006, 503]);
    expect((await first.job(waiting.hash)).state).to.equal("queued");
    const result = first.client.waitForProvingResult(waiting);
    first.release();
    await stopped;
    expect(first.events.slice(-3)).to.deep.equal(["stopping", "job done", "stopped"]);

    const second = await serve({
      programs,
      service: { folder: "restarted", port: Number(new URL(first.url).port) },
    });
    expect((await result).receipt.program).to.equal("tiny");
    expect((await second.job(running.hash)).state).to.equal("done");
  });
});
