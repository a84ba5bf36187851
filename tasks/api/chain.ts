import type { Hex } from "../../src/receipt/names";
import type { Receipt } from "../../src/receipt/receipt";
import type { CommonOptions, ProgramOptions } from "./common";

export interface ChainTasks {
  /** Deploys the program's verifier on each network that lacks it. */
  deploy(options: DeployOptions): Promise<DeployResult>;
  /** Has each receipt checked in a transaction on the current network. */
  submit(options: SubmitOptions): Promise<SubmitResult>;
}

export interface DeployOptions extends ProgramOptions {
  /** Default: the current network. */
  networks?: readonly string[];
  /** Deploy a key made by one party even to a chain that is not local or a known testnet. */
  allowDevelopmentKey?: boolean;
}

export interface SubmitOptions extends CommonOptions {
  receipts: readonly (string | Receipt)[];
}

export interface DeployResult {
  program: string;
  id: Hex;
  contract: string;
  /** By network. */
  addresses: Record<string, Hex>;
}

export interface SubmitResult {
  network: string;
  /** Of the last transaction. */
  txHash: Hex;
  /** By all the transactions together. */
  gasUsed: number;
  /** One for each receipt, in order. */
  transactions: { program: string; id: Hex; verifier: Hex; txHash: Hex; gasUsed: number }[];
}
