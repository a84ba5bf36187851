// What each of Ethereum's hard forks changed, as far as a call's result can tell.

import { type ChainConfig, Hardfork } from "@ethereumjs/common";
import type { Header } from "./header";

const ORDER: readonly string[] = Object.values(Hardfork);

/** Up to the newest fork whose EVM is final. */
export const HARDFORKS = ORDER.slice(0, ORDER.indexOf("osaka") + 1);

/** New opcodes. Cancun also changed SELFDESTRUCT, and Prague gave a meaning to code that starts with 0xef. */
const OPCODES: Record<string, readonly number[]> = {
  homestead: [0xf4],
  byzantium: [0x3d, 0x3e, 0xfa, 0xfd],
  constantinople: [0x1b, 0x1c, 0x1d, 0x3f, 0xf5],
  istanbul: [0x46, 0x47],
  london: [0x48],
  shanghai: [0x5f],
  cancun: [0x49, 0x4a, 0x5c, 0x5d, 0x5e, 0xff],
  prague: [0xef],
  osaka: [0x1e],
  amsterdam: [0x4b, 0xe6, 0xe7, 0xe8],
};

/** Newest first. */
const LAST_PRECOMPILES = [
  ["prague", 0x11n],
  ["cancun", 0x0an],
  ["istanbul", 0x09n],
  ["byzantium", 0x08n],
  ["chainstart", 0x04n],
] as const;

const BLOB_FEE_FRACTIONS: Record<string, bigint | undefined> = {
  cancun: 3338477n,
  prague: 5007716n,
  osaka: 5007716n,
  bpo1: 8346193n,
  bpo2: 11684671n,
};

export function isAtLeast(hardfork: string, other: string): boolean {
  return ORDER.indexOf(hardfork) >= ORDER.indexOf(other);
}

export function opcodesAfter(hardfork: string): number[] {
  return Object.entries(OPCODES).flatMap(([fork, opcodes]) => (isAtLeast(hardfork, fork) ? [] : opcodes));
}

/** The standard precompiles run from 1 to this, and P-256 stands apart. */
export function lastPrecompileOf(hardfork: string): bigint {
  return LAST_PRECOMPILES.find(([fork]) => isAtLeast(hardfork, fork))![1];
}

/** May be a fork that changed only blob parameters. */
export function scheduledFork({ hardforks }: ChainConfig, header: Header): string {
  return hardforks.findLast(({ name, block, timestamp }) => {
    if (name === "mergeNetsplitBlock") return false;
    if (timestamp !== undefined) return header.timestamp >= BigInt(timestamp);
    return block !== null && header.number >= BigInt(block);
  })!.name;
}

/** The oldest fork with such headers. Those before London all look alike, and are taken for Berlin's. */
export function forkByShape(header: Header): string {
  if (header.requestsHash !== undefined) return "prague";
  if (header.excessBlobGas !== undefined) return "cancun";
  if (header.withdrawalsRoot !== undefined) return "shanghai";
  if (header.baseFeePerGas === undefined) return "berlin";
  return header.difficulty === 0n ? "paris" : "london";
}

/** EIP-4844's series for e^(excess / fraction). */
export function blobBaseFeeOf(fork: string, { excessBlobGas }: Header): bigint | undefined {
  const fraction = BLOB_FEE_FRACTIONS[fork];
  // Past this the fee would not fit a word, and a forged header could keep the loop going for ever.
  if (fraction === undefined || excessBlobGas === undefined || excessBlobGas > 177n * fraction)
    return undefined;
  let sum = 0n;
  for (let index = 1n, term = fraction; term > 0n; index++) {
    sum += term;
    term = (term * excessBlobGas) / (fraction * index);
  }
  return sum / fraction;
}
