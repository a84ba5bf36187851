// Jobs in Redis, for any number of processes. BullMQ carries only their hashes, and may deliver one twice. The record,
// the input and the budget are changed together, by scripts.

import { setTimeout as sleep } from "node:timers/promises";
import { Queue, Worker } from "bullmq";
import { Redis } from "ioredis";
import type { Hex } from "../../receipt/names";
import { LemmaError } from "../../support/errors";
import type { Log } from "../log";
import {
  type Allowance,
  checkedJob,
  DAY_MS,
  dayOf,
  hasEnded,
  type Jobs,
  KEPT_MS,
  type Lane,
  LANES,
  type StoredJob,
  type Totals,
} from "./jobs";

const PREFIX = "lemma";
const COMMAND_MS = 10_000;
/** A lost worker's job comes again within about three times this. Work runs in another process, so locks are renewed. */
const CHECK_MS = 5000;
const RELEASE_MS = 1000;

const ADD = `
local job, work, unfinished, spent, proofs = unpack(KEYS)
local hash, record, input, createdAt, charge, queue, budget, isProof, oldest = unpack(ARGV)
if redis.call("ZCARD", unfinished) >= tonumber(queue) then return "queue" end
if tonumber(charge) > 0 and tonumber(redis.call("GET", spent) or 0) + charge > tonumber(budget) then return "budget" end
redis.call("SET", work, input)
redis.call("SET", job, record)
redis.call("ZADD", unfinished, createdAt, hash)
redis.call("INCRBY", spent, charge)
redis.call("PEXPIRE", spent, ${2 * DAY_MS})
if isProof == "1" then
  redis.call("ZADD", proofs, createdAt, hash)
  redis.call("ZREMRANGEBYSCORE", proofs, 0, oldest)
end
return "added"`;

const REPLACE = `
local job, work, unfinished, spent, totals = unpack(KEYS)
local hash, before, record, ending, refund, used = unpack(ARGV)
if redis.call("GET", job) ~= before then return 0 end
redis.call("SET", job, record, "KEEPTTL")
if ending ~= "" then
  redis.call("DEL", work)
  redis.call("ZREM", unfinished, hash)
  redis.call("PEXPIRE", job, ${KEPT_MS})
  if redis.call("EXISTS", spent) == 1 then redis.call("DECRBY", spent, refund) end
  redis.call("HINCRBY", totals, ending, 1)
  redis.call("HINCRBY", totals, "workMs", used)
end
return 1`;

/** Where workers get keys, and the token for it. */
export interface KeySource {
  readonly url: string;
  readonly token: string;
}

const retryStrategy = (tries: number): number => Math.min(tries * 50, 1000);
const keyOf = (...parts: (string | number)[]): string => [PREFIX, ...parts].join(":");

export class RedisJobs implements Jobs {
  readonly #queues: Record<Lane, Queue>;
  readonly #requeuing: NodeJS.Timeout;

  private constructor(readonly redis: Redis) {
    const queueOf = (lane: Lane): Queue =>
      new Queue(lane, {
        connection: redis,
        prefix: keyOf("queue"),
        defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
      }).on("error", () => {});
    this.#queues = { proofs: queueOf("proofs"), errands: queueOf("errands") };
    this.#requeuing = setInterval(() => void this.#requeue(), CHECK_MS).unref();
  }

  static async open(url: string, log: Log): Promise<RedisJobs> {
    // While Redis is away a request is refused at once, and not held. One that got no reply is not sent again.
    const redis = new Redis(url, {
      lazyConnect: true,
      enableOfflineQueue: false,
      maxRetriesPerRequest: 0,
      retryStrategy,
      commandTimeout: COMMAND_MS,
      autoResendUnfulfilledCommands: false,
    });
    let fault: string | undefined;
    redis.on("error", ({ code, message }: NodeJS.ErrnoException) => {
      if (fault === undefined) log("redis away", { cause: code ?? message });
      fault = code ?? message;
    });
    redis.on("ready", () => {
      if (fault !== undefined) log("redis back");
      fault = undefined;
    });
    await redis.connect().catch(() => {
      redis.disconnect();
      throw new LemmaError(
        `Cannot reach Redis at ${new URL(url).host} (${fault}).`,
        "Start it, or check `redis`.",
      );
    });
    const jobs = new RedisJobs(redis);
    await jobs.#requeue();
    return jobs;
  }

  async add(job: StoredJob, work: string, { queue, budgetMs }: Allowance): ReturnType<Jobs["add"]> {
    const { hash, createdAt, chargedMs, lane, owner } = job;
    const limits = [queue, budgetMs].map((each) => Math.min(each, Number.MAX_SAFE_INTEGER));
    const values = [
      hash,
      JSON.stringify(job),
      work,
      createdAt,
      chargedMs,
      ...limits,
      Number(lane === "proofs"),
      createdAt - KEPT_MS,
    ];
    const verdict = (await this.redis.eval(
      ADD,
      5,
      ...keysOf(job),
      keyOf("proofs", owner),
      ...values,
    )) as "added";
    // It is stored, and so accepted. If this is lost, #requeue makes up for it.
    if (verdict === "added") this.#queues[lane].add("job", {}, { jobId: hash }).catch(() => {});
    return verdict;
  }

  async get(hash: Hex): Promise<StoredJob | undefined> {
    return jobIn(await this.redis.get(keyOf("job", hash)));
  }

  async workOf(hash: Hex): Promise<string | undefined> {
    return (await this.redis.get(keyOf("work", hash))) ?? undefined;
  }

  async update(hash: Hex, change: Parameters<Jobs["update"]>[1]): Promise<StoredJob | undefined> {
    for (;;) {
      const text = await this.redis.get(keyOf("job", hash));
      const before = jobIn(text);
      const job = before && change(before);
      if (job === undefined) return undefined;
      const ending = hasEnded(job) && !hasEnded(before!) ? job.state : "";
      const values = [
        hash,
        text!,
        JSON.stringify(job),
        ending,
        before!.chargedMs - job.chargedMs,
        job.chargedMs,
      ];
      if (await this.redis.eval(REPLACE, 5, ...keysOf(job), keyOf("totals"), ...values)) return job;
    }
  }

  async list(owner: string, limit: number): Promise<StoredJob[]> {
    const hashes = await this.redis.zrevrange(keyOf("proofs", owner), 0, limit - 1);
    if (hashes.length === 0) return [];
    return (await this.redis.mget(hashes.map((hash) => keyOf("job", hash)))).flatMap(
      (text) => jobIn(text) ?? [],
    );
  }

  async spentMs(owner: string, day: number): Promise<number> {
    return Number(await this.redis.get(keyOf("spent", day, owner)));
  }

  async totals(): Promise<Totals> {
    const [proofs, errands] = await Promise.all(
      LANES.map((lane) => this.redis.zcard(keyOf("unfinished", lane))),
    );
    const [done, failed, workMs] = (await this.redis.hmget(keyOf("totals"), "done", "failed", "workMs")).map(
      Number,
    );
    return { unfinished: { proofs, errands }, done, failed, workMs };
  }

  consume(lane: Lane, take: (hash: Hex) => Promise<void>): { stop(): Promise<void> } {
    const connection = this.redis.duplicate({
      lazyConnect: false,
      enableOfflineQueue: true,
      commandTimeout: undefined,
      autoResendUnfulfilledCommands: true,
      maxRetriesPerRequest: null,
    });
    connection.on("error", () => {});
    let taken: Promise<unknown> = Promise.resolve();
    let released = taken;
    let release = (): void => {};
    const handOver = ({ id }: { id?: string }): Promise<unknown> => {
      released = new Promise<void>((resolve) => (release = resolve));
      return worker.isPaused() ? Promise.resolve() : (taken = take(id as Hex).catch(() => {}));
    };
    const worker: Worker = new Worker(lane, handOver, {
      ...{ connection, prefix: keyOf("queue"), lockDuration: 2 * CHECK_MS, stalledInterval: CHECK_MS },
      // A job counts its own starts.
      maxStalledCount: Number.MAX_SAFE_INTEGER,
    });
    worker.on("error", () => {}).on("completed", () => release());
    return {
      // BullMQ's own orderly close never ends if Redis goes away.
      stop: async () => {
        await worker.pause(true);
        await taken;
        await Promise.race([released, sleep(RELEASE_MS, undefined, { ref: false })]);
        await worker.close(true);
        connection.disconnect();
        await this.#requeue();
      },
    };
  }

  async offerKeys(source: KeySource): Promise<void> {
    await this.redis.set(keyOf("keys"), JSON.stringify(source));
  }

  async keySource(): Promise<KeySource | undefined> {
    return (JSON.parse((await this.redis.get(keyOf("keys"))) ?? "null") as KeySource | null) ?? undefined;
  }

  async close(): Promise<void> {
    clearInterval(this.#requeuing);
    await Promise.allSettled(Object.values(this.#queues).map((queue) => queue.close()));
    this.redis.disconnect();
  }

  /** Queues each unfinished job that BullMQ lacks. It ignores those that it has. A failure waits for the next time. */
  async #requeue(): Promise<void> {
    await Promise.allSettled(
      LANES.map(async (lane) => {
        const [queue, key] = [this.#queues[lane], keyOf("unfinished", lane)];
        const [unfinished, queued] = await Promise.all([
          this.redis.zcard(key),
          queue.getJobCountByTypes("wait", "active"),
        ]);
        if (unfinished <= queued) return;
        const hashes = await this.redis.zrange(key, "0", "-1");
        await queue.addBulk(hashes.map((jobId) => ({ name: "job", data: {}, opts: { jobId } })));
      }),
    );
  }
}

function keysOf({ hash, lane, owner, createdAt }: StoredJob): string[] {
  return [
    keyOf("job", hash),
    keyOf("work", hash),
    keyOf("unfinished", lane),
    keyOf("spent", dayOf(createdAt), owner),
  ];
}

function jobIn(text: string | null): StoredJob | undefined {
  return text === null ? undefined : checkedJob(JSON.parse(text), "A job in Redis");
}
