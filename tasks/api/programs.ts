import type { CurveName } from "../../src/circuit/field";
import type { Accuracy } from "../../src/receipt/accuracy";
import type { Hex } from "../../src/receipt/names";
import type { Outputs } from "../../src/receipt/outputs";
import type { Layer } from "../../src/receipt/program";
import type { Receipt, SealName } from "../../src/receipt/receipt";
import type { BlockChoice, ProgramOptions } from "./common";

export interface ProgramTasks {
  /** Describes the circuit layer by layer, and estimates its costs. Makes no key. */
  inspect(options: ProgramOptions): Promise<InspectResult>;
  /** The outputs that a proof would carry, or commit to. Makes no key. */
  run(options: RunOptions): Promise<RunResult>;
  /** Measures the circuit's error against the float model. Makes no key. */
  accuracy(options: AccuracyOptions): Promise<AccuracyResult>;
}

export interface RunOptions extends ProgramOptions {
  /** For a Prover or a query: the settlement block. Default: "latest". */
  block?: BlockChoice;
  /** Also check every constraint. */
  check?: boolean;
}

export interface AccuracyOptions extends Omit<ProgramOptions, "input"> {
  /** The path of a file with one sample in each row. */
  data: string;
}

export interface InspectResult {
  program: string;
  /** A stored key's, a query's or a Cairo program's. */
  id?: Hex;
  seal: SealName;
  /** Absent where there is no circuit. */
  curve?: CurveName;
  /** A Prover's or a Cairo program's function. It stands in for `inputs` and `outputs`, which are then empty. */
  function?: { name: string; arguments: Parameter[]; returns: Parameter[] };
  /** A query's last columns, its value's Solidity type, and whether adjacent ranges can be combined. */
  query?: { columns: Parameter[]; value: string; combinable: boolean };
  /** `words` is the length of its code. The hash is given under the seal `fact`. */
  cairo?: {
    format: "executable" | "class" | "cairo0";
    builtins: readonly string[];
    words: number;
    programHash?: Hex;
  };
  inputs: TensorSummary[];
  outputs: TensorSummary[];
  weights?: "fixed" | "private";
  /** Present if this describes a stored key with private weights. */
  weightsCommitment?: Hex;
  /** For a Prover, one for each source line: `name` is its place, and `operator` its text. */
  layers: readonly Layer[];
  /** How many values of the chain a Prover's proof shows. Checking them is not in `verifyGas`. */
  reads?: number;
  /** Absent, as is `keyBytes`, for a verifying key that was imported alone. */
  constraints?: number;
  /** Present if the circuit is split: the constraints of each part. They add up to `constraints`. */
  parts?: number[];
  /** The size of the proving key: an estimate until it is made. */
  keyBytes?: number;
  /** An estimate for one `verify` transaction. */
  verifyGas: number;
  /** For each proof in a batch of 16. A Prover's are not batched. */
  batchGas?: number;
}

export interface Parameter {
  name: string;
  type: string;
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

/** What a Cairo program's result has, besides its felts in `outputs.output`. */
export interface CairoResult {
  /** The felts as their type reads, if they have one. */
  value?: unknown;
  roots?: Receipt["roots"];
}

export interface RunResult extends CairoResult {
  program: string;
  /** Present if a stored key's circuit was run. */
  id?: Hex;
  outputs: Outputs;
  /** Present if the constraints were checked: how many hold. */
  constraints?: number;
  /** Of the Cairo VM. */
  steps?: number;
  /** Under the seal `fact`: what the registry must have. */
  fact?: Hex;
}

export interface AccuracyResult extends Accuracy {
  program: string;
  /** Present if a stored key's circuit was measured. */
  id?: Hex;
}
