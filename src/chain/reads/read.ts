// One value of a chain at the end of one block, as contracts/IChainReads.sol has it.

import type { Hex } from "viem";

/** A kind's number is its place here. Zero stands for a read that the run did not make. */
export const READ_KINDS = [undefined, "storage", "account", "header"] as const;
export type ReadKind = NonNullable<(typeof READ_KINDS)[number]>;

/** Places in the RLP lists. A header's own hash has none, and gets one past them all. */
export const ACCOUNT_FIELDS = { nonce: 0n, balance: 1n, codeHash: 3n } as const;
export const HEADER_FIELDS = {
  coinbase: 2n,
  difficulty: 7n,
  gasLimit: 9n,
  timestamp: 11n,
  mixHash: 13n,
  baseFeePerGas: 15n,
  hash: 255n,
} as const;

export interface Location {
  readonly kind: ReadKind;
  readonly chainId: number;
  readonly blockNumber: bigint;
  /** In lower case. Zero for a header's field. */
  readonly account: Hex;
  /** The slot, or the field. */
  readonly key: bigint;
}

export interface Read extends Location {
  readonly value: bigint;
}
