// A job's life, and what it needs of a store. Each change of state is made here, so that both stores agree.

import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { parseDocument } from "../../receipt/json-file";
import { bytes32Schema, type Hex } from "../../receipt/names";
import type { Job } from "../../sdk/protocol";
import * as z from "../../support/schema";

const VERSION = 1;
export const DAY_MS = 86_400_000;
/** After its end. */
export const KEPT_MS = 7 * DAY_MS;
/** A job that takes its whole worker down must not do so for ever. */
const MAX_STARTS = 3;

/** A proof may wait for errands, here or on another operator's server, so errands never wait behind proofs. */
export const LANES = ["proofs", "errands"] as const;
export type Lane = (typeof LANES)[number];

export interface StoredJob extends Job {
  readonly version: typeof VERSION;
  /** The name of its token. */
  readonly owner: string;
  readonly lane: Lane;
  readonly limitMs: number;
  /** Against its owner's budget for the day it was made: what is reserved, and at its end what it used. */
  readonly chargedMs: number;
  readonly starts: number;
  /** An errand's. */
  readonly answer?: unknown;
}

export type Outcome = Pick<StoredJob, "receipt" | "args" | "error" | "encrypted" | "answer">;

export interface Allowance {
  /** Of unfinished jobs in the lane. */
  readonly queue: number;
  readonly budgetMs: number;
}

export interface Totals {
  readonly unfinished: Record<Lane, number>;
  readonly done: number;
  readonly failed: number;
  readonly workMs: number;
}

export interface Jobs {
  /** It reserves the charge in the same step. `work` holds the private input. */
  add(job: StoredJob, work: string, allowance: Allowance): Promise<"added" | "queue" | "budget">;
  get(hash: Hex): Promise<StoredJob | undefined>;
  workOf(hash: Hex): Promise<string | undefined>;
  /**
   * Applies a change that no other can come between, unless it gives undefined. One that ends the job deletes its
   * work, and refunds what its charge falls by.
   */
  update(hash: Hex, change: (job: StoredJob) => StoredJob | undefined): Promise<StoredJob | undefined>;
  /** The owner's newest proofs. */
  list(owner: string, limit: number): Promise<StoredJob[]>;
  spentMs(owner: string, day: number): Promise<number>;
  totals(): Promise<Totals>;
  /** Hands over one unfinished job at a time. One that `take` leaves unfinished comes again. */
  consume(lane: Lane, take: (hash: Hex) => Promise<void>): { stop(): Promise<void> };
  close(): Promise<void>;
}

const headSchema = z.object({
  version: z.literal(VERSION),
  hash: bytes32Schema,
  owner: z.string(),
  lane: z.enum(LANES),
  state: z.enum(["queued", "running", "done", "failed"]),
  ...{ createdAt: z.int(), limitMs: z.int(), chargedMs: z.int(), starts: z.int() },
});

export function checkedJob(json: unknown, subject: string): StoredJob {
  parseDocument(json, subject, {
    version: VERSION,
    schema: headSchema,
    remedy: "Restore it, or move it away.",
  });
  return json as StoredJob;
}

/** Its hash is random: one of the input would confirm a guess at it. */
export function newJob(
  terms: Pick<StoredJob, "owner" | "lane" | "program" | "id" | "seal" | "limitMs" | "chargedMs">,
): StoredJob {
  const hash = `0x${randomBytes(32).toString("hex")}` as const;
  return { version: VERSION, hash, ...terms, state: "queued", createdAt: Date.now(), starts: 0 };
}

export function hasEnded({ state }: Job): boolean {
  return state === "done" || state === "failed";
}

export function dayOf(time: number): number {
  return Math.floor(time / DAY_MS);
}

/** It fails a job that has been started too often. Undefined if it had already ended. */
export function start(jobs: Jobs, hash: Hex): Promise<StoredJob | undefined> {
  return jobs.update(hash, (job) => {
    if (hasEnded(job)) return undefined;
    if (job.starts < MAX_STARTS)
      return { ...job, state: "running", startedAt: Date.now(), starts: job.starts + 1 };
    return ended(
      job,
      {
        error: `Its worker was lost ${MAX_STARTS} times while running it. Check the workers' memory and logs.`,
      },
      0,
    );
  });
}

/** For a worker that shuts down in good order. */
export function giveBack(jobs: Jobs, hash: Hex): Promise<unknown> {
  return jobs.update(hash, (job) =>
    job.state === "running"
      ? { ...job, state: "queued", startedAt: undefined, starts: job.starts - 1 }
      : undefined,
  );
}

/** Undefined if it had already ended: a job may run twice, but it ends once. */
export function finish(
  jobs: Jobs,
  hash: Hex,
  outcome: Outcome,
  usedMs: number,
): Promise<StoredJob | undefined> {
  return jobs.update(hash, (job) => (hasEnded(job) ? undefined : ended(job, outcome, usedMs)));
}

/** If the signal ends the wait, it ends the job too. */
export async function outcomeOf(jobs: Jobs, hash: Hex, signal: AbortSignal): Promise<Outcome> {
  for (let pause = 10; !signal.aborted; pause = Math.min(pause * 1.5, 250)) {
    // The store may be away for a moment, and the job is not lost by that.
    const job = await jobs.get(hash).catch(() => undefined);
    if (job !== undefined && hasEnded(job)) return job;
    await sleep(pause);
  }
  const outcome = { error: "It did not end in time. Try again when the service is less busy." };
  const stopped = await jobs.update(hash, (job) =>
    hasEnded(job) ? undefined : ended(job, outcome, Date.now() - (job.startedAt ?? Infinity)),
  );
  // It may have ended since the last look.
  return stopped ?? (await jobs.get(hash)) ?? outcome;
}

function ended(job: StoredJob, outcome: Outcome, usedMs: number): StoredJob {
  const chargedMs = Math.min(job.chargedMs, Math.max(Math.ceil(usedMs), 0));
  return {
    ...job,
    ...outcome,
    state: outcome.error === undefined ? "done" : "failed",
    endedAt: Date.now(),
    chargedMs,
  };
}
