// What the frozen samples were made from, for the script that makes them and for their test.

import { createHash } from "node:crypto";
import path from "node:path";
import type { ChainNode } from "../../src/chain/data/chain-node";
import type { Header } from "../../src/chain/data/header";

/** A folder in it is never changed. A release with a new format adds one. */
export const STORED = path.join(__dirname, "stored");
export const CHAIN_ID = 31337;
export const CONTEXT = 7;
export const CALM = { cairo: "calm.json" };

/** Across the edge of two segments. */
export const BLOCKS = { first: 4090n, head: 4100n };

export function headerAt(number: bigint): Header {
  const hashOf = (block: bigint) => `0x${createHash("sha256").update(String(block)).digest("hex")}`;
  return { number, hash: hashOf(number), parentHash: hashOf(number - 1n) } as Header;
}

export function nodeWith(header: (number: bigint) => Header): ChainNode {
  return { chainId: CHAIN_ID, header } as unknown as ChainNode;
}

export function serviceConfig(networks: object): string {
  return JSON.stringify({ networks, lemma: { programs: { tiny: {} }, service: { port: 0 } } });
}
