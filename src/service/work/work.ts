// What a job is to do, and the messages between a worker and the process that does it.

import type { Network, Provider } from "../../chain/connection";
import type { Endpoint } from "../../chain/data/rpc";
import type { StoredInput } from "../../programs/cairo/settle/input";
import type { CairoRequest } from "../../programs/cairo/settle/request";
import type { Bound } from "../../programs/contract/run/bound";
import type { QueryData } from "../../programs/query/data";
import type { QueryInput } from "../../programs/query/input";
import type { BoundQuery } from "../../programs/query/prove";
import type { Hex } from "../../receipt/names";
import type { Host } from "../host";
import type { Outcome } from "../jobs/jobs";
import type { KeyRef } from "../key-files";
import type { Peer } from "../settings";
import type { LoadedKeys } from "./loaded-keys";

export interface ProverRef {
  readonly prover: Bound;
  readonly chainId: number;
  readonly models: readonly KeyRef[];
  readonly queries: readonly (readonly [name: string, data: QueryData])[];
  readonly ownKey?: KeyRef;
  readonly timeoutSeconds: number;
}

export interface QueryRef {
  readonly query: Pick<BoundQuery, "program" | "seal" | "gateway"> & { readonly data: QueryData };
  readonly chainId: number;
}

export interface CairoRef {
  readonly cairo: { readonly program: string; readonly id: Hex; readonly gateway: Hex };
  readonly chainId: number;
}

/** It is stored as JSON, under its job's format version, so each integer is a string. */
export type Work = { readonly secret?: Hex } & (
  | { type: "circuit"; key: KeyRef; inputs: string[]; salts?: [name: string, salt: string][]; context: Hex }
  | { type: "imported"; key: KeyRef; input: object }
  | ({ type: "call"; data: Hex; context: Hex } & ProverRef)
  | ({ type: "attest"; request: unknown } & ProverRef)
  | ({ type: "query"; input: QueryInput; context: Hex } & QueryRef)
  | ({ type: "attest query"; request: unknown } & QueryRef)
  | ({ type: "cairo"; input: StoredInput; context: Hex } & CairoRef)
  | ({ type: "attest cairo"; request: CairoRequest } & CairoRef)
  | { type: "part"; key: KeyRef; index: number; witness: string }
  | { type: "ancestry"; chainId: number; numbers: string[] }
);

export type WorkOf<Type extends Work["type"]> = Extract<Work, { type: Type }>;

/** A host with no functions in it. An endpoint with no URL is reached through the worker, as is every account. */
export interface Setup extends Omit<Host, "networks"> {
  readonly networks: [chainId: number, network: Omit<Network, "provider">, endpoint: Partial<Endpoint>][];
  readonly fetchedKeys: string;
  readonly peers: readonly Peer[];
}

/** What work is done with. */
export interface Bench {
  readonly host: Host;
  readonly keys: LoadedKeys;
  readonly peers: readonly Peer[];
  /** Has any worker do it. */
  errand(work: WorkOf<"part">): Promise<unknown>;
}

export type Done = Omit<Outcome, "error" | "encrypted"> & { opening?: object };

export type Question =
  { provider: number; request: Parameters<Provider["request"]>[0] } | { errand: WorkOf<"part"> };

export interface Assignment {
  readonly work: Work;
  /** Which of its keys are among the fetched ones. */
  readonly fetched: readonly Hex[];
}

export type ToChild =
  | { setup: Setup }
  | Assignment
  | { reply: number; result?: unknown; error?: { message: string; data?: Hex } };

export type ToWorker = { ready: true } | { outcome: Outcome } | { ask: number; question: Question };

export function keyRefsOf(work: Work): KeyRef[] {
  if ("key" in work) return [work.key];
  return "models" in work ? [...work.models, ...(work.ownKey ? [work.ownKey] : [])] : [];
}
