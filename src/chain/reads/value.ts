// What a read means off chain. contracts/ChainReads.sol gives each location the same value.

import { numberToHex, zeroAddress } from "viem";
import { LemmaError } from "../../support/errors";
import { bytesOf, decodeRlp, hexOf, isWord } from "../data/bytes";
import type { Header } from "../data/header";
import type { ChainReader } from "../data/reader";
import { type Account, EMPTY_CODE_HASH, EMPTY_ROOT } from "../data/trie";
import { ACCOUNT_FIELDS, HEADER_FIELDS, type Location } from "./read";

const ABSENT: Account = { nonce: 0n, balance: 0n, storageRoot: EMPTY_ROOT, codeHash: EMPTY_CODE_HASH };
/** A number would lose its length. */
const EXTRA_DATA = 12n;

/** A location that has no value in any state, or a field that its header lacks. */
export class NoSuchValueError extends LemmaError {
  override readonly name = "NoSuchValueError";

  constructor(location: Location) {
    super(
      `There is no such value as ${nameOf(location)}.`,
      "Read a slot, or a field of at most 32 bytes that the account or the block has.",
    );
  }
}

/** Nothing here says that the reader's block is on the chain: that is for the caller to show. */
export async function valueAt(reader: ChainReader, location: Location): Promise<bigint> {
  const { kind, chainId, blockNumber, account, key } = location;
  if (!isWellFormed(location)) throw new NoSuchValueError(location);
  const block = await reader.block(chainId, blockNumber);
  if (kind === "storage") return reader.slot(block, account, key);
  if (kind === "account") {
    const { nonce, balance, storageRoot, codeHash } = (await reader.account(block, account)) ?? ABSENT;
    return BigInt([nonce, balance, storageRoot, codeHash][Number(key)]);
  }
  const value = fieldOf(block.header, key);
  if (value === undefined) throw new NoSuchValueError(location);
  return value;
}

/** Whether each part fits its place in the contract's `Read`, and the key is one of its kind. */
export function isWellFormed({ kind, chainId, blockNumber, account, key }: Location): boolean {
  if (!Number.isSafeInteger(chainId) || chainId <= 0) return false;
  if (BigInt.asUintN(64, blockNumber) !== blockNumber || !isWord(key)) return false;
  if (!/^0x[0-9a-f]{40}$/.test(account)) return false;
  if (kind === "header") return account === zeroAddress && key <= HEADER_FIELDS.hash && key !== EXTRA_DATA;
  return kind === "storage" || (kind === "account" && key <= ACCOUNT_FIELDS.codeHash);
}

/** As in "slot 0x2 of 0x… at block 7 of chain 1". */
export function nameOf({ kind, chainId, blockNumber, account, key }: Location): string {
  const block = `block ${blockNumber} of chain ${chainId}`;
  if (kind === "storage") return `slot ${isWord(key) ? numberToHex(key) : key} of ${account} at ${block}`;
  const fields: Record<string, bigint> = kind === "account" ? ACCOUNT_FIELDS : HEADER_FIELDS;
  const name = Object.keys(fields).find((each) => fields[each] === key);
  const field = name === undefined ? `field ${key}` : `the ${name}`;
  return kind === "header" && account === zeroAddress
    ? `${field} of ${block}`
    : `${field} of ${account} at ${block}`;
}

function fieldOf({ rlp, hash }: Header, key: bigint): bigint | undefined {
  if (key === HEADER_FIELDS.hash) return BigInt(hash);
  const item = decodeRlp(bytesOf(rlp), "A header").at(Number(key));
  if (!(item instanceof Uint8Array) || item.length > 32) return undefined;
  return item.length === 0 ? 0n : BigInt(hexOf(item));
}
