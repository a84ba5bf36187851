// The types of `hardhat-lemma/lora`. See docs/lora.md.

import type { CurveName } from "../circuit/field";
import type { Hex } from "../receipt/names";
import type { Receipt } from "../receipt/receipt";
import type { Reporter } from "../support/reporter";

export interface PublishOptions {
  /** The folder that PEFT's save_pretrained wrote. */
  adapter: string;
  name: string;
  /** A new folder, for users. It holds no weight. */
  out: string;
  /** The project's folder of keys. It gets the weights, so keep it secret. */
  keys: string;
  /** In one proof. By default 8. */
  tokens?: number;
  /** By default bn254. */
  curve?: CurveName;
  reporter?: Reporter;
}

export interface PublishResult {
  commitment: Hex;
  path: string;
  /** `key` is the key's folder, which a ceremony takes as its program. */
  modules: { name: string; rank: number; constraints: number; setup: string; key: string }[];
}

export interface ServeOptions {
  /** Folders that `lemma lora publish` wrote. */
  adapters: readonly string[];
  /** The project's folder of keys, which holds the weights and the record of the budget. */
  keys: string;
  /** The tokens that each module will ever answer for, to all users together. */
  budget: number;
  /** By default 127.0.0.1. */
  host?: string;
  /** By default 8750. With 0, any that is free. */
  port?: number;
  /** The queries in hand at once, the one being proven included. By default 4. */
  queue?: number;
  /** Requests a minute from one address. By default 60. */
  rate?: number;
  /** Gets warnings, and a line for each query. It never gets an activation. */
  reporter?: Reporter;
}

export interface Server {
  url: string;
  /** Drops the queries in hand. Their tokens stay spent. */
  stop(): Promise<void>;
}

export interface Contributor {
  /** Your own copy of the folder that the owner published. */
  adapter: string;
  url: string;
  /** The commitment that `lemma lora audit` printed when you ran it on that folder. */
  audited?: string;
  /** Accept keys that you have not audited. Their owner may then be able to forge any deltas. */
  trustOwner?: boolean;
}

export interface ConnectOptions {
  /** A folder to keep each checked receipt in. */
  receipts?: string;
  /** How long one query may take. By default 600. */
  timeoutSeconds?: number;
}

export interface Answer {
  /** One row for each token: the sum over the contributors that adapt the module. */
  deltas: number[][];
  contributors: { name: string; commitment: Hex; deltas: number[][]; receipts: Receipt[] }[];
}

export interface Client {
  /** Each module that some contributor adapts. */
  readonly modules: readonly { name: string; inputs: number; outputs: number }[];
  /** Takes one row for each token. Rejects unless every contributor's proofs hold for these very rows. */
  query(module: string, activations: readonly ArrayLike<number>[]): Promise<Answer>;
}

export interface CheckOptions {
  /** Folders that `lemma lora publish` wrote. */
  adapters: readonly string[];
  /** Every .json file in this folder, and below it, must be a receipt of one of them. */
  receipts: string;
}

export interface CheckResult {
  valid: boolean;
  adapters: { name: string; commitment: Hex }[];
  /** `file` is from the folder of receipts. */
  receipts: (
    | { file: string; valid: true; adapter: string; module: string }
    | { file: string; valid: false; reason: string }
  )[];
}
