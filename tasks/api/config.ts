import type { RpcLimits } from "../../src/chain/data/rpc-limits";
import type { CurveName } from "../../src/circuit/field";
import type { Query } from "../../src/programs/query/library";
import type { Visibility } from "../../src/programs/model/visibility";
import type { NotaryUserConfig } from "./notaries";
import type { ServiceUserConfig } from "./service";

export interface LemmaUserConfig {
  programs?: Record<string, ProgramUserConfig>;
  /** The URL of a folder of Powers of Tau files, from which `setup --ptau auto` downloads. */
  ptauSource?: string;
  /** A state server for runs to use, in place of `paths.state`. Its token comes from LEMMA_STATE_TOKEN. */
  stateUrl?: string;
  /** Who signs attested seals, on every chain that is not local. */
  operators?: OperatorsUserConfig;
  /** By chain id. */
  chains?: Record<number, ChainUserConfig>;
  /** What `lemma notary` runs, and `lemma serve` too. */
  notary?: NotaryUserConfig;
  /** For `lemma serve` and `lemma worker`. Only they check it, so other tasks need none of its secrets. */
  service?: ServiceUserConfig;
  paths?: {
    /** The index of block hashes. Default: `headers`. */
    headers?: string;
    /** Default: `keys`. */
    keys?: string;
    /** The tries of injected state. Default: `state`. */
    state?: string;
    /** Default: `lemma` in Hardhat's sources folder. */
    verifiers?: string;
  };
}

export type ProgramUserConfig =
  | ModelUserConfig
  | CircuitUserConfig
  | ForeignKeyUserConfig
  | ContractUserConfig
  | QueryUserConfig
  | CairoUserConfig;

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

export interface ContractUserConfig extends PairUserConfig {
  /** The Prover's name, or `contracts/File.sol:Name`. */
  contract: string;
  /** A name, or a signature if it is overloaded. Default: the only function that returns a Proof. */
  function?: string;
  /** Default: `attested`. */
  seal?: "groth16" | "attested" | "dev";
  /** The contract that acts on the result. It is deployed with the Prover. */
  verifier?: string;
  /** What `submit` calls. Default: the only function that takes what the Prover returns. */
  verifierFunction?: string;
  /** The programs that the Prover may give to `runModel`. */
  models?: readonly string[];
  /** The programs that it may give to `runQuery`. */
  queries?: readonly string[];
  /** Seconds that a run may take, not counting the wait for chain data. Default: 60. */
  timeout?: number;
  /** This and the next two are for the seal `groth16`. Default: `bn254`. */
  curve?: CurveName;
  /** The most rounds of a loop whose end is not known at setup. A run that needs more has no proof. */
  maxLoops?: number;
  /** The most items or bytes of each list, string or `bytes` among the arguments: one for all, or one for each by name. */
  maxLengths?: number | Record<string, number>;
  /** What differs on a network, by its name. */
  networks?: Record<string, PairUserConfig>;
}

export interface QueryUserConfig {
  /** A query from `hardhat-lemma/query`, a function from `args` to one, or a file whose default export is either. */
  query: string | Query | ((args: never) => Query);
  args?: object;
  /** Default: `attested`. */
  seal?: "attested" | "dev";
}

export interface CairoUserConfig {
  /** A Cairo 2 executable, a CASM class, a compiled Cairo 0 program, or a Scarb.toml. */
  cairo: string;
  /** The function to run. Default: `main`, or a class's only entry point. */
  entry?: string;
  /** This and the next choose among what a Scarb.toml builds. */
  package?: string;
  target?: string;
  /** Each argument's Cairo type, by name and in order. Default: what the file says, or else a list of felts. */
  inputs?: Record<string, string>;
  /** The result's type. */
  output?: string | CairoDefinition;
  /** The structs and enums that those name. */
  types?: Record<string, CairoDefinition>;
  /** A module whose default export is a list of hints from `hardhat-lemma/cairo`. */
  hints?: string;
  /** Default: 20,000,000. */
  maxSteps?: number;
  /** Default: `attested`. */
  seal?: "attested" | "fact" | "dev";
  /** Under `fact`: the hash of the bootloader, if the registry's facts are of that. */
  bootloader?: string;
}

/** A struct's members, an enum's bare variants, or each variant's payload. */
export type CairoDefinition = Record<string, string> | readonly string[] | { enum: Record<string, string> };

export interface PairUserConfig {
  /** For the Prover's constructor, as a list or by name. */
  args?: object;
  /** For the Verifier's constructor, without the parameters named `gateway` and `prover`, which Lemma gives. */
  verifierArgs?: object;
  /** Of a Prover that you deploy yourself. */
  address?: string;
}

export interface OperatorsUserConfig {
  /** How many must sign. */
  threshold: number;
  members: readonly string[];
}

export interface ChainUserConfig {
  /** The network to read it from. Default: the first with this `chainId`. */
  network?: string;
  /** Default: `lemma.operators`, or on a local chain two of its first three accounts. */
  operators?: OperatorsUserConfig;
  /** When a block is final: at the node's `finalized` tag, or after this many more. */
  finality?: "finalized" | number;
  /** The EVM of all its blocks. Default: each block's own. */
  hardfork?: string;
  rpc?: Partial<RpcLimits>;
  /** The address of the fact registry that the seal `fact` trusts. */
  factRegistry?: string;
  /** For an OP Stack chain that Lemma does not know: the id of the chain that it settles on. */
  l1?: number;
}
