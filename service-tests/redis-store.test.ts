import { expect } from "chai";
import { Redis } from "ioredis";
import { finish, KEPT_MS } from "../src/service/jobs/jobs";
import { RedisJobs } from "../src/service/jobs/redis-jobs";
import { scratchFolders } from "../test/receipt/harness";
import { jobWith, NO_LIMIT, storeSuite, until } from "../test/service/store-suite";
import { freePort, RedisServer } from "./redis";

describe("jobs in Redis", () => {
  const scratch = scratchFolders();
  let server: RedisServer;
  let redis: Redis;
  const open = (url = server.url) => RedisJobs.open(url, () => {});
  before(async () => {
    server = await RedisServer.start(scratch());
    redis = new Redis(server.url);
  });
  after(() => (redis.disconnect(), server.stop()));
  beforeEach(() => redis.flushall());

  const contentOf = async (key: string) => {
    const read = { string: ["GET"], hash: ["HGETALL"], zset: ["ZRANGE", 0, -1], list: ["LRANGE", 0, -1] };
    const all = { ...read, set: ["SMEMBERS"], stream: ["XRANGE", "-", "+"], none: ["GET"] };
    const [command, ...args] = all[(await redis.type(key)) as keyof typeof all];
    return `${key} ${await redis.call(String(command), key, ...args)}`;
  };
  storeSuite({
    open,
    empty: () => redis.flushall(),
    overwrite: (hash, record) => redis.set(`lemma:job:${hash}`, record),
    dump: async () => (await Promise.all((await redis.keys("*")).map(contentOf))).join("\n"),
  });

  it("holds two servers to one budget, and lets one of them end each job", async () => {
    const both = [await open(), await open()];
    try {
      const offered = Array.from({ length: 20 }, () => jobWith());
      await Promise.all(offered.map((job, i) => both[i % 2].add(job, "{}", { queue: 99, budgetMs: 5000 })));
      const ends = await Promise.all(
        offered.flatMap(({ hash }) => both.map((jobs) => finish(jobs, hash, {}, 10))),
      );
      expect(ends.filter(Boolean)).to.have.length(5);
      expect(await both[0].totals()).to.deep.include({ done: 5, workMs: 50 });
    } finally {
      for (const jobs of both) await jobs.close();
    }
  });

  it("delivers a job that never reached the queue, and keeps it for a week from its end", async () => {
    const [first, job] = [await open(), jobWith()];
    await first.add(job, "{}", NO_LIMIT);
    await until(() => redis.exists(`lemma:queue:proofs:${job.hash}`));
    await first.close();
    await redis.del(await redis.keys("lemma:queue:*"));
    expect(await redis.pttl(`lemma:job:${job.hash}`)).to.equal(-1);

    const jobs = await open();
    const consumer = jobs.consume("proofs", async (hash) => void (await finish(jobs, hash, {}, 0)));
    await until(async () => (await jobs.totals()).done === 1).finally(() => consumer.stop());
    await jobs.update(job.hash, (job) => ({ ...job, answer: 1 })).finally(() => jobs.close());
    expect(await redis.pttl(`lemma:job:${job.hash}`)).to.be.within(KEPT_MS / 2, KEPT_MS);
  });

  it("says why it cannot reach Redis, and does not repeat the password", async () => {
    const guarded = await RedisServer.start(scratch(), "--requirepass", "the-right-one");
    const at = (port: number, password: string) => open(`redis://:${password}@127.0.0.1:${port}`);
    try {
      for (const [port, cause] of [
        [await freePort(), "ECONNREFUSED"],
        [guarded.port, "WRONGPASS"],
      ] as const) {
        const { message } = await expect(at(port, "a-wrong-one")).to.be.rejectedWith(cause);
        expect(message).not.to.contain("a-wrong-one");
      }
      await (await at(guarded.port, "the-right-one")).close();
    } finally {
      await guarded.stop();
    }
  });
});
