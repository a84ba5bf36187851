import type { Reporter } from "../../src/support/reporter";

export type Range = [min: number, max: number];

/** A block's number, or "latest", "safe" or "finalized". */
export type BlockChoice = number | bigint | string;

export interface CommonOptions {
  /** Receives notes and progress. By default they go to standard error. */
  reporter?: Reporter;
}

export interface ProgramOptions extends CommonOptions {
  /** A configured name, the path of a source file, or the path of a key's folder. */
  program: string;
  /** The path of an input file, or the value itself. A Prover's arguments are a list, or an object by name. */
  input?: string | object;
  /** For a Prover's constructor or a query's function, in place of the config's: a JSON file, JSON text or the value itself. */
  args?: string | object;
  /** For Cairo: the function to run, in place of the config's. */
  entry?: string;
  /** For Cairo: the root that each trie of injected state starts from, by its label. A JSON file, JSON text or the value itself. */
  roots?: string | object;
  /** The range of every input. Overrides the configured one. */
  range?: Range;
  /** The path of a file of sample inputs. Overrides the configured one. */
  calibration?: string;
  /** The path of circom's witness program, where `program` is the path of a `.zkey`. */
  wasm?: string;
  /** Overrides the configured tolerance. */
  tolerance?: number;
  /** Overrides the configured size above which a circuit is split. */
  maxConstraints?: number;
}
