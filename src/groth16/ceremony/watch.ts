// snarkjs tells of its progress, and of why it failed, only to a logger.
import type { Reporter } from "../../support/reporter";
import type { Logger } from "../snarkjs";

export interface Step {
  readonly title: string;
  /** A word from the messages of each stage, in their order. The stages count as equally long. */
  readonly stages: readonly string[];
}

const HEARTBEAT_MS = 1000;

/** Gives the result, and the last error that was logged or thrown. Reports at least every second that it can. */
export async function watch<Result>(
  { title, stages }: Step,
  reporter: Reporter,
  work: (logger: Logger) => Promise<Result>,
): Promise<{ result?: Result; error?: string }> {
  let fraction = 0;
  let error: string | undefined;
  const report = (): void => reporter.progress(title, fraction);
  const advance = (message: string): void => {
    const stage = stages.findIndex((word) => message.includes(word));
    if (stage === -1) return;
    const [, done = 0, total = 1] = /(\d+)\/(\d+)/.exec(message) ?? [];
    const share = Math.min(Number(done) / Number(total) || 0, 0.99);
    fraction = Math.max(fraction, (stage + share) / stages.length);
    report();
  };
  const heartbeat = setInterval(report, HEARTBEAT_MS);
  try {
    report();
    const result = await work({
      debug: advance,
      info: () => {},
      warn: () => {},
      error: (text) => (error = text),
    });
    return { result, error };
  } catch (thrown) {
    return { error: thrown instanceof Error ? thrown.message : String(thrown) };
  } finally {
    clearInterval(heartbeat);
    reporter.progress(title, 1);
  }
}
