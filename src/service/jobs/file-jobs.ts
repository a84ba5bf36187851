// Jobs in a folder, for one process. A private input has a file of its own, so that it can be deleted outright: a
// database would keep it in a free page.

import { EventEmitter, once } from "node:events";
import fs from "node:fs/promises";
import path from "node:path";
import { readJson } from "../../receipt/json-file";
import type { Hex } from "../../receipt/names";
import { writeSecret } from "../../receipt/secret-file";
import { quote } from "../../support/errors";
import { lockFolder } from "./folder-lock";
import {
  type Allowance,
  checkedJob,
  dayOf,
  hasEnded,
  type Jobs,
  KEPT_MS,
  type Lane,
  type StoredJob,
  type Totals,
} from "./jobs";

const [JOB, WORK] = [".json", ".work"];
const RETRY_MS = 1000;
const PRUNE_MS = 3_600_000;
const RECENT_CHARACTERS = 2 ** 20;

export class FileJobs implements Jobs {
  /** An ended job is read from its file, so that memory holds little for it. */
  readonly #unfinished = new Map<Hex, StoredJob>();
  readonly #endedAt = new Map<Hex, number>();
  /** The records of the ended jobs that were last read, since those are the ones that are polled. */
  readonly #recent = new Map<Hex, string>();
  #recentCharacters = 0;
  /** By owner, oldest first. */
  readonly #proofs = new Map<string, Hex[]>();
  readonly #spent = new Map<string, number>();
  readonly #waiting: Record<Lane, Hex[]> = { proofs: [], errands: [] };
  readonly #totals = { unfinished: { proofs: 0, errands: 0 }, done: 0, failed: 0, workMs: 0 };
  readonly #changes = new Map<Hex, Promise<unknown>>();
  readonly #arrivals = new EventEmitter().setMaxListeners(0);
  readonly #pruning = setInterval(() => void this.#prune().catch(() => {}), PRUNE_MS).unref();
  #isClosed = false;

  private constructor(
    readonly folder: string,
    readonly unlock: () => Promise<void>,
  ) {}

  static async open(folder: string): Promise<FileJobs> {
    const jobs = new FileJobs(folder, await lockFolder(folder));
    await jobs.#load().catch(async (error: unknown) => {
      await jobs.close();
      throw error;
    });
    return jobs;
  }

  async add(job: StoredJob, work: string, { queue, budgetMs }: Allowance): ReturnType<Jobs["add"]> {
    const { unfinished } = this.#totals;
    if (unfinished[job.lane] >= queue) return "queue";
    if (job.chargedMs > 0 && this.#charge(job, 0) + job.chargedMs > budgetMs) return "budget";
    // Held before the first await, so that requests at once cannot overspend.
    this.#charge(job, job.chargedMs);
    unfinished[job.lane]++;
    return this.#inTurn(job.hash, async () => {
      try {
        await writeSecret(this.#file(job.hash, WORK), work, { replace: true });
        await this.#write(job);
      } catch (error) {
        this.#charge(job, -job.chargedMs);
        unfinished[job.lane]--;
        await fs.rm(this.#file(job.hash, WORK), { force: true }).catch(() => {});
        throw error;
      }
      this.#index(job);
      return "added" as const;
    });
  }

  async get(hash: Hex): Promise<StoredJob | undefined> {
    if (!this.#endedAt.has(hash)) return this.#unfinished.get(hash);
    // In turn, or a slow read could be remembered over a later change.
    return jobIn(this.#recent.get(hash) ?? (await this.#inTurn(hash, () => this.#recall(hash))));
  }

  workOf(hash: Hex): Promise<string | undefined> {
    return this.#read(hash, WORK);
  }

  update(hash: Hex, change: Parameters<Jobs["update"]>[1]): Promise<StoredJob | undefined> {
    return this.#inTurn(hash, async () => {
      const before = this.#endedAt.has(hash) ? jobIn(await this.#recall(hash)) : this.#unfinished.get(hash);
      const job = before && change(before);
      if (job === undefined) return undefined;
      await this.#write(job);
      if (!hasEnded(job)) this.#unfinished.set(hash, job);
      else if (!hasEnded(before!)) await this.#end(job, before!);
      return job;
    });
  }

  async list(owner: string, limit: number): Promise<StoredJob[]> {
    const hashes = this.#proofs.get(owner)?.slice(-limit).reverse() ?? [];
    return (await Promise.all(hashes.map((hash) => this.get(hash)))).filter((job) => job !== undefined);
  }

  spentMs(owner: string, day: number): Promise<number> {
    return Promise.resolve(this.#spent.get(`${day} ${owner}`) ?? 0);
  }

  totals(): Promise<Totals> {
    return Promise.resolve(structuredClone(this.#totals));
  }

  consume(lane: Lane, take: (hash: Hex) => Promise<void>): { stop(): Promise<void> } {
    const stopping = new AbortController();
    const { signal } = stopping;
    const running = (async () => {
      while (!signal.aborted) {
        const hash = this.#waiting[lane].shift();
        if (hash === undefined) await once(this.#arrivals, lane, { signal }).catch(() => {});
        else {
          await take(hash).catch(() => {});
          if (this.#unfinished.has(hash)) setTimeout(() => this.#enqueue(lane, hash), RETRY_MS).unref();
        }
      }
    })();
    return { stop: () => (stopping.abort(), running) };
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearInterval(this.#pruning);
    await Promise.allSettled(this.#changes.values());
    await this.unlock();
  }

  /** Runs after the job's earlier changes, and before the folder is let go. */
  #inTurn<Result>(hash: Hex, change: () => Promise<Result>): Promise<Result> {
    // Another server may have the folder by now.
    if (this.#isClosed) return Promise.reject(new Error("The store is closed."));
    const applied = (this.#changes.get(hash) ?? Promise.resolve()).then(change, change).finally(() => {
      if (this.#changes.get(hash) === applied) this.#changes.delete(hash);
    });
    this.#changes.set(hash, applied);
    return applied;
  }

  async #load(): Promise<void> {
    const names = (await fs.readdir(this.folder)).filter((name) => /^0x[0-9a-f]{64}\./.test(name));
    const found: StoredJob[] = [];
    for (const name of names.filter((name) => name.slice(66) === JOB)) {
      const file = path.join(this.folder, name);
      const job = checkedJob(await readJson(file, "job", { secret: true }), `The job ${quote(file)}`);
      // The receipts of a week may not fit in memory.
      found.push({ ...job, receipt: undefined, args: undefined, answer: undefined, encrypted: undefined });
    }
    for (const job of found.sort((a, b) => a.createdAt - b.createdAt)) {
      this.#charge(job, job.chargedMs);
      if (!hasEnded(job)) this.#totals.unfinished[job.lane]++;
      this.#index(hasEnded(job) ? job : { ...job, state: "queued", startedAt: undefined });
    }
    // What a killed process left: drafts, and the inputs of jobs that have ended or were never accepted.
    for (const name of names) {
      const [hash, ending] = [name.slice(0, 66) as Hex, name.slice(66)];
      if (ending.endsWith(".tmp") || (ending === WORK && !this.#unfinished.has(hash)))
        await fs.rm(path.join(this.folder, name));
    }
    await this.#prune();
  }

  #index(job: StoredJob): void {
    const { hash, owner, lane } = job;
    if (lane === "proofs" && !this.#proofs.get(owner)?.push(hash)) this.#proofs.set(owner, [hash]);
    if (hasEnded(job)) return void this.#endedAt.set(hash, job.endedAt!);
    this.#unfinished.set(hash, job);
    this.#enqueue(lane, hash);
  }

  #enqueue(lane: Lane, hash: Hex): void {
    this.#waiting[lane].push(hash);
    this.#arrivals.emit(lane);
  }

  async #end(job: StoredJob, before: StoredJob): Promise<void> {
    // First, so that whoever sees the end finds the input gone. If it fails, the next start deletes it.
    await fs.rm(this.#file(job.hash, WORK), { force: true }).catch(() => {});
    this.#endedAt.set(job.hash, job.endedAt!);
    this.#unfinished.delete(job.hash);
    this.#charge(job, job.chargedMs - before.chargedMs);
    this.#totals.unfinished[job.lane]--;
    this.#totals[job.state as "done" | "failed"]++;
    this.#totals.workMs += job.chargedMs;
  }

  async #prune(): Promise<void> {
    const now = Date.now();
    for (const [hash, endedAt] of this.#endedAt) {
      if (endedAt > now - KEPT_MS) continue;
      this.#endedAt.delete(hash);
      this.#forget(hash);
      await fs.rm(this.#file(hash, JOB), { force: true });
    }
    for (const [owner, hashes] of this.#proofs)
      this.#proofs.set(
        owner,
        hashes.filter((hash) => this.#endedAt.has(hash) || this.#unfinished.has(hash)),
      );
    for (const key of this.#spent.keys()) if (parseInt(key) < dayOf(now - KEPT_MS)) this.#spent.delete(key);
  }

  /** Gives the day's new total. */
  #charge({ owner, createdAt }: StoredJob, ms: number): number {
    const key = `${dayOf(createdAt)} ${owner}`;
    return this.#spent.set(key, (this.#spent.get(key) ?? 0) + ms).get(key)!;
  }

  async #write(job: StoredJob): Promise<void> {
    await writeSecret(this.#file(job.hash, JOB), JSON.stringify(job), { replace: true });
    this.#forget(job.hash);
    // A rename outlasts a power cut only once its folder is flushed, which Windows does not allow.
    const folder = await fs.open(this.folder).catch(() => undefined);
    await folder?.sync().catch(() => {});
    await folder?.close();
  }

  async #recall(hash: Hex): Promise<string | undefined> {
    const text = this.#recent.get(hash) ?? (await this.#read(hash, JOB));
    if (text === undefined || this.#recent.has(hash)) return text;
    this.#recent.set(hash, text);
    this.#recentCharacters += text.length;
    for (const oldest of this.#recent.keys()) {
      if (this.#recentCharacters <= RECENT_CHARACTERS) break;
      this.#forget(oldest);
    }
    return text;
  }

  #forget(hash: Hex): void {
    this.#recentCharacters -= this.#recent.get(hash)?.length ?? 0;
    this.#recent.delete(hash);
  }

  #read(hash: Hex, ending: string): Promise<string | undefined> {
    return fs.readFile(this.#file(hash, ending), "utf8").catch((error: NodeJS.ErrnoException) => {
      if (error.code !== "ENOENT") throw error;
      return undefined;
    });
  }

  #file(hash: Hex, ending: string): string {
    return path.join(this.folder, hash + ending);
  }
}

function jobIn(text: string | undefined): StoredJob | undefined {
  return text === undefined ? undefined : (JSON.parse(text) as StoredJob);
}
