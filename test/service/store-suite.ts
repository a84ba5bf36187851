// What every job store must do. Each store's own test file runs it.

import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import fc from "fast-check";
import type { Hex } from "../../src/receipt/names";
import {
  DAY_MS,
  dayOf,
  finish,
  giveBack,
  hasEnded,
  type Jobs,
  type Lane,
  LANES,
  newJob,
  outcomeOf,
  start,
  type StoredJob,
} from "../../src/service/jobs/jobs";

export const NO_LIMIT = { queue: Infinity, budgetMs: Infinity };
const ID = `0x${"11".repeat(32)}` as const;

export interface Backing {
  /** Each gives the same jobs. */
  open(): Promise<Jobs>;
  /** While it is closed. */
  empty(): Promise<unknown>;
  /** Writes a record behind the store's back. */
  overwrite(hash: Hex, record: string): Promise<unknown>;
  /** Every name and value that it holds. */
  dump(): Promise<string>;
}

let made = 0;
/** Noon, so that no test runs over midnight. */
const NOON = dayOf(Date.now()) * DAY_MS + DAY_MS / 2;
const TODAY = dayOf(NOON);

/** Each is newer than the last. */
export function jobWith(changes: Partial<StoredJob> = {}): StoredJob {
  const terms = { owner: "ann", lane: "proofs", program: "p", id: ID, seal: "groth16" } as const;
  return { ...newJob({ ...terms, limitMs: 1000, chargedMs: 1000 }), createdAt: NOON + made++, ...changes };
}

/** It gives up, since a wait that outlived its test would keep the process from ending. */
export async function until<Value>(look: () => Value | Promise<Value>): Promise<NonNullable<Value>> {
  for (const deadline = Date.now() + 100_000; Date.now() < deadline; await sleep(20)) {
    const value = await look();
    if (value) return value;
  }
  return expect.fail(`This never held: ${look}`);
}

export function storeSuite(backing: Backing): void {
  let jobs: Jobs;
  let consumers: { stop(): Promise<void> }[] = [];
  const close = async () => {
    await Promise.all(consumers.map((each) => each.stop()));
    consumers = [];
    await jobs.close();
  };
  const add = async (changes?: Partial<StoredJob>, work = "{}") => {
    const job = jobWith(changes);
    expect(await jobs.add(job, work, NO_LIMIT)).to.equal("added");
    return job;
  };
  const consume = (lane: Lane, take: (hash: Hex) => Promise<unknown>) =>
    consumers.push(jobs.consume(lane, async (hash) => void (await take(hash))));
  const drained = () => until(async () => (await jobs.totals()).unfinished.proofs === 0);

  describe("as any store", () => {
    beforeEach(async () => {
      await backing.empty();
      jobs = await backing.open();
    });
    afterEach(close);

    it("gives back a job and its input as they were added", async () => {
      const work = JSON.stringify({ text: 'é😀\0"\r\n'.repeat(50_000) });
      const job = await add({ program: "<é😀>" }, work);
      expect(await jobs.get(job.hash)).to.deep.equal(job);
      expect(await jobs.workOf(job.hash)).to.equal(work);
      const unknown = [jobs.get(ID), jobs.workOf(ID), jobs.update(ID, () => job)];
      expect(await Promise.all(unknown)).to.deep.equal([undefined, undefined, undefined]);
    });

    it("lists an owner's own proofs, newest first", async () => {
      const own = [await add(), await add(), await add()];
      await add({ lane: "errands" });
      const anyone = await add({ owner: "" });
      await finish(jobs, own[1].hash, { error: "No." }, 0);
      const listed = async (owner: string, limit: number) =>
        (await jobs.list(owner, limit)).map(({ hash, state }) => [hash, state]);
      const newest = [
        [own[2].hash, "queued"],
        [own[1].hash, "failed"],
      ];
      expect(await listed("ann", 2)).to.deep.equal(newest);
      expect(await listed("ann", 9)).to.deep.equal([...newest, [own[0].hash, "queued"]]);
      expect(await listed("", 9)).to.deep.equal([[anyone.hash, "queued"]]);
      expect(await listed("bob", 9)).to.deep.equal([]);
    });

    it("reserves a charge, and refunds what was not used to the day that it was made", async () => {
      const [some, over, old] = [await add(), await add(), await add({ createdAt: NOON - DAY_MS })];
      const spent = () => Promise.all([TODAY - 1, TODAY].map((day) => jobs.spentMs("ann", day)));
      expect(await spent()).to.deep.equal([1000, 2000]);
      await finish(jobs, some.hash, {}, 249.5);
      await finish(jobs, over.hash, { error: "Late." }, 5000);
      await finish(jobs, old.hash, {}, 7);
      expect(await spent()).to.deep.equal([7, 1250]);
      expect(await jobs.spentMs("bob", TODAY)).to.equal(0);
      expect(await jobs.totals()).to.deep.include({ done: 2, failed: 1, workMs: 1257 });
    });

    for (const [verdict, allowance] of [
      ["budget", { ...NO_LIMIT, budgetMs: 7000 }],
      ["queue", { ...NO_LIMIT, queue: 7 }],
    ] as const) {
      it(`holds jobs that come at once to the ${verdict}, and keeps nothing of the others`, async () => {
        const offered = Array.from({ length: 30 }, () => jobWith());
        const verdicts = await Promise.all(offered.map((job) => jobs.add(job, "{}", allowance)));
        expect([...verdicts].sort()).to.deep.equal([...Array(7).fill("added"), ...Array(23).fill(verdict)]);
        expect(await jobs.spentMs("ann", TODAY)).to.equal(7000);
        const held = await backing.dump();
        for (const [i, { hash }] of offered.entries())
          expect(held.includes(hash)).to.equal(verdicts[i] === "added");
      });
    }

    it("loses none of the changes that come at once, and outlasts one that throws", async () => {
      const { hash } = await add();
      const changes = Array.from({ length: 20 }, (_, i) =>
        jobs.update(hash, (job) => (i === 5 ? expect.fail("Thrown.") : { ...job, starts: job.starts + 1 })),
      );
      const thrown = (await Promise.allSettled(changes)).filter(({ status }) => status === "rejected");
      expect([thrown.length, (await jobs.get(hash))!.starts]).to.deep.equal([1, 19]);
    });

    it("ends a job once, however many try", async () => {
      const { hash } = await add();
      const tries = Array.from({ length: 10 }, (_, i) => finish(jobs, hash, { answer: i }, 100 + i));
      const winners = (await Promise.all(tries)).filter((job) => job !== undefined);
      expect(winners).to.have.length(1);
      expect([await start(jobs, hash), await giveBack(jobs, hash)]).to.deep.equal([undefined, undefined]);
      expect(await jobs.get(hash)).to.deep.equal(winners[0]);

      // As a submission does.
      await jobs.update(hash, (job) => ({ ...job, submission: { chainId: 1, txHash: ID, gasUsed: 1 } }));
      expect((await jobs.get(hash))!.submission!.txHash).to.equal(ID);
      const workMs = 100 + (winners[0].answer as number);
      const unfinished = { proofs: 0, errands: 0 };
      expect(await jobs.totals()).to.deep.equal({ unfinished, done: 1, failed: 0, workMs });
      expect(await jobs.spentMs("ann", TODAY)).to.equal(workMs);
    });

    it("keeps an input until its job ends, and no longer", async () => {
      for (const outcome of [{}, { error: "No." }]) {
        const { hash } = await add({}, "a private input");
        await start(jobs, hash);
        await giveBack(jobs, hash);
        expect(await backing.dump()).to.contain("a private input");
        await finish(jobs, hash, outcome, 1);
        expect(await backing.dump()).not.to.contain("a private input");
      }
    });

    it("fails a job that loses three workers, and counts none that gave it back", async () => {
      const { hash } = await add();
      for (let i = 0; i < 5; i++) await start(jobs, hash).then(() => giveBack(jobs, hash));
      for (let i = 0; i < 3; i++) expect((await start(jobs, hash))!.state).to.equal("running");
      expect((await start(jobs, hash))!.error).to.match(/lost 3 times/);
      expect(await jobs.spentMs("ann", TODAY)).to.equal(0);
    });

    it("ends a job whose caller gives up, unless it has an outcome", async () => {
      const [left, done] = [await add(), await add()];
      await finish(jobs, done.hash, { answer: 42 }, 1);
      expect((await outcomeOf(jobs, done.hash, AbortSignal.abort())).answer).to.equal(42);
      expect((await outcomeOf(jobs, left.hash, AbortSignal.abort())).error).to.match(/not end in time/);
      expect(await jobs.get(left.hash)).to.include({ state: "failed", chargedMs: 0 });
    });

    it("hands over a lane's jobs in order, while the other lane is held up", async () => {
      const taken: Hex[] = [];
      await add({ lane: "errands" });
      consume("errands", (hash) => until(() => taken.length === 6).then(() => finish(jobs, hash, {}, 0)));
      const hashes = [];
      for (let i = 0; i < 6; i++) {
        hashes.push((await add()).hash);
        if (i === 2) consume("proofs", (hash) => (taken.push(hash), finish(jobs, hash, {}, 0)));
      }
      await until(async () => (await jobs.totals()).done === 7);
      expect(taken).to.deep.equal(hashes);
    });

    it("shares jobs among consumers, one at a time for each", async () => {
      const hashes = (await Promise.all(Array.from({ length: 30 }, () => add()))).map(({ hash }) => hash);
      const taken: Hex[][] = [[], [], []];
      let [busy, most] = [0, 0];
      for (const own of taken)
        consume("proofs", async (hash) => {
          own.push(hash);
          most = Math.max(most, ++busy);
          await until(() => taken.every((each) => each.length > 0));
          await finish(jobs, hash, {}, 0);
          busy--;
        });
      await drained();
      expect(taken.flat()).to.have.members(hashes);
      expect(most).to.equal(3);
    });

    it("delivers again a job that was left unfinished, or whose consumer threw", async () => {
      const [left, thrown] = [await add(), await add()];
      const taken: Hex[] = [];
      consume("proofs", async (hash) => {
        if (taken.push(hash) > 2) await finish(jobs, hash, {}, 0);
        else if (hash === thrown.hash) throw new Error("Thrown.");
      });
      await drained();
      expect(taken).to.have.members([left.hash, thrown.hash, left.hash, thrown.hash]);
    });

    it("lets a consumer that is stopped finish its job, and gives it no other", async () => {
      const [first, second] = [await add(), await add()];
      let stopping: Promise<void> | undefined;
      let isBusy = false;
      const consumer = jobs.consume("proofs", async (hash) => {
        isBusy = true;
        await until(() => stopping !== undefined);
        await finish(jobs, hash, {}, 0);
      });
      await until(() => isBusy);
      await (stopping = consumer.stop());
      expect((await jobs.get(first.hash))!.state).to.equal("done");
      expect(await jobs.get(second.hash)).to.deep.equal(second);
    });

    it("has its jobs and budgets when it is opened again, and delivers the unfinished ones", async () => {
      const [done, running, queued] = [await add(), await add({}, "first"), await add({}, "second")];
      const ended = await finish(jobs, done.hash, { answer: [1, "2"] }, 300);
      await start(jobs, running.hash);
      await close();
      jobs = await backing.open();
      expect(await jobs.get(done.hash)).to.deep.equal(ended);
      expect(await jobs.spentMs("ann", TODAY)).to.equal(2300);
      expect((await jobs.list("ann", 9)).map(({ hash }) => hash)).to.deep.equal(
        [queued, running, done].map(({ hash }) => hash),
      );
      const taken: unknown[] = [];
      consume("proofs", async (hash) => {
        taken.push([await jobs.workOf(hash), (await start(jobs, hash))!.starts]);
        await finish(jobs, hash, {}, 0);
      });
      await drained();
      expect(taken).to.deep.equal([
        ["first", 2],
        ["second", 1],
      ]);
    });

    it("refuses a job of a newer format, and leaves it as it is", async () => {
      const job = await add({}, "its input");
      const record = JSON.stringify({ ...job, version: 2 });
      await close();
      await backing.overwrite(job.hash, record);
      const started = backing.open().then((opened) => start((jobs = opened), job.hash));
      await expect(started).to.be.rejectedWith(/format version 2.*Upgrade/);
      expect(await backing.dump())
        .to.contain(record)
        .and.to.contain("its input");
    });

    it("agrees with a plain model over any run of steps", async () => {
      const OWNERS = ["ann", "bob"];
      const allowance = { queue: 4, budgetMs: 2500 };
      const step = fc.record({
        act: fc.constantFrom("add", "add", "add", "start", "start", "back", "done", "failed", "reopen"),
        owner: fc.constantFrom(...OWNERS),
        lane: fc.constantFrom(...LANES),
        which: fc.nat(9),
        ms: fc.integer({ min: 1, max: 1000 }),
      });
      const property = fc.asyncProperty(fc.array(step, { minLength: 20, maxLength: 40 }), async (steps) => {
        await close();
        await backing.empty();
        jobs = await backing.open();
        const model: { -readonly [Name in keyof StoredJob]: StoredJob[Name] }[] = [];
        const open = (lane: Lane) => model.filter((job) => job.lane === lane && !hasEnded(job)).length;
        const spent = (owner: string) =>
          model.reduce((sum, job) => sum + (job.owner === owner ? job.chargedMs : 0), 0);

        for (const { act, owner, lane, which, ms } of steps) {
          const job = model.at(which % (model.length || 1));
          const isOpen = job !== undefined && !hasEnded(job);
          if (act === "add") {
            const fresh = jobWith({ owner, lane, chargedMs: ms });
            const isOver = spent(owner) + ms > allowance.budgetMs;
            const verdict = open(lane) >= allowance.queue ? "queue" : isOver ? "budget" : "added";
            expect(await jobs.add(fresh, fresh.hash, allowance)).to.equal(verdict);
            if (verdict === "added") model.push({ ...fresh });
          } else if (act === "reopen") {
            // Whether a job that was left running shows as queued meanwhile is the store's own affair.
            if (model.some(({ state }) => state === "running")) continue;
            await close();
            jobs = await backing.open();
          } else if (job === undefined) continue;
          else if (act === "start") {
            await start(jobs, job.hash);
            if (isOpen && job.starts === 3) [job.state, job.chargedMs] = ["failed", 0];
            else if (isOpen) [job.state, job.starts] = ["running", job.starts + 1];
          } else if (act === "back") {
            await giveBack(jobs, job.hash);
            if (job.state === "running") [job.state, job.starts] = ["queued", job.starts - 1];
          } else {
            await finish(jobs, job.hash, act === "done" ? {} : { error: "No." }, ms);
            if (isOpen) [job.state, job.chargedMs] = [act, Math.min(job.chargedMs, ms)];
          }
          expect((await jobs.totals()).unfinished).to.deep.equal({
            proofs: open("proofs"),
            errands: open("errands"),
          });
          expect(await jobs.spentMs(owner, TODAY)).to.equal(spent(owner));
        }

        for (const job of model) {
          const { hash, state, starts, chargedMs } = job;
          expect(await jobs.get(hash)).to.include({ state, starts, chargedMs });
          expect(await jobs.workOf(hash)).to.equal(hasEnded(job) ? undefined : hash);
        }
        for (const owner of OWNERS) {
          const own = model.filter((job) => job.owner === owner && job.lane === "proofs").reverse();
          expect((await jobs.list(owner, 99)).map(({ hash }) => hash)).to.deep.equal(
            own.map(({ hash }) => hash),
          );
        }
      });
      await fc.assert(property, { seed: 9, numRuns: 25 });
    });
  });
}
