// Takes jobs from the store, and sees each to its end.

import { setMaxListeners } from "node:events";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { PROVING_KEY_FILE } from "../../receipt/key";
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
import { FetchedKeys, hasWholeKey, SourceAwayError } from "../key-files";
import type { Log } from "../log";
import type { ServiceSettings } from "../settings";
import { Executor } from "./executor";
import { keyRefsOf, type Question, type Setup, type Work } from "./work";

/** A proof is worth keeping while the store is away, for this many seconds. */
const STORE_TRIES = 60;
const UNLIMITED = { queue: Infinity, budgetMs: Infinity };

export type Store = Jobs & { keySource?(): Promise<KeySource | undefined> };

export class Worker {
  readonly #fetchedKeys: FetchedKeys;
  readonly #executors: Executor[] = [];
  readonly #consumers = { proofs: [], errands: [] } as Record<StoredJob["lane"], { stop(): Promise<void> }[]>;
  readonly #stopping = new AbortController();

  constructor(
    readonly jobs: Store,
    readonly host: Host,
    readonly settings: ServiceSettings,
    readonly log: Log,
  ) {
    const { signal } = this.#stopping;
    setMaxListeners(0, signal);
    const source = async (): Promise<KeySource | undefined> => jobs.keySource?.();
    this.#fetchedKeys = new FetchedKeys(path.join(settings.folder, "keys"), source, signal);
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
      const about = { hash, program: job.program, lane: job.lane };
      if (job.state === "failed") return log("job failed", { ...about, ms: 0 });
      log("job started", { ...about, pid });
      const { outcome, usedMs } = await this.#run(executor, job);
      if (outcome === undefined) {
        await this.#patiently(() => giveBack(jobs, hash));
        return log("job given back", { hash });
      }
      const ended = await this.#patiently(() => finish(jobs, hash, outcome, usedMs));
      // Not the error: a Prover's reason may repeat its arguments.
      if (ended) log(`job ${ended.state}`, { ...about, ms: Math.round(usedMs) });
    } catch (error) {
      log("store failed", {
        hash,
        cause: error instanceof LemmaError ? error.message : (error as Error).name,
      });
      throw error;
    }
  }

  async #run(executor: Executor, job: StoredJob): Promise<{ outcome?: Outcome; usedMs: number }> {
    const work = workIn(await this.#patiently(() => this.jobs.workOf(job.hash)));
    if (work === undefined)
      return { outcome: { error: "The store has lost its input. Prove again." }, usedMs: 0 };
    const stopping = this.#stopping.signal;
    let fetched: Hex[];
    try {
      fetched = await this.#fetchKeys(work);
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
      { work, fetched },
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

  async #fetchKeys(work: Work): Promise<Hex[]> {
    const own = work.type === "part" ? `parts/${work.index + 1}/` : undefined;
    // Whoever solves the parts needs no part's proving key, and whoever proves one needs nothing of the others.
    const isWanted = (name: string): boolean =>
      !name.startsWith("parts/") ||
      (own ? name === own + PROVING_KEY_FILE : !name.endsWith(PROVING_KEY_FILE));
    const lacking = keyRefsOf(work).filter((ref) => !hasWholeKey(this.host.keys, ref));
    for (const ref of lacking) await this.#fetchedKeys.fetch(ref, isWanted);
    return lacking.map(({ id }) => id);
  }

  async #patiently<Result>(use: () => Promise<Result>, signal = this.#stopping.signal): Promise<Result> {
    for (let tries = 1; ; tries++) {
      try {
        return await use();
      } catch (error) {
        if (signal.aborted || tries === STORE_TRIES) throw error;
        await sleep(1000);
      }
    }
  }

  async #answer(
    { owner, program, id, seal, limitMs }: StoredJob,
    question: Question,
    signal: AbortSignal,
  ): Promise<unknown> {
    if ("provider" in question)
      return networkOn(this.host, question.provider).network.provider.request(question.request);
    const add = async (): Promise<Hex> => {
      // The proof that waits for it is what is charged.
      const part = newJob({ owner, program, id, seal, limitMs, lane: "errands", chargedMs: 0 });
      await this.jobs.add(part, JSON.stringify(question.errand), UNLIMITED);
      return part.hash;
    };
    const { answer, error } = await outcomeOf(this.jobs, await this.#patiently(add, signal), signal);
    if (error === undefined) return answer;
    throw new Error(error);
  }

  #setup(): Setup {
    const { keys, headers, state, cairo, chains, networks } = this.host;
    const plain = <Value extends object>(value: Value): Value =>
      Object.fromEntries(Object.entries(value).filter(([name]) => name !== "provider")) as Value;
    return {
      ...{
        keys,
        headers,
        state,
        cairo,
        chains,
        fetchedKeys: this.#fetchedKeys.root,
        peers: this.settings.peers,
      },
      networks: [...networks].map(([chainId, { network, endpoint }]) => [
        chainId,
        plain(network),
        plain(endpoint),
      ]),
    };
  }
}

function workIn(text = ""): Work | undefined {
  try {
    return JSON.parse(text) as Work;
  } catch {
    return undefined;
  }
}
