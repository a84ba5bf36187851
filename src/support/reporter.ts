/** Where long work says what it is doing. The library itself never prints. */
export interface Reporter {
  /** A fact that the user should see once. */
  note(message: string): void;
  /** How far a step has come, from 0 to 1. May be called often: the receiver throttles. */
  progress(step: string, fraction: number): void;
}

export const silentReporter: Reporter = { note: () => {}, progress: () => {} };
