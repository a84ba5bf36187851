/** Where long work says what it is doing. The library itself never prints. */
export interface Reporter {
  /** A fact that the user should see once. */
  note(message: string): void;
  /** How far a step has come, from 0 to 1. May be called often: the receiver throttles. */
  progress(step: string, fraction: number): void;
}

export const silentReporter: Reporter = { note: () => {}, progress: () => {} };

/** For one of `count` equal shares of a step. */
export function within(reporter: Reporter, index: number, count: number): Reporter {
  return {
    note: (message) => reporter.note(message),
    progress: (step, fraction) => reporter.progress(step, (index + fraction) / count),
  };
}
