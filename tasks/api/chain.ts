import type { Hex } from "../../src/receipt/names";
import type { Receipt } from "../../src/receipt/receipt";
import type { CommonOptions, ProgramOptions } from "./common";

export interface ChainTasks {
  /** Deploys the program's verifier on each network that lacks it. */
  deploy(options: DeployOptions): Promise<DeployResult>;
  /** Has each receipt checked in a transaction on the current network. */
  submit(options: SubmitOptions): Promise<SubmitResult>;
  /** Deploys the gateway and the program's verifier, and registers one with the other. Or stops it. */
  gateway(options: GatewayOptions): Promise<GatewayResult>;
  /** Compares the deployment records with the keys and the chains. It does not throw for a mismatch. */
  status(options: StatusOptions): Promise<StatusResult>;
  /** Starts three local chains in this process. */
  devnet(options: DevnetOptions): Promise<DevnetResult>;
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

export type GatewayOptions = DeployOptions;

export type GatewayResult = DeployResult;

export interface StatusOptions extends CommonOptions {
  /** Default: each network that has records. */
  networks?: readonly string[];
}

export interface StatusResult {
  ok: boolean;
}

export interface DevnetOptions extends CommonOptions {
  /** The first of three ports in a row, or 0 for any free ones. Default: 8545. */
  port?: number;
}

export interface DevnetResult {
  /** In the form of a Hardhat config's `networks`. */
  networks: Record<string, { chainId: number; url: string }>;
  /** Closes the ports. The chains' state is lost. */
  stop(): Promise<void>;
}
