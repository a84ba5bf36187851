import type { CommonOptions } from "./common";

export interface StateTasks {
  /** Reads one key of injected state, with a proof that a contract can check. */
  state(options: StateOptions): Promise<StateResult>;
}

/** Each is a number, or text: a number in decimal or after 0x, or else a short string. */
export interface StateOptions extends CommonOptions {
  label: string | number | bigint;
  key: string | number | bigint;
  root: string | number | bigint;
}

/** Each felt is in hexadecimal, after 0x. */
export interface StateResult {
  label: string;
  root: string;
  key: string;
  /** 0x0 if the key is absent. */
  value: string;
  /** For `InjectedState.valueOf`. */
  proof: [string, string, string, string][];
}
