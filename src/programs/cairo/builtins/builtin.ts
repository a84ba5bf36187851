import type { Pointer } from "../vm/values";

/** In the order in which a Cairo 0 program lists them. */
export const BUILTIN_NAMES = [
  "output",
  "pedersen",
  "range_check",
  "ecdsa",
  "bitwise",
  "ec_op",
  "keccak",
  "poseidon",
  "segment_arena",
  "range_check96",
  "add_mod",
  "mul_mod",
] as const;
export type BuiltinName = (typeof BUILTIN_NAMES)[number];

export interface Builtin {
  readonly name: BuiltinName;
  /** The start of its segment. */
  readonly base: Pointer;
  readonly cellsPerInstance: number;
  /** Throws a Fault unless the program stopped just past what it used, and every instance is whole and right. */
  readonly finish: (stop: Pointer) => void;
}
