import type { Hex } from "../../src/receipt/names";
import type { RolloutOptions, RolloutResult } from "./chain";
import type { CommonOptions } from "./common";

export interface NotaryTasks {
  /** Shows the notary keys that each network's gateway trusts, or changes them. */
  notaries(options: NotariesOptions): Promise<NotariesResult>;
  /** Starts the notaries of the config in this process, on loopback. */
  notary(options: NotaryOptions): Promise<NotaryResult>;
}

export interface NotariesOptions extends RolloutOptions {
  /** A public key in PEM or hex, or its file. A network that has no gateway gets one. */
  trust?: string;
  /** A key, or its id. This is for good. */
  revoke?: string;
}

export interface NotariesResult extends RolloutResult {
  /** By network. The kind is `dns` or `web`. */
  notaries: Record<string, { id: Hex; kind: string; trusted: boolean }[]>;
}

export interface NotaryOptions extends CommonOptions {
  /** Default: 3002. With 0, any that is free. */
  port?: number;
}

export interface NotaryResult {
  /** Its routes are `/dns-query` and `/notarize`. */
  url: string;
  /** In PEM. */
  publicKeys: { dns?: string; web?: string };
  stop(): Promise<void>;
}

/** Each `key` is private, in PEM. Without one, a notary gets a key that lasts as long as its process. */
export interface NotaryUserConfig {
  dns?: {
    /** An RSA key. */
    key?: string;
    /** Two or more URLs that answer in the JSON of DNS over HTTPS. */
    resolvers: readonly string[];
    /** How long its word for a record holds. Default: 3600. */
    validSeconds?: number;
  };
  web?: {
    /** A secp256k1 key that signs nothing else. */
    key?: string;
    /** The hosts that it may contact, each as `name` or `name:port`. Default: none. */
    allow?: readonly string[];
    /** Of a response. Default: 2^20. */
    maxBytes?: number;
    /** For a request with its redirects. Default: 10,000. */
    timeoutMs?: number;
  };
}
