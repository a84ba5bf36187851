// What a run writes. It lasts until the run ends, and one undo log serves every block that the run visits.

import type { AccountFields, StateManagerInterface } from "@ethereumjs/common";
import { Account, type Address, bigIntToUnpaddedBytes, bytesToBigInt, hexToBytes } from "@ethereumjs/util";
import { keccak256 } from "viem";
import type { Block } from "../../../chain/data/evidence";
import type { ChainReader } from "../../../chain/data/reader";

export class Overlay {
  readonly #values = new Map<string, unknown>();
  readonly #undo: (() => void)[] = [];
  readonly #marks: number[] = [];

  has(key: string): boolean {
    return this.#values.has(key);
  }

  get<Value>(key: string): Value | undefined {
    return this.#values.get(key) as Value | undefined;
  }

  set(key: string, value: unknown): void {
    const before = this.#values.get(key);
    this.#undo.push(this.has(key) ? () => this.#values.set(key, before) : () => this.#values.delete(key));
    this.#values.set(key, value);
  }

  checkpoint(): void {
    this.#marks.push(this.#undo.length);
  }

  commit(): void {
    this.#marks.pop();
  }

  revert(): void {
    for (const undo of this.#undo.splice(this.#marks.pop()!).reverse()) undo();
  }
}

/** One block's state under the overlay, as the EVM asks for it. */
export class BlockState implements StateManagerInterface {
  readonly #reader: ChainReader;
  readonly #block: Block;
  readonly #overlay: Overlay;
  readonly #prefix: string;

  constructor(reader: ChainReader, block: Block, overlay: Overlay) {
    this.#reader = reader;
    this.#block = block;
    this.#overlay = overlay;
    this.#prefix = `${block.chainId}/${block.header.number}`;
  }

  readonly originalStorageCache = {
    get: async (address: Address, key: Uint8Array): Promise<Uint8Array> =>
      bigIntToUnpaddedBytes(await this.#reader.slot(this.#block, address.toString(), bytesToBigInt(key))),
    clear: (): void => {},
  };

  /** A copy, since the EVM changes what it is given. */
  async getAccount(address: Address): Promise<Account | undefined> {
    const key = this.#key(address, "account");
    if (this.#overlay.has(key)) return copyOf(this.#overlay.get(key));
    const found = await this.#reader.account(this.#block, address.toString());
    return (
      found &&
      new Account(found.nonce, found.balance, hexToBytes(found.storageRoot), hexToBytes(found.codeHash))
    );
  }

  putAccount(address: Address, account?: Account): Promise<void> {
    return this.#put(this.#key(address, "account"), copyOf(account));
  }

  deleteAccount(address: Address): Promise<void> {
    return this.putAccount(address, undefined);
  }

  async modifyAccountFields(address: Address, fields: AccountFields): Promise<void> {
    await this.putAccount(address, Object.assign((await this.getAccount(address)) ?? new Account(), fields));
  }

  async getCode(address: Address): Promise<Uint8Array> {
    const written = this.#overlay.get<Uint8Array>(this.#key(address, "code"));
    return written ?? this.#reader.code(this.#block, address.toString());
  }

  async getCodeSize(address: Address): Promise<number> {
    return (await this.getCode(address)).length;
  }

  async putCode(address: Address, code: Uint8Array): Promise<void> {
    await this.#put(this.#key(address, "code"), code);
    await this.modifyAccountFields(address, { codeHash: keccak256(code, "bytes") });
  }

  async getStorage(address: Address, key: Uint8Array): Promise<Uint8Array> {
    const written = this.#overlay.get<Uint8Array>(this.#key(address, bytesToBigInt(key)));
    return written ?? this.originalStorageCache.get(address, key);
  }

  putStorage(address: Address, key: Uint8Array, value: Uint8Array): Promise<void> {
    return this.#put(this.#key(address, bytesToBigInt(key)), value);
  }

  /** The EVM asks for this only where it creates a contract, and it creates none where there is storage. */
  clearStorage(): Promise<void> {
    return Promise.resolve();
  }

  checkpoint(): Promise<void> {
    return Promise.resolve(this.#overlay.checkpoint());
  }

  commit(): Promise<void> {
    return Promise.resolve(this.#overlay.commit());
  }

  revert(): Promise<void> {
    return Promise.resolve(this.#overlay.revert());
  }

  // The rest is for building blocks, which the EVM alone never does.
  readonly getStateRoot = unused;
  readonly setStateRoot = unused;
  readonly hasStateRoot = unused;
  readonly clearCaches = unused;
  readonly shallowCopy = unused;

  #key(address: Address, part: string | bigint): string {
    return `${this.#prefix}/${address.toString()}/${part}`;
  }

  #put(key: string, value: unknown): Promise<void> {
    return Promise.resolve(this.#overlay.set(key, value));
  }
}

function copyOf(account: Account | undefined): Account | undefined {
  return account && new Account(account.nonce, account.balance, account.storageRoot, account.codeHash);
}

function unused(): never {
  throw new Error("A run has no state root");
}
