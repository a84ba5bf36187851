import type { CurveName } from "../../src/circuit/field";
import type { Visibility } from "../../src/programs/model/visibility";

export interface LemmaUserConfig {
  programs?: Record<string, ProgramUserConfig>;
  /** The URL of a folder of Powers of Tau files, from which `setup --ptau auto` downloads. */
  ptauSource?: string;
  paths?: {
    /** Default: `keys`. */
    keys?: string;
    /** Default: `lemma` in Hardhat's sources folder. */
    verifiers?: string;
  };
}

export type ProgramUserConfig = ModelUserConfig | CircuitUserConfig | ForeignKeyUserConfig;

export interface ModelUserConfig {
  /** An ONNX file. Like every path here, it is relative to the project's root. */
  model: string;
  /** The inputs' range, as [min, max]: one for all inputs, or one for each by name. */
  range?: readonly number[] | Record<string, readonly number[]>;
  /** A file of sample inputs. */
  calibration?: string;
  /** How far an output may be from the float model's, as a share of its largest value. Default: 0.01. */
  tolerance?: number;
  /** A larger circuit is split into parts of at most this many constraints. Default: 2^21. */
  maxConstraints?: number;
  /** Default: private inputs, fixed weights and public outputs. */
  visibility?: Visibility;
  /** Default: `bn254`. */
  curve?: CurveName;
}

export interface CircuitUserConfig {
  /** A TypeScript or JavaScript file whose default export is a circuit. */
  circuit: string;
  /** Default: `bn254`. */
  curve?: CurveName;
}

export interface ForeignKeyUserConfig {
  /** A `.zkey`, or a verifying key from snarkjs or gnark. */
  key: string;
  /** circom's witness program, for a `.zkey`. Without it, an input is a `.wtns` file. */
  wasm?: string;
}
