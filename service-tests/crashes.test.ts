import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { Redis } from "ioredis";
import { verify } from "../src/receipt/library";
import type { Ticket } from "../src/sdk";
import type { StoredJob } from "../src/service/jobs/jobs";
import { scratchFolders } from "../test/receipt/harness";
import { until } from "../test/service/store-suite";
import { Project } from "../test/tasks/project";
import { CONTEXTS, type Fleet, isAlive, SECONDS_PER_DAY, withFleets } from "./fleet";

const JOBS = 200;
const DONE = 'lemma_jobs_ended_total{state="done"}';

describe("a service whose processes fail", () => {
  const scratch = scratchFolders();
  const fleetOn = withFleets();
  let project: Project;
  let key: string;
  before(async () => {
    project = new Project(scratch());
    const { id } = await project.runtime().lemma.setup({ program: "tiny", reporter: project.reporter });
    key = project.path("keys", "tiny", id);
  });

  /** The first is held, and each other has its place as its context. */
  async function queue(fleet: Fleet): Promise<Ticket[]> {
    fleet.hold();
    const first = await fleet.prove(CONTEXTS.hold);
    return [first, ...(await Promise.all(Array.from({ length: JOBS - 1 }, (_, i) => fleet.prove(i + 1))))];
  }

  /** The store's own records, and how many inputs it still has. */
  async function stored({ redis: server, folder }: Fleet): Promise<{ records: StoredJob[]; inputs: number }> {
    if (server === undefined) {
      const jobs = path.join(folder, "server/service/jobs");
      const names = fs.readdirSync(jobs);
      const files = names.filter((name) => name.endsWith(".json"));
      const records = files.map((name) => JSON.parse(fs.readFileSync(path.join(jobs, name), "utf8")));
      return { records, inputs: names.length - files.length };
    }
    const redis = new Redis(server.url);
    const [texts, inputs] = [
      await redis.mget(await redis.keys("lemma:job:*")),
      await redis.keys("lemma:work:*"),
    ];
    redis.disconnect();
    return { records: texts.map((text) => JSON.parse(text!)), inputs: inputs.length };
  }

  /** `unlogged` is how many a kill may have caught between the end and its line in the log. */
  async function expectEachEndedOnce(fleet: Fleet, tickets: Ticket[], unlogged = 0): Promise<StoredJob[]> {
    await until(async () => (await fleet.metric('lemma_jobs_unfinished{lane="proofs"}')) === 0);
    const { records, inputs } = await stored(fleet);
    const hashes = tickets.map(({ hash }) => hash);
    expect(records.map(({ hash }) => hash)).to.have.members(hashes);
    expect(inputs).to.equal(0);
    const jobs = hashes.map((hash) => records.find((job) => job.hash === hash)!);
    for (const [i, { state, error, receipt }] of jobs.entries()) {
      expect(state, error).to.equal("done");
      expect(Number(receipt!.context)).to.equal(i || CONTEXTS.hold);
    }
    for (const { receipt } of [jobs[0], jobs.at(-1)!])
      expect((await verify({ key, receipt: receipt! })).valid).to.equal(true);

    // A second refund, or a lost one, would be off by a whole reservation.
    const usedMs = jobs.reduce((sum, job) => sum + job.chargedMs, 0);
    const { budget } = await fleet.client.listJobs();
    expect(Math.round((SECONDS_PER_DAY - budget!.secondsLeft) * 1000)).to.equal(usedMs);
    if (fleet.redis) {
      expect(await fleet.metric(DONE)).to.equal(tickets.length);
      expect(await fleet.metric("lemma_work_seconds_total")).to.equal(usedMs / 1000);
    }

    const living = fleet.members.filter(({ process }) => !process.killed);
    expect(await Promise.all(living.map((each) => each.end("SIGTERM")))).to.deep.equal(living.map(() => 0));
    const ends = fleet.members.flatMap((each) => each.logged("job done")).map(({ hash }) => hash);
    expect(new Set(ends).size).to.equal(ends.length);
    expect(ends.length).to.be.within(tickets.length - unlogged, tickets.length);
    expect(fleet.members.flatMap((each) => [...each.logged("job failed"), ...each.noise])).to.deep.equal([]);
    return jobs;
  }

  for (const store of ["folder", "Redis"] as const) {
    it(`ends each of ${JOBS} jobs once, though kill -9 takes the server twice, with its jobs in ${store}`, async () => {
      const fleet = await fleetOn(project, store);
      const first = await fleet.server();
      const tickets = await queue(fleet);
      const busy = await fleet.holding(first);
      const waited = fleet.client.waitForProvingResult(tickets[0]);
      await first.end("SIGKILL");
      await until(() => !isAlive(busy));
      fleet.release();

      // This one falls wherever it may.
      const second = await fleet.server();
      await second.logs("job done", 50);
      await second.end("SIGKILL");
      const doneBefore = (await stored(fleet)).records.filter(({ state }) => state === "done");
      expect(doneBefore.length).to.be.within(50, JOBS - 1);

      const third = await fleet.server();
      const { receipt } = await waited;
      const jobs = await expectEachEndedOnce(fleet, tickets, 1);
      expect(jobs[0].starts).to.be.above(1);
      expect(jobs[0].receipt).to.deep.equal(receipt);
      expect(jobs).to.include.deep.members(doneBefore);
      expect(third.logged("job done")).to.have.length(JOBS - doneBefore.length);
    });
  }

  it(`ends each of ${JOBS} jobs once, though kill -9 takes one of two workers`, async () => {
    const fleet = await fleetOn(project, "Redis");
    const [, doomed] = await Promise.all([fleet.server({ service: { workers: 0 } }), fleet.worker()]);
    const tickets = await queue(fleet);
    const busy = await fleet.holding(doomed);
    const other = await fleet.worker();
    await other.logs("job done", 20);
    await doomed.end("SIGKILL");
    await until(() => !isAlive(busy));
    fleet.release();
    await fleet.worker();
    const jobs = await expectEachEndedOnce(fleet, tickets);
    expect(jobs.map(({ starts }) => starts)).to.deep.equal([2, ...Array(JOBS - 1).fill(1)]);
  });

  it("fails a job that crashes its process or overruns, with the cause, and goes on", async () => {
    const fleet = await fleetOn(project, "folder");
    await fleet.server();
    fleet.hold();
    const cases = [
      [await fleet.prove(CONTEXTS.exit), /crashed with the exit code 7/],
      [await fleet.prove(CONTEXTS.segfault), /crashed with SIGSEGV/],
      [await fleet.prove(CONTEXTS.hoard), /ran out of memory/],
      [await fleet.prove(CONTEXTS.hold, 1), /ran for its whole 1 s/],
    ] as const;
    const { receipt } = await fleet.client.waitForProvingResult(await fleet.prove());
    expect((await verify({ key, receipt })).valid).to.equal(true);
    for (const [ticket, cause] of cases)
      await expect(fleet.client.waitForProvingResult(ticket)).to.be.rejectedWith(cause);
    expect((await stored(fleet)).inputs).to.equal(0);
    expect(fleet.executors().filter(isAlive)).to.have.length(1);
  });

  it("has a worker that gets SIGTERM finish its job within the grace, or else return it", async () => {
    const fleet = await fleetOn(project, "Redis");
    const [, hasty] = await Promise.all([
      fleet.server({ service: { workers: 0 } }),
      fleet.worker({ limits: { graceSeconds: 1 } }),
    ]);
    fleet.hold();
    const ticket = await fleet.prove(CONTEXTS.hold);
    const busy = await fleet.holding(hasty);
    expect(await hasty.end("SIGTERM")).to.equal(0);
    expect([isAlive(busy), (await fleet.job(ticket)).state]).to.deep.equal([false, "queued"]);

    const patient = await fleet.worker();
    await fleet.holding(patient);
    const next = await fleet.prove();
    const ended = patient.end("SIGTERM");
    await patient.logs("stopping");
    fleet.release();
    expect(await ended).to.equal(0);
    const { records } = await stored(fleet);
    expect(records.map(({ hash, state, starts }) => [hash, state, starts])).to.have.deep.members([
      [ticket.hash, "done", 1],
      [next.hash, "queued", 0],
    ]);
  });

  it("refuses requests while Redis is away, and loses no job and no proof", async () => {
    const fleet = await fleetOn(project, "Redis");
    const [server, worker] = await Promise.all([fleet.server({ service: { workers: 0 } }), fleet.worker()]);
    fleet.hold();
    const tickets = [await fleet.prove(CONTEXTS.hold), await fleet.prove(1), await fleet.prove(2)];
    await fleet.holding(worker);
    await fleet.redis!.stop("SIGTERM");
    await Promise.all([server.logs("redis away"), worker.logs("redis away")]);
    fleet.release();

    // A request that was held for Redis would not be answered, since Redis comes back only after this.
    for (const request of [() => fleet.prove(), () => fleet.job(tickets[0])])
      expect(await request().catch((error) => error)).to.include({ status: 503, isPassing: true });
    expect((await fetch(`${fleet.url}/health`)).status).to.equal(503);

    await fleet.redis!.start();
    await server.logs("redis back");
    tickets.push(await fleet.prove(3));
    expect(await (await fetch(`${fleet.url}/health`)).text()).to.equal("OK");
    const jobs = await expectEachEndedOnce(fleet, tickets);
    expect(jobs.map(({ starts }) => starts)).to.deep.equal([1, 1, 1, 1]);
  });

  it("stops in good order while Redis is away", async () => {
    const fleet = await fleetOn(project, "Redis");
    const limits = { graceSeconds: 1 };
    const busy = await fleet.worker({ limits });
    const server = await fleet.server({ service: { workers: 0 } });
    fleet.hold();
    await fleet.prove(CONTEXTS.hold);
    await fleet.holding(busy);
    const idle = await fleet.worker({ limits });
    const stopped = busy.end("SIGTERM");
    await fleet.redis!.stop();
    await idle.logs("redis away");
    expect(await Promise.all([stopped, idle.end("SIGTERM"), server.end("SIGTERM")])).to.deep.equal([0, 0, 0]);
    expect(fleet.members.flatMap(({ noise }) => noise)).to.deep.equal([]);
  });
});
