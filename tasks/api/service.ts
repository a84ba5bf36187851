import type { ProgramInfo } from "../../src/sdk/protocol";
import type { CommonOptions } from "./common";

export interface ServiceTasks {
  /** Starts the prover service in this process. */
  serve(options?: ServeOptions): Promise<ServeResult>;
  /** Takes jobs from the service's Redis. */
  worker(options?: WorkerOptions): Promise<WorkerResult>;
}

export interface WorkerOptions extends CommonOptions {
  /** Receives each event. By default they go to standard error, as lines of JSON. */
  log?: (event: string, fields?: Record<string, string | number | undefined>) => void;
}

export interface ServeOptions extends WorkerOptions {
  /** Default: each configured one that is ready. */
  programs?: readonly string[];
  /** Where Provers are deployed and receipts go. Default: the current network. */
  networks?: readonly string[];
  /** In place of the config's. */
  host?: string;
  port?: number;
}

export interface ServeResult {
  url: string;
  programs: ProgramInfo[];
  /** Of its notaries, in PEM. */
  publicKeys: { dns?: string; web?: string };
  /** Gives running jobs `graceSeconds` to end, and returns the others to the queue. */
  stop(): Promise<void>;
}

export interface WorkerResult {
  workers: number;
  stop(): Promise<void>;
}

export interface ServiceUserConfig {
  /** Default: 127.0.0.1. Any but a loopback address needs `tokens`. */
  host?: string;
  /** Default: 3000. With 0, any that is free. */
  port?: number;
  /** For the jobs, and the keys that a worker fetches. Default: `service`. */
  folder?: string;
  /** The URL of a Redis to hold the jobs, in place of the folder. */
  redis?: string;
  /** Where workers reach the server, to fetch keys. Default: where it listens. */
  url?: string;
  /** How many proofs this process makes at once. Default: 1. A server with `redis` may have 0. */
  workers?: number;
  /** Bearer tokens, by a name. Jobs belong to the name, so its token can be changed. */
  tokens?: Record<string, string | { token: string; secondsPerDay?: number }>;
  /** The origins whose pages may call it. */
  origins?: readonly string[];
  /** Other operators' servers, which it asks for attestations. */
  peers?: readonly { url: string; token?: string }[];
  /** Whether it pays for clients' transactions on a chain that is not local. Default: false. */
  submit?: boolean;
  limits?: {
    /** Default: 2^24. */
    bodyBytes?: number;
    /** For each token. Default: 6000. */
    requestsPerMinute?: number;
    /** Unfinished jobs. Default: 1000. */
    queue?: number;
    /** Default: 600. */
    jobSeconds?: number;
    /** For running jobs, at shutdown. Default: 30. */
    graceSeconds?: number;
  };
}
