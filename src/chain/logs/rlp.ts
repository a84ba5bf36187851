// RLP into one buffer, straight from hex. The library copies at each level, which took longer than the hashing.

import type { Hex } from "viem";

/** Text must have passed `isData`. */
export type Item = Hex | Uint8Array | readonly Item[];

const [STRING, LIST] = [0x80, 0xc0];
const MAX_SHORT = 55;

/** After `prefix`, which is a byte, if there is one. */
export function encodeRlp(item: Item, prefix?: number): Buffer {
  const start = prefix === undefined ? 0 : 1;
  const bytes = Buffer.allocUnsafe(start + sizeOf(item));
  if (prefix !== undefined) bytes[0] = prefix;
  write(bytes, start, item);
  return bytes;
}

/** In the fewest bytes, so that zero has none. */
export function integerItem(value: bigint | number): Hex {
  const digits = value ? value.toString(16) : "";
  return `0x${digits.length % 2 ? "0" : ""}${digits}`;
}

function sizeOf(item: Item): number {
  const length = lengthOf(item);
  return isBare(item, length) ? 1 : 1 + sizeOfLength(length) + length;
}

/** Without its head. */
function lengthOf(item: Item): number {
  if (typeof item === "string") return item.length / 2 - 1;
  if (item instanceof Uint8Array) return item.length;
  let length = 0;
  for (const each of item) length += sizeOf(each);
  return length;
}

/** One small byte stands for itself. */
function isBare(item: Item, length: number): boolean {
  if (length !== 1) return false;
  return typeof item === "string" ? Number(item) < STRING : item instanceof Uint8Array && item[0] < STRING;
}

function sizeOfLength(length: number): number {
  return length > MAX_SHORT ? 4 - (Math.clz32(length) >> 3) : 0;
}

/** Gives where it ended. */
function write(bytes: Buffer, at: number, item: Item): number {
  const length = lengthOf(item);
  if (!isBare(item, length)) {
    const size = sizeOfLength(length);
    bytes[at++] = (Array.isArray(item) ? LIST : STRING) + (size === 0 ? length : MAX_SHORT + size);
    if (size > 0) at = bytes.writeUIntBE(length, at, size);
  }
  if (typeof item === "string") bytes.write(item.slice(2), at, length, "hex");
  else if (item instanceof Uint8Array) bytes.set(item, at);
  else item.reduce((next: number, each) => write(bytes, next, each), at);
  return at + length;
}
