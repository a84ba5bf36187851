import type { CurveName } from "../../src/circuit/field";
import type { Contribution, Setup } from "../../src/receipt/origin";
import type { Hex } from "../../src/receipt/names";
import type { Outputs } from "../../src/receipt/outputs";
import type { Commitments, Receipt, SealName } from "../../src/receipt/receipt";
import type { BlockChoice, CommonOptions, ProgramOptions } from "./common";
import type { CairoResult } from "./programs";

export interface KeyTasks {
  /** Compiles the program and makes its keys, unless it has them. */
  setup(options: SetupOptions): Promise<SetupResult>;
  /** Takes one step of the ceremony that `setup` with `ptau` began. Each contribution makes a new key. */
  ceremony(options: CeremonyOptions): Promise<CeremonyResult>;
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
  /** Checks a receipt, or a proof from snarkjs or gnark. A wrong one resolves with `valid: false`: check that field. */
  verify(options: VerifyOptions): Promise<VerifyResult>;
  /** Writes the circuit, its keys and a witness in the formats that snarkjs reads. */
  export(options: ExportOptions): Promise<ExportResult>;
}

export interface SetupOptions extends ProgramOptions {
  /** Begins a ceremony from this Powers of Tau file, from one in this folder, or with "auto" from a download. */
  ptau?: string;
  /** With `ptau`, the name to record for the first contribution. */
  name?: string;
  /** Allows a development key for a changed program that has had a ceremony. */
  development?: boolean;
}

export type CeremonyAction = "contribute" | "beacon" | "export" | "accept" | "verify";

export interface CeremonyOptions extends ProgramOptions {
  action: CeremonyAction;
  /** For contribute and beacon: the name to record. */
  name?: string;
  /** For export, and to contribute to a `.zkey` that was handed over: a new file to write. */
  out?: string;
  /** For accept: the `.zkey` that came back. */
  from?: string;
  /** For beacon: public randomness that nobody could know before the last contribution, in hex. */
  beacon?: string;
  /** For beacon: it is hashed 2^iterations times. Default: 10. */
  iterations?: number;
  /** For accept and verify: the ceremony's Powers of Tau file, its folder, or "auto". */
  ptau?: string;
}

export interface CeremonyResult {
  action: CeremonyAction;
  /** This and the next three are absent for a `.zkey` that was handed over. */
  program?: string;
  id?: Hex;
  /** Whether one party may have been able to keep the key's trapdoor. */
  oneParty?: boolean;
  ptau?: { hash: string; power: number; recognised: boolean };
  /** Oldest first. */
  contributions: readonly Contribution[];
  /** The key's folder, or the file that was written. */
  path: string;
  /** For verify. A key that fails resolves with `valid: false`: check that field. */
  valid?: boolean;
  reason?: string;
}

export interface CommitOptions extends ProgramOptions {
  input: string | object;
  /** Where to write the opening. The file must not exist. */
  out: string;
}

export interface ProveOptions extends ProgramOptions {
  /** For a Prover: the settlement block. Default: "latest". */
  block?: BlockChoice;
  /** For a Prover: have the gateway keep that block's hash, so that the receipt never goes stale. */
  pin?: boolean;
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
        /** The folder of the key to check against. Default: the project's key with the receipt's id. For a query or a Cairo program, its name or its file. */
        key?: string;
        /** For a Cairo program that `key` names. */
        entry?: string;
        /** For a query, in place of the config's. */
        args?: ProgramOptions["args"];
        /** The path of an opening, which must then be of the receipt's commitments. */
        opening?: string;
      }
    | {
        proof: string;
        /** The path of a verifying key, a `.zkey` or a key's folder, or the configured name of another tool's key. */
        key: string;
        public: string;
      }
  );

export interface ExportOptions extends ProgramOptions {
  /** The folder to write to. */
  out: string;
}

export interface SetupResult {
  program: string;
  id: Hex;
  curve: CurveName;
  /** 0 for a verifying key that was imported alone, which does not tell. */
  constraints: number;
  setup: Setup;
  /** Whether one party may have been able to keep the key's trapdoor. */
  oneParty: boolean;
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

export interface ProveResult extends CairoResult {
  program: string;
  id: Hex;
  /** The public ones. */
  outputs: Outputs;
  /** 0 where there is no circuit. */
  constraints: number;
  receipt: Receipt;
  /** Where the receipt was written, if it was. */
  path?: string;
  /** The path of the opening of the receipt's commitments, if it has any. */
  opening?: string;
}

export interface VerifyResult extends CairoResult {
  valid: boolean;
  seal: SealName;
  /** Why it is not valid. */
  reason?: string;
  /** This and the fields below are present only for a valid receipt. */
  program?: string;
  id?: Hex;
  setup?: Setup;
  oneParty?: boolean;
  inputs?: Outputs;
  outputs?: Outputs;
  commitments?: Commitments;
  weightsCommitment?: Hex;
  context?: Hex;
  /** For a Prover: whether anyone could have made the seal, as on a local chain. */
  forgeable?: boolean;
  /** This and the next are a Prover's. Only the chain can say whether the block is its own. */
  call?: Receipt["call"];
  block?: Receipt["block"];
  /** The committed values that the opening shows, if one was given. */
  opened?: { inputs?: Outputs; outputs?: Outputs };
}

export interface ExportResult {
  program: string;
  id: Hex;
  files: string[];
}
