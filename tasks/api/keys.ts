import type { CurveName } from "../../src/circuit/field";
import type { Hex } from "../../src/receipt/names";
import type { Outputs } from "../../src/receipt/outputs";
import type { Commitments, Receipt } from "../../src/receipt/receipt";
import type { CommonOptions, ProgramOptions } from "./common";

export interface KeyTasks {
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
  /** Writes the circuit, its keys and a witness in the formats that snarkjs reads. */
  export(options: ExportOptions): Promise<ExportResult>;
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

export interface ExportOptions extends ProgramOptions {
  /** The folder to write to. */
  out: string;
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

export interface ExportResult {
  program: string;
  id: Hex;
  files: string[];
}
