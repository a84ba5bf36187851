import type {
  CheckOptions,
  CheckResult,
  PublishOptions,
  PublishResult,
  ServeOptions,
  Server,
} from "../../src/lora/api";
import type { Hex } from "../../src/receipt/names";
import type { CommonOptions } from "./common";

export interface LoraTasks {
  /** Publishes, audits, serves or queries LoRA adapters, or checks their receipts. `audit` and `check` do not throw for a fault. */
  lora<Action extends keyof LoraResults>(
    options: LoraOptions & { action: Action },
  ): Promise<LoraResults[Action]>;
}

export type LoraOptions = CommonOptions &
  (
    | ({
        action: "publish";
        /** One folder that PEFT wrote. For every other action, folders that `publish` wrote. */
        adapters: readonly string[];
      } & Omit<PublishOptions, "adapter" | "keys">)
    | {
        action: "audit";
        adapters: readonly string[];
        /** The hashes of the ceremonies' contributions that you trust, such as your own. */
        contributions?: readonly string[];
        /** The Powers of Tau file that you trust, a folder of them, or "auto". */
        ptau?: string;
      }
    | ({ action: "serve" } & Omit<ServeOptions, "keys">)
    | {
        action: "query";
        adapters: readonly string[];
        /** One for each adapter, or one for all. */
        urls: readonly string[];
        module: string;
        /** The path of a file with one row for each token, or the rows themselves. */
        input: string | object;
        /** A file for the deltas. */
        out?: string;
        /** A folder for the receipts. */
        receipts?: string;
        /** For each adapter, the commitment that `audit` gave you. */
        audited?: readonly string[];
        trustOwner?: boolean;
      }
    | ({ action: "check" } & CheckOptions)
  );

export interface LoraResults {
  publish: { action: "publish" } & PublishResult;
  /** It has the commitment only if it is valid. */
  audit: { action: "audit"; valid: boolean; commitment?: Hex; reason?: string };
  serve: { action: "serve" } & Server;
  query: { action: "query"; deltas: number[][]; contributors: string[]; proofs: number; path?: string };
  check: { action: "check" } & CheckResult;
}
