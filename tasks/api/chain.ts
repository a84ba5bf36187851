import type { Hex } from "../../src/receipt/names";
import type { Outputs } from "../../src/receipt/outputs";
import type { Receipt, SealName } from "../../src/receipt/receipt";
import type { CommonOptions, ProgramOptions } from "./common";

export interface ChainTasks {
  /** Deploys the program's verifier, or a Prover with all that it needs, on each network that lacks it. */
  deploy(options: DeployOptions): Promise<DeployResult>;
  /** Has receipts checked on the current network. Those of one key share a transaction. */
  submit(options: SubmitOptions): Promise<SubmitResult>;
  /** Deploys the gateway and the program's verifier, and registers one with the other. Or stops it. */
  gateway(options: GatewayOptions): Promise<GatewayResult>;
  /** Sends the reads of a Prover's groth16 receipt, for an application that calls the Verifier itself. `submit` does this too. */
  prepare(options: PrepareOptions): Promise<PrepareResult>;
  /** As an operator: checks a Prover's run, and signs it. With enough signatures, it writes the receipt. */
  attest(options: AttestOptions): Promise<AttestResult>;
  /** Shows who signs attested seals on each network, or replaces them with those of the config. */
  operators(options: OperatorsOptions): Promise<OperatorsResult>;
  /** Compares the deployment records with the keys and the chains. It does not throw for a mismatch. */
  status(options: StatusOptions): Promise<StatusResult>;
  /** Starts three local chains in this process. */
  devnet(options: DevnetOptions): Promise<DevnetResult>;
}

export interface RolloutOptions extends CommonOptions {
  /** Default: the current network. */
  networks?: readonly string[];
  /** Send nothing, and give the costs. */
  dryRun?: boolean;
}

export interface RolloutResult {
  /** Only for a dry run. By network. */
  costs?: Record<string, NetworkCost>;
}

/** Amounts are decimal strings of wei. A rollup's fee for data is not in them, unless it is charged as gas. */
export interface NetworkCost {
  chainId: number;
  /** What is still to be done there. */
  steps: string[];
  gas: number;
  cost: string;
  /** Whether the balance covers the cost and half again. */
  funded: boolean;
  /** This and the next are absent if there is nothing to send. */
  from?: Hex;
  balance?: string;
}

export interface DeployOptions extends ProgramOptions, RolloutOptions {
  /** Deploy a key that one party may be able to forge with, even to a chain that is not local or a known testnet. */
  allowOnePartyKey?: boolean;
  /** Publish the source on each network's block explorer, through hardhat-verify. */
  verify?: boolean;
  /** As `args`, for a Prover's Verifier. */
  verifierArgs?: string | object;
}

export interface DeployResult extends RolloutResult {
  program: string;
  id: Hex;
  /** For a Prover: its Verifier, or itself if it has none. */
  contract: string;
  /** That contract's, by network. */
  addresses: Record<string, Hex>;
  /** For a Prover, by network. */
  pairs?: Record<string, DeployedPair>;
}

export interface DeployedPair {
  /** It follows from the Prover's address, so it may differ between networks. */
  id: Hex;
  prover: Hex;
  verifier?: Hex;
  gateway: Hex;
}

export interface AttestOptions extends CommonOptions {
  /** The files of one request. The signatures in all are gathered in the first. */
  requests: readonly string[];
  /** Where to write the receipt, once there are enough. */
  out?: string;
}

export interface AttestResult {
  program: string;
  id: Hex;
  outputs: Outputs;
  /** The operators who have signed so far. */
  signers: Hex[];
  threshold: number;
  /** Present once there are enough. */
  receipt?: Receipt;
  path?: string;
}

export interface OperatorsOptions extends RolloutOptions {
  rotate?: boolean;
}

export interface OperatorsResult extends RolloutResult {
  /** By network. `asConfigured` is absent where the config names none. */
  operators: Record<string, { seal: Hex; threshold: number; members: Hex[]; asConfigured?: boolean }>;
}

export interface GatewayOptions extends DeployOptions {
  /** The owner of a new gateway. Default: the account that deploys it. */
  owner?: string;
  /** Stop the key for good, in place of registering it. */
  stop?: boolean;
  /** With `stop`: the id of an earlier Prover of this program. Default: the one that was deployed last. */
  id?: string;
}

export interface GatewayResult extends RolloutResult {
  program: string;
  id: Hex;
  /** The gateway's, by network. */
  addresses: Record<string, Hex>;
  /** The verifier that the key is bound to, by network. */
  verifiers: Record<string, Hex>;
}

export type SubmitOptions = CommonOptions & {
  /** Record the claims in the network's gateway. */
  save?: boolean;
  maxHeaders?: PrepareOptions["maxHeaders"];
} & ({ receipts: readonly (string | Receipt)[] } | { proof: string; key: string; public: string });

export interface PrepareOptions extends CommonOptions {
  receipt: string | Receipt;
  /** The most headers to link on chain, to reach an old block. Default: 10,000. */
  maxHeaders?: number;
}

export interface Preparation {
  txHashes: Hex[];
  gasUsed: number;
}

export interface PrepareResult extends Preparation {
  network: string;
}

export interface SubmitResult {
  network: string;
  /** Of the last transaction. */
  txHash: Hex;
  /** By all the transactions together. */
  gasUsed: number;
  transactions: SubmittedTransaction[];
  /** With `save`: the id of each receipt's claim, in order. */
  claimIds?: Hex[];
}

export interface SubmittedTransaction {
  program: string;
  id: Hex;
  seal: SealName;
  /** For a Prover: its Verifier, or the gateway if it has none. */
  verifier: Hex;
  gateway?: Hex;
  /** The positions of the receipts that it carried. */
  receipts: number[];
  /** The transactions before it, that had a Prover's reads checked. */
  preparation?: Preparation;
  txHash: Hex;
  gasUsed: number;
}

export interface StatusOptions extends CommonOptions {
  /** Default: each network that has records. */
  networks?: readonly string[];
}

export interface StatusResult {
  /** Whether every entry's state is "ok". */
  ok: boolean;
  entries: StatusEntry[];
}

export interface StatusEntry {
  network: string;
  /** This and the next are absent where the entry is about the network itself. */
  contract?: string;
  address?: Hex;
  state: "ok" | "absent" | "no-key" | "other-code" | "stopped" | "outdated" | "pending" | "error";
  /** Unless the state is "ok": the cause and the remedy. */
  detail?: string;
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
