import type { Circuit } from "../circuit/circuit";
import type { Signature } from "../circuit/signature";

export interface AccuracyRequest {
  /** The path of a file with one sample in each row, or of a folder of images. */
  readonly data: string;
  /** A stored key's circuit, to be measured in place of a fresh one. */
  readonly stored?: {
    readonly circuit: Circuit;
    readonly signature: Signature;
    readonly weights?: { readonly values: readonly bigint[] };
  };
}

/**
 * A relative error is a sample's largest error in an output, as a share of that output's largest value.
 * Errors cover the samples that are in range. Samples count from 1.
 */
export interface Accuracy {
  readonly samples: number;
  readonly constraints: number;
  /** What computed the float model. */
  readonly reference: "onnxruntime" | "lemma";
  /** The share of all samples whose proof would carry the float model's class. One out of range has none. */
  readonly argmaxAgreement: number;
  /** False for a model with one score, whose largest is always the same. */
  readonly hasClasses: boolean;
  /** The largest absolute error in any output. */
  readonly maxError: number;
  readonly meanError: number;
  readonly maxRelativeError: number;
  /** The sample that has that error, unless all are exact. */
  readonly worstSample?: number;
  readonly tolerance: number;
  /** How many samples have a relative error over the tolerance. */
  readonly overTolerance: number;
  readonly outOfRange: OutOfRange;
  /** Those that cause most error, the worst first. */
  readonly layers: readonly LayerError[];
  /** Of relative errors, rising. */
  readonly histogram: readonly Bin[];
}

/** The samples that cannot be proven. */
export interface OutOfRange {
  readonly inputs: number;
  /** With inputs in range, but a value inside the circuit that is not. */
  readonly inner: number;
  readonly examples: readonly { readonly sample: number; readonly problem: string }[];
}

export interface LayerError {
  readonly name: string;
  readonly operator: string;
  /** The outputs' mean relative error if only this layer were rounded. */
  readonly error: number;
}

/** The samples whose error is over the bin before, and at most `upTo`. */
export interface Bin {
  readonly upTo: number;
  readonly samples: number;
}
