import type { Circuit } from "../circuit/circuit";
import type { CurveName } from "../circuit/field";
import type { Signature, TensorSpec } from "../circuit/signature";
import type { Split } from "../circuit/split";
import type { Input } from "../inputs/input";
import type { Reporter } from "../support/reporter";
import type { Accuracy, AccuracyRequest } from "./accuracy";
import type { CallManifest } from "./call-manifest";

/** Something whose run can be proven. Each kind of source implements this. */
export interface Program {
  readonly name: string;
  readonly kind: string;

  /** What a stored key must have been made from, to be this program's. Quicker than making one. */
  identify(sample?: Input): Promise<Identity>;

  /** `sample` stands in for the settings that the user left out. Equal arguments give an equal circuit. */
  compile(sample: Input | undefined, reporter: Reporter): Promise<CompiledProgram>;

  /** What the circuit from `compile(input)` gives for `input`, without the cost of building it. */
  run(input: Input, reporter: Reporter): Promise<{ outputs: readonly TensorSpec[]; values: bigint[] }>;

  /** How far the circuit strays from the source on the user's data. */
  accuracy(request: AccuracyRequest, reporter: Reporter): Promise<Accuracy>;
}

export interface Identity {
  /** SHA-256 of the source, in hex. */
  readonly source: string;
  /** Only what the user stated. A key matches if its own settings agree on each of these. */
  readonly settings: Readonly<Record<string, string>>;
}

export interface CompiledProgram {
  /** With every setting, whether stated, derived or a default. */
  readonly identity: Identity;
  readonly curve: CurveName;
  /** Its inputs and signals are in the order that circuit/statement.ts gives. */
  readonly circuit: Circuit;
  /** Present if the circuit is too large for one proof. */
  readonly split?: Split;
  readonly signature: Signature;
  /** Present if the signature has weights. */
  readonly weights?: Weights;
  /** Present for a Prover, whose circuit has inputs and signals of its own kind. */
  readonly call?: CallManifest;
  readonly layers: readonly Layer[];
}

/** Private weights, flat. */
export interface Weights {
  readonly values: readonly bigint[];
  /** Of their commitment. It is drawn when a key is made. */
  readonly salt?: bigint;
}

/** One row of the table that `inspect` prints. */
export interface Layer {
  readonly name: string;
  readonly operator: string;
  readonly shape: readonly number[];
  readonly fractionBits: number;
  /** The width of its widest value. */
  readonly bits: number;
  readonly constraints: number;
}
