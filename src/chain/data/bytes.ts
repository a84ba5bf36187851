// Conversions for the hot paths. Buffer's are several times quicker than viem's.

import { type NestedUint8Array, RLP } from "@ethereumjs/rlp";
import { keccak_256 } from "@noble/hashes/sha3.js";
import type { Hex } from "viem";
import { ChainDataError } from "./errors";

export type RlpItem = Uint8Array | NestedUint8Array;

/** Whether a value is whole bytes in hexadecimal, of either case. */
export function isData(value: unknown): value is Hex {
  return typeof value === "string" && value.length % 2 === 0 && /^0x[0-9a-fA-F]*$/.test(value);
}

/** For text that `isData` has passed. */
export function bytesOf(hex: Hex): Buffer {
  return Buffer.from(hex.slice(2), "hex");
}

export function hexOf(bytes: Uint8Array): Hex {
  return `0x${Buffer.from(bytes).toString("hex")}`;
}

export function keccakOf(bytes: Uint8Array): Hex {
  return hexOf(keccak_256(bytes));
}

export function quantityOf(number: bigint): Hex {
  return `0x${number.toString(16)}`;
}

export function isWord(number: bigint): boolean {
  return BigInt.asUintN(256, number) === number;
}

export function wordOf(number: bigint): Buffer {
  if (!isWord(number)) throw new RangeError(`${number} does not fit 256 bits.`);
  return Buffer.from(number.toString(16).padStart(64, "0"), "hex");
}

/** `what` starts a sentence, as in "A header". */
export function decodeRlp(bytes: Uint8Array, what: string): RlpItem {
  try {
    return RLP.decode(bytes);
  } catch (cause) {
    throw new ChainDataError(`${what} is not valid RLP.`, undefined, { cause });
  }
}

/** A string of bytes, of the given size if there is one. */
export function dataIn(item: RlpItem | undefined, what: string, size?: number): Hex {
  if (item instanceof Uint8Array && (size === undefined || item.length === size)) return hexOf(item);
  throw new ChainDataError(`${what} is not ${size ?? "a string of"} bytes.`);
}

export function integerIn(item: RlpItem | undefined, what: string): bigint {
  if (item instanceof Uint8Array && item.length <= 32 && item[0] !== 0) {
    return item.length === 0 ? 0n : BigInt(hexOf(item));
  }
  throw new ChainDataError(`${what} is not an integer of at most 256 bits in its shortest form.`);
}
