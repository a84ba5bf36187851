// Where jobs come in: each is held to the queue's length and its token's budget.

import type { Hex } from "../receipt/names";
import type { Job, JobList } from "../sdk/protocol";
import { withTimeLimit } from "../sdk/time-limit";
import { dayOf, type Jobs, type Lane, newJob, outcomeOf, type StoredJob } from "./jobs/jobs";
import type { Log } from "./log";
import { Refusal } from "./refusal";
import type { Limits } from "./settings";
import type { Work } from "./work/work";

export interface Caller {
  /** Its token's name. */
  readonly owner: string;
  readonly secondsPerDay?: number;
  /** Aborts if it hangs up. */
  readonly signal: AbortSignal;
}

type Label = Pick<Job, "program" | "id" | "seal">;

export class Intake {
  isOpen = true;

  constructor(
    readonly jobs: Jobs,
    readonly limits: Limits,
    readonly log: Log,
  ) {}

  /** Once it resolves, the job outlasts this process. */
  accept(caller: Caller, label: Label, work: Work, seconds?: number): Promise<Hex> {
    return this.#add(caller, "proofs", label, work, seconds);
  }

  /** For work whose caller waits for the answer. */
  async errand(caller: Caller, label: Label, work: Work): Promise<unknown> {
    const hash = await this.#add(caller, "errands", label, work);
    // As long again, for its turn to come.
    const { answer, error } = await withTimeLimit(2000 * this.limits.jobSeconds, caller.signal, (signal) =>
      outcomeOf(this.jobs, hash, signal),
    );
    if (error === undefined) return answer;
    throw new Refusal("failed", "The work failed.", error);
  }

  /** Another token's job is as unknown as one that never was. */
  async jobOf({ owner }: Caller, hash: Hex): Promise<StoredJob> {
    const job = await this.jobs.get(hash);
    if (job?.owner === owner && job.lane === "proofs") return job;
    throw new Refusal(
      "unknownJob",
      `There is no job ${hash}.`,
      "A job is kept for a week, and only its own token sees it.",
    );
  }

  async budgetOf({ owner, secondsPerDay }: Caller): Promise<JobList["budget"]> {
    if (secondsPerDay === undefined) return undefined;
    const spentMs = await this.jobs.spentMs(owner, dayOf(Date.now()));
    return { secondsPerDay, secondsLeft: Math.max(secondsPerDay * 1000 - spentMs, 0) / 1000 };
  }

  async #add(caller: Caller, lane: Lane, label: Label, work: Work, asked?: number): Promise<Hex> {
    if (!this.isOpen) throw new Refusal("away", "The service is shutting down.", "Try again in a moment.");
    const { owner, secondsPerDay = Infinity } = caller;
    const { jobSeconds, queue } = this.limits;
    const left = async (): Promise<number> => (await this.budgetOf(caller))?.secondsLeft ?? Infinity;
    const seconds = Math.min(asked ?? Math.max(Math.floor(await left()), 1), jobSeconds);
    const job = newJob({ ...label, owner, lane, limitMs: seconds * 1000, chargedMs: seconds * 1000 });
    const verdict = await this.jobs.add(job, JSON.stringify(work), { queue, budgetMs: secondsPerDay * 1000 });
    if (verdict === "queue")
      throw new Refusal("queue", `The queue is full, at ${queue} jobs.`, "Try again when some have ended.");
    if (verdict === "budget")
      throw new Refusal(
        "budget",
        `The job would reserve ${seconds} s, and this token has ${await left()} s left of today's ${secondsPerDay}.`,
        "Ask for fewer `seconds` (`gas_limit` in v_call), or wait for its jobs to end, or for midnight UTC.",
      );
    this.log("job accepted", { hash: job.hash, program: label.program, lane, token: owner });
    return job.hash;
  }
}
