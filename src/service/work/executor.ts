// A process that runs one job at a time. A job that crashes it, or is stopped, takes nothing else down, and the
// server's own thread stays free.

import { type ChildProcess, fork } from "node:child_process";
import path from "node:path";
import { RequestError } from "../../chain/connection";
import type { Outcome } from "../jobs/jobs";
import type { Assignment, Question, Setup, ToChild, ToWorker } from "./work";

const ENDING = path.extname(__filename);
/** Lemma's own tests run it from its source. */
const FROM_SOURCE = ENDING === ".ts" && {
  execArgv: ["--require", "ts-node/register/transpile-only"],
  cwd: path.resolve(__dirname, "../../.."),
};

interface Child {
  readonly process: ChildProcess;
  readonly ready: Promise<unknown>;
  /** Gives how. */
  readonly ended: Promise<string>;
}

export class Executor {
  #child: Child | undefined;

  constructor(readonly setup: Setup) {}

  /** Starts the process if there is none, and gives its id once it can work. */
  async warm(): Promise<number | undefined> {
    const { process, ready, ended } = (this.#child ??= this.#spawn());
    await Promise.race([ready, ended]);
    return process.pid;
  }

  /** Undefined if the signal stopped it. */
  async run(
    assignment: Assignment,
    answer: (question: Question) => Promise<unknown>,
    signal: AbortSignal,
  ): Promise<Outcome | undefined> {
    if (signal.aborted) return undefined;
    const { process: child, ended } = (this.#child ??= this.#spawn());
    const send = (message: ToChild): void => void child.send(message, () => {});
    let settle!: (outcome: Outcome | undefined) => void;
    const settled = new Promise<Outcome | undefined>((resolve) => (settle = resolve));
    const hear = (message: ToWorker): void => {
      if ("outcome" in message) settle(message.outcome);
      if (!("ask" in message)) return;
      answer(message.question).then(
        (result) => send({ reply: message.ask, result }),
        (cause: unknown) => {
          const { message: text, data } = new RequestError(cause, []);
          send({ reply: message.ask, error: { message: text, data } });
        },
      );
    };
    const end = (): void =>
      void ended.then((how) =>
        settle(signal.aborted ? undefined : { error: `Its worker's process ${how}.` }),
      );
    const kill = (): void => void this.stop();
    child.on("message", hear).on("close", end).on("error", end);
    signal.addEventListener("abort", kill);
    send(assignment);
    return settled.finally(() => {
      child.off("message", hear).off("close", end).off("error", end);
      signal.removeEventListener("abort", kill);
    });
  }

  async stop(): Promise<void> {
    const child = this.#child;
    this.#child = undefined;
    child?.process.kill("SIGKILL");
    await child?.ended;
  }

  #spawn(): Child {
    const process = fork(path.join(__dirname, `child${ENDING}`), {
      ...{ serialization: "advanced", stdio: ["ignore", "ignore", "pipe", "ipc"], execArgv: [] },
      ...FROM_SOURCE,
    });
    // What it prints may hold an input, so it is only searched.
    let isOutOfMemory = false;
    process.stderr?.on(
      "data",
      (text: Buffer) => (isOutOfMemory ||= /out of memory|bad_alloc/i.test(text.toString())),
    );
    const ended = new Promise<string>((resolve) => {
      process.on("error", ({ code }: NodeJS.ErrnoException) => resolve(`could not start (${code})`));
      process.on("close", (code, signal) => {
        if (isOutOfMemory) resolve("ran out of memory");
        else if (signal === "SIGKILL")
          resolve("was killed with SIGKILL, as the system does when memory runs out");
        else resolve(signal ? `crashed with ${signal}` : `crashed with the exit code ${code}`);
      });
    });
    const child = { process, ended, ready: new Promise((resolve) => process.once("message", resolve)) };
    void ended.then(() => (this.#child === child ? (this.#child = undefined) : undefined));
    if (process.connected) process.send({ setup: this.setup } satisfies ToChild, () => {});
    return child;
  }
}
