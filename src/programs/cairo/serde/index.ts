// Cairo's Serde, from and to JSON. A struct or a tuple is its members in order. An array is its length, then its items,
// and a `[T; N]` has no length. An enum is its variant's index, then its payload: `Some` and `Ok` are 0. A u256 is its
// low, then its high half. A ByteArray is a count of 31-byte words, those words, a pending word, and that one's length.

export { type AbiFunction, type AbiTypes, typesFromAbi } from "./abi";
export { deserialize } from "./deserialize";
export { type Definition, type NamedTypes, parseType } from "./parse";
export { serialize } from "./serialize";
export type { CairoType } from "./types";
