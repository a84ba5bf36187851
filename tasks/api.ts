// The types of `hre.lemma` and of the `lemma` section of a Hardhat config. Each function returns what
// its task prints with `--json`, and throws a LemmaError where the task would fail.

import type { CurveName } from "../src/circuit/field";
import type { Visibility } from "../src/programs/model/visibility";
import type { Accuracy } from "../src/receipt/accuracy";
import type { Outputs } from "../src/receipt/outputs";
import type { Layer } from "../src/receipt/program";
import type { Commitments, Receipt } from "../src/receipt/receipt";
import type { Reporter } from "../src/support/reporter";

type Hex = `0x${string}`;
export type Range = [min: number, max: number];

export interface LemmaUserConfig {
  programs?: Record<string, ProgramUserConfig>;
  paths?: {
    /** Default: `keys`. */
    keys?: string;
    /** Default: `lemma` in Hardhat's sources folder. */
    verifiers?: string;
  };
}

export interface ProgramUserConfig {
  /** An ONNX file. Like every path here, it is relative to the project's root. */
  model: string;
  /** The inputs' range, as [min, max]: one for all inputs, or one for each by name. */
  range?: readonly number[] | Record<string, readonly number[]>;
  /** A file of sample inputs. */
  calibration?: string;
  /** How far an output may be from the float model's, as a share of its largest value. Default: 0.01. */
  tolerance?: number;
  /** Default: private inputs, fixed weights and public outputs. */
  visibility?: Visibility;
  /** Default: `bn254`. */
  curve?: CurveName;
}

export interface Lemma {
  /** Describes the circuit layer by layer, and estimates its costs. Makes no key. */
  inspect(options: ProgramOptions): Promise<InspectResult>;
  /** The outputs that a proof would carry, or commit to. Makes no key. */
  run(options: RunOptions): Promise<RunResult>;
  /** Measures the circuit's error against the float model. Makes no key. */
  accuracy(options: AccuracyOptions): Promise<AccuracyResult>;
  /** Compiles the program and makes its keys, unless it has them. */
  setup(options: ProgramOptions): Promise<SetupResult>;
  /** Writes the Solidity verifier of the program's key. */
  verifier(options: ProgramOptions): Promise<VerifierResult>;
  /** Commits to the committed inputs ahead of a proof, and writes their opening. */
  commit(options: CommitOptions): Promise<CommitResult>;
  /**
   * Proves one run.
   *
   * @example
   * const { receipt } = await hre.lemma.prove({ program: "mnist", input: "digit.json", context: account });
   */
  prove(options: ProveOptions): Promise<ProveResult>;
  /** Checks a receipt, or a snarkjs proof. A wrong one resolves with `valid: false`: check that field. */
  verify(options: VerifyOptions): Promise<VerifyResult>;
  /** Deploys the program's verifier on each network that lacks it. */
  deploy(options: DeployOptions): Promise<DeployResult>;
  /** Has each receipt checked in a transaction on the current network. */
  submit(options: SubmitOptions): Promise<SubmitResult>;
  /** Writes the circuit, its keys and a witness in the formats that snarkjs reads. */
  export(options: ExportOptions): Promise<ExportResult>;
}

export interface CommonOptions {
  /** Receives notes and progress. By default they go to standard error. */
  reporter?: Reporter;
}

export interface ProgramOptions extends CommonOptions {
  /** A configured name, the path of a model, or the path of a key's folder. */
  program: string;
  /** The path of an input file, or the value itself. */
  input?: string | object;
  /** The range of every input. Overrides the configured one. */
  range?: Range;
  /** The path of a file of sample inputs. Overrides the configured one. */
  calibration?: string;
  /** Overrides the configured tolerance. */
  tolerance?: number;
}

export interface RunOptions extends ProgramOptions {
  input: string | object;
  /** Also check every constraint. */
  check?: boolean;
}

export interface AccuracyOptions extends Omit<ProgramOptions, "input"> {
  /** The path of a file with one sample in each row. */
  data: string;
}

export interface CommitOptions extends ProgramOptions {
  input: string | object;
  /** Where to write the opening. The file must not exist. */
  out: string;
}

export interface ProveOptions extends ProgramOptions {
  input: string | object;
  /** Where to write the receipt. Needed only if the proof makes new commitments, whose opening goes beside it. */
  out?: string;
  /** Up to 32 bytes of hex, such as an address, or a whole number. Default: zero. */
  context?: string | bigint | number;
  /** The path of an earlier opening. The proof is then on the same commitments to the inputs. */
  opening?: string;
}

export type VerifyOptions = CommonOptions &
  (
    | {
        receipt: string | Receipt;
        /** The folder of the key to check against. Default: the project's key with the receipt's id. */
        key?: string;
        /** The path of an opening, which must then be of the receipt's commitments. */
        opening?: string;
      }
    | { proof: string; key: string; public: string }
  );

export interface DeployOptions extends ProgramOptions {
  /** Default: the current network. */
  networks?: readonly string[];
  /** Deploy a key made by one party even to a chain that is not local or a known testnet. */
  allowDevelopmentKey?: boolean;
}

export interface SubmitOptions extends CommonOptions {
  receipts: readonly (string | Receipt)[];
}

export interface ExportOptions extends ProgramOptions {
  /** The folder to write to. */
  out: string;
}

export interface InspectResult {
  program: string;
  /** Present if this describes a stored key. */
  id?: Hex;
  curve: CurveName;
  inputs: TensorSummary[];
  outputs: TensorSummary[];
  weights: "fixed" | "private";
  /** Present if this describes a stored key with private weights. */
  weightsCommitment?: Hex;
  layers: readonly Layer[];
  constraints: number;
  /** The size of the proving key: an estimate until it is made. */
  keyBytes: number;
  /** An estimate for one `verify` transaction. Absent if the curve has no verifier. */
  verifyGas?: number;
}

export interface TensorSummary {
  name: string;
  type: string;
  shape: readonly number[];
  fractionBits: number;
  min: number | string;
  max: number | string;
  visibility: "private" | "public" | "committed";
}

export interface RunResult {
  program: string;
  /** Present if a stored key's circuit was run. */
  id?: Hex;
  outputs: Outputs;
  /** Present if the constraints were checked: how many hold. */
  constraints?: number;
}

export interface AccuracyResult extends Accuracy {
  program: string;
  /** Present if a stored key's circuit was measured. */
  id?: Hex;
}

export interface SetupResult {
  program: string;
  id: Hex;
  curve: CurveName;
  constraints: number;
  setup: "development";
  /** Present if the weights are private. */
  weightsCommitment?: Hex;
  /** The key's folder. */
  path: string;
  /** False if the key was there already. */
  created: boolean;
}

export interface VerifierResult {
  program: string;
  id: Hex;
  contract: string;
  path: string;
}

export interface CommitResult {
  program: string;
  id: Hex;
  commitments: Commitments;
  /** Where the opening was written. */
  opening: string;
}

export interface ProveResult {
  program: string;
  id: Hex;
  /** The public ones. */
  outputs: Outputs;
  constraints: number;
  receipt: Receipt;
  /** Where the receipt was written, if it was. */
  path?: string;
  /** The path of the opening of the receipt's commitments, if it has any. */
  opening?: string;
}

export interface VerifyResult {
  valid: boolean;
  seal: "groth16";
  /** Why it is not valid. */
  reason?: string;
  /** This and the fields below are present only for a valid receipt. */
  program?: string;
  id?: Hex;
  setup?: "development";
  inputs?: Outputs;
  outputs?: Outputs;
  commitments?: Commitments;
  weightsCommitment?: Hex;
  context?: Hex;
  /** The committed values that the opening shows, if one was given. */
  opened?: { inputs?: Outputs; outputs?: Outputs };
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

export interface ExportResult {
  program: string;
  id: Hex;
  files: string[];
}
