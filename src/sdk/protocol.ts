// What the service's own methods give. docs/rpc.md has their parameters.

import type { AbiParameter, Hex } from "viem";
import type { Receipt, SealName } from "../receipt/receipt";

export interface ProgramInfo {
  name: string;
  /** Its version: the id of the key, the Prover or the Cairo program, or the query's hash. */
  id: Hex;
  kind: string;
  seal: SealName;
  /** Absent for a key, whose proofs hold on any chain. */
  chainId?: number;
  /** A Prover's. */
  address?: Hex;
  /** A tensor has a shape, and a Prover's argument has none. */
  inputs: { name: string; type: string; shape?: readonly number[] }[];
}

export interface Job {
  hash: Hex;
  program: string;
  id: Hex;
  seal: SealName;
  state: "queued" | "running" | "done" | "failed";
  /** In milliseconds since 1970, by the service's clocks. */
  createdAt: number;
  startedAt?: number;
  endedAt?: number;
  receipt?: Receipt;
  /** What the program's verifier takes, ABI-encoded. A list leaves out this and `encrypted`. */
  args?: { types: readonly AbiParameter[]; data: Hex };
  /** It leaves out values that may be private. */
  error?: string;
  /** An opening, or an error in full, encrypted with the request's `secret`: 12 bytes of nonce, then AES-256-GCM. */
  encrypted?: Hex;
  submission?: Submission;
}

export interface Submission {
  chainId: number;
  txHash: Hex;
  gasUsed: number;
  /** A page about the transaction, if one is known. It may be relative to the service's URL. */
  url?: string;
}

export interface JobList {
  /** Newest first. */
  jobs: Job[];
  /** The service's clock. */
  now: number;
  /** Whether the service sends transactions for its clients. */
  canSubmit: boolean;
  /** Absent where there is no limit. */
  budget?: { secondsPerDay: number; secondsLeft: number };
}

/** What `Job.encrypted` holds. */
export interface Private {
  opening?: object;
  error?: string;
}
