import { keccak_256 } from "@noble/hashes/sha3.js";
import type { Hex } from "viem";
import { bytesOf } from "../data/bytes";

/** Every field comes from a checked header or receipt, or is counted among them. Hex is in lower case. */
export interface Log {
  readonly blockNumber: number;
  readonly timestamp: Hex;
  readonly txIndex: number;
  /** Among the block's logs. */
  readonly index: number;
  readonly address: Hex;
  readonly topics: readonly Hex[];
  readonly data: Hex;
}

/** Each list holds the values that will do, in lower case. With an empty one, any will. */
export interface LogFilter {
  readonly addresses: readonly Hex[];
  /** A log must have just this many. */
  readonly topics: readonly (readonly Hex[])[];
}

export function matches({ addresses, topics }: LogFilter, log: Log): boolean {
  const allows = (list: readonly Hex[], value: Hex): boolean => list.length === 0 || list.includes(value);
  return (
    topics.length === log.topics.length &&
    allows(addresses, log.address) &&
    topics.every((list, i) => allows(list, log.topics[i]))
  );
}

/** Gives a test that is false only for the bloom of a block that has no log for any of the filters. */
export function bloomTest(filters: readonly LogFilter[]): (bloom: Hex) => boolean {
  const needs = filters.map(({ addresses, topics }) =>
    [addresses, ...topics].filter((list) => list.length > 0).map((list) => list.map(bitsOf)),
  );
  return (bloom) => {
    const bytes = bytesOf(bloom);
    const has = (bits: number[]): boolean => bits.every((bit) => bytes[255 - (bit >> 3)] & (1 << (bit & 7)));
    return needs.some((lists) => lists.every((list) => list.some(has)));
  };
}

function bitsOf(value: Hex): number[] {
  const hash = Buffer.from(keccak_256(bytesOf(value)));
  return [0, 2, 4].map((at) => hash.readUInt16BE(at) % 2048);
}
