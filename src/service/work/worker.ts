// Takes jobs from the store, and sees each to its end.

import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { PROVING_KEY_FILE } from "../../receipt/key";
import { KeyStore } from "../../receipt/key-store";
import type { Hex } from "../../receipt/names";
import { LemmaError, messageOf } from "../../support/errors";
import { type Host, networkOn } from "../host";
import {
  finish,
  giveBack,
  type Jobs,
  LANES,
  newJob,
  type Outcome,
  outcomeOf,
  start,
  type StoredJob,
} from "../jobs/jobs";
import type { KeySource } from "../jobs/redis-jobs";
import { fetchKey, SourceAwayError } from "../key-files";
import type { Log } from "../log";
import type { ServiceSettings } from "../settings";
import { Executor } from "./executor";
import { keyRefsOf, type Question, type Setup, type Work } from "./work";

const FETCH_MS = 3_600_000;
const UNLIMITED = { queue: Infinity, budgetMs: Infinity };

export type Store = Jobs & { keySource?(): Promise<KeySource | undefined> };

export class Worker {
  readonly #fetchedKeys: string;
  readonly #executors: Executor[] = [];
  readonly #consumers = { proofs: [], errands: [] } as Record<StoredJob["lane"], { stop(): Promise<void> }[]>;
  readonly #stopping = new AbortController();

  constructor(
    readonly jobs: Store,
    readonly host: Host,
    readonly settings: ServiceSettings,
    readonly log: Log,
  ) {
    this.#fetchedKeys = path.join(settings.folder, "keys");
    const setup = this.#setup();
    for (const lane of LANES) {
      for (let i = 0; i < settings.workers; i++) {
        const executor = new Executor(setup);
        if (lane === "proofs") void executor.warm();
        this.#executors.push(executor);
        this.#consumers[lane].push(jobs.consume(lane, (hash) => this.#take(executor, hash)));
      }
    }
  }

  /** What has not ended after the grace goes back to the queue. */
  async stop(): Promise<void> {
    const timer = setTimeout(() => this.#stopping.abort(), this.settings.limits.graceSeconds * 1000);
    // Errands last, since a proof may be waiting for them.
    for (const lane of LANES) await Promise.all(this.#consumers[lane].map((consumer) => consumer.stop()));
    clearTimeout(timer);
    await Promise.all(this.#executors.map((executor) => executor.stop()));
  }

  async #take(executor: Executor, hash: Hex): Promise<void> {
    const { jobs, log } = this;
    try {
      const pid = await executor.warm();
      const job = await start(jobs, hash);
      if (job === undefined) return;
      log("job started", { hash, program: job.program, lane: job.lane, pid });
      const { outcome, usedMs } = await this.#run(executor, job);
      if (outcome === undefined) {
        await giveBack(jobs, hash);
        return log("job given back", { hash });
      }
      const ended = await finish(jobs, hash, outcome, usedMs);
      // Not the error: a Prover's reason may repeat its arguments.
      if (ended)
        log(`job ${ended.state}`, { hash, program: job.program, lane: job.lane, ms: Math.round(usedMs) });
    } catch (error) {
      log("store failed", {
        hash,
        cause: error instanceof LemmaError ? error.message : (error as Error).name,
      });
      throw error;
    }
  }

  async #run(executor: Executor, job: StoredJob): Promise<{ outcome?: Outcome; usedMs: number }> {
    const text = await this.jobs.workOf(job.hash);
    if (text === undefined)
      return { outcome: { error: "Its input is missing from the store. Prove again." }, usedMs: 0 };
    const work = JSON.parse(text) as Work;
    const stopping = this.#stopping.signal;
    try {
      await this.#fetchKeys(work);
    } catch (error) {
      if (stopping.aborted) return { usedMs: 0 };
      if (!(error instanceof SourceAwayError)) return { outcome: { error: messageOf(error) }, usedMs: 0 };
      this.log("keys unreachable", { cause: error.message });
      await sleep(1000);
      return { usedMs: 0 };
    }

    const [over, began] = [new AbortController(), performance.now()];
    const end = (): void => over.abort();
    const timer = setTimeout(end, stopping.aborted ? 0 : job.limitMs);
    stopping.addEventListener("abort", end);
    const outcome = await executor.run(
      work,
      (question) => this.#answer(job, question, over.signal),
      over.signal,
    );
    clearTimeout(timer);
    stopping.removeEventListener("abort", end);
    end();
    const late = {
      error: `It ran for its whole ${job.limitMs / 1000} s, and was stopped. Ask for more, up to the service's \`jobSeconds\`.`,
    };
    return { outcome: outcome ?? (stopping.aborted ? undefined : late), usedMs: performance.now() - began };
  }

  async #fetchKeys(work: Work): Promise<void> {
    const own = work.type === "part" ? `parts/${work.index + 1}/` : undefined;
    // Whoever solves the parts needs no part's proving key, and whoever proves one needs nothing of the others.
    const isWanted = (name: string): boolean =>
      !name.startsWith("parts/") ||
      (own ? name === own + PROVING_KEY_FILE : !name.endsWith(PROVING_KEY_FILE));
    for (const ref of keyRefsOf(work)) {
      if (new KeyStore(this.host.keys).has(ref.program, ref.id)) continue;
      const fetching = new AbortController();
      const end = (): void => fetching.abort();
      const timer = setTimeout(end, FETCH_MS);
      this.#stopping.signal.addEventListener("abort", end, { signal: fetching.signal });
      await fetchKey(
        this.#fetchedKeys,
        ref,
        isWanted,
        async () => this.jobs.keySource?.(),
        fetching.signal,
      ).finally(() => (clearTimeout(timer), end()));
    }
  }

  async #answer(
    { owner, program, id, seal, limitMs }: StoredJob,
    question: Question,
    signal: AbortSignal,
  ): Promise<unknown> {
    if ("provider" in question)
      return networkOn(this.host, question.provider).network.provider.request(question.request);
    // The proof that waits for it is what is charged.
    const part = newJob({ owner, program, id, seal, limitMs, lane: "errands", chargedMs: 0 });
    await this.jobs.add(part, JSON.stringify(question.errand), UNLIMITED);
    const { answer, error } = await outcomeOf(this.jobs, part.hash, signal);
    if (error === undefined) return answer;
    throw new Error(error);
  }

  #setup(): Setup {
    const { keys, headers, chains, networks } = this.host;
    const plain = <Value extends object>(value: Value): Value =>
      Object.fromEntries(Object.entries(value).filter(([name]) => name !== "provider")) as Value;
    return {
      ...{ keys, headers, chains, fetchedKeys: this.#fetchedKeys, peers: this.settings.peers },
      networks: [...networks].map(([chainId, { network, endpoint }]) => [
        chainId,
        plain(network),
        plain(endpoint),
      ]),
    };
  }
}
