// Accounts, slots and code, each worked out from evidence that hashes up to a header.

import type { Hex } from "viem";
import { LemmaError } from "../../support/errors";
import { type Block, Evidence } from "./evidence";
import { accountIn, EMPTY_CODE_HASH, slotIn } from "./trie";

export type AccountState = NonNullable<ReturnType<typeof accountIn>>;

/** What a read needs, and the evidence lacks. */
export type Want =
  | { readonly kind: "header"; readonly chainId: number; readonly number: bigint }
  | { readonly kind: "proof"; readonly block: Block; readonly address: Hex; readonly slot?: bigint }
  | { readonly kind: "code"; readonly block: Block; readonly address: Hex; readonly codeHash: Hex };

/** Adds what is wanted to the evidence. For a slot, it may answer "guess" in place of that: the slot reads as zero. */
export type Supplier = (want: Want) => Promise<"guess" | void>;

class MissingNode extends Error {}

const NO_CODE = new Uint8Array(0);

export class ChainReader {
  /** Just what the reads so far have needed. */
  readonly used = new Evidence();
  /** Time spent on the supplier. */
  waitedMs = 0;
  readonly #evidence: Evidence;
  readonly #supply?: Supplier;
  readonly #accounts = new Map<string, AccountState | undefined>();

  constructor(evidence: Evidence, supply?: Supplier) {
    this.#evidence = evidence;
    this.#supply = supply;
  }

  /** Nothing here says that the block is on the chain: that is for the caller to show. */
  async block(chainId: number, number: bigint): Promise<Block> {
    const block = await this.#read({ kind: "header", chainId, number }, () =>
      found(this.#evidence.block(chainId, number)),
    );
    this.used.addBlock(block!);
    return block!;
  }

  /** The hash of an earlier block, by way of every header between. */
  async ancestorHash(block: Block, number: bigint): Promise<Hex> {
    let { header } = block;
    while (header.number > number + 1n) {
      const parent = (await this.block(block.chainId, header.number - 1n)).header;
      if (parent.hash !== header.parentHash) {
        throw new LemmaError(
          `The header of block ${parent.number} of chain ${block.chainId} is not the parent of the next.`,
          "The chain may have been reorganised. Prove again.",
        );
      }
      header = parent;
    }
    return header.parentHash;
  }

  async account(block: Block, address: Hex): Promise<AccountState | undefined> {
    const key = block.header.stateRoot + address;
    if (!this.#accounts.has(key)) {
      const read = (): AccountState | undefined => accountIn(block.header.stateRoot, address, this.#nodeOf);
      this.#accounts.set(key, await this.#read({ kind: "proof", block, address }, read));
    }
    return this.#accounts.get(key);
  }

  async slot(block: Block, address: Hex, slot: bigint): Promise<bigint> {
    const account = await this.account(block, address);
    if (account === undefined) return 0n;
    const read = (): bigint => slotIn(account.storageRoot, slot, this.#nodeOf);
    return (await this.#read({ kind: "proof", block, address, slot }, read)) ?? 0n;
  }

  async code(block: Block, address: Hex): Promise<Uint8Array> {
    const codeHash = (await this.account(block, address))?.codeHash ?? EMPTY_CODE_HASH;
    if (codeHash === EMPTY_CODE_HASH) return NO_CODE;
    return (await this.#read({ kind: "code", block, address, codeHash }, () =>
      this.#use("codes", codeHash),
    ))!;
  }

  readonly #nodeOf = (hash: Hex): Uint8Array => this.#use("nodes", hash);

  #use(kind: "nodes" | "codes", hash: Hex): Uint8Array {
    const bytes = found(this.#evidence.get(kind, hash));
    this.used.add(kind, bytes, hash);
    return bytes;
  }

  async #read<Value>(want: Want, read: () => Value): Promise<Value | undefined> {
    for (let supply = this.#supply; ; supply = undefined) {
      try {
        return read();
      } catch (error) {
        if (!(error instanceof MissingNode)) throw error;
      }
      if (supply === undefined) throw lacking(want);
      const start = performance.now();
      const answer = await supply(want);
      this.waitedMs += performance.now() - start;
      if (answer === "guess") return undefined;
    }
  }
}

const MISSING = new MissingNode();

function found<Value>(value: Value | undefined): Value {
  if (value === undefined) throw MISSING;
  return value;
}

function lacking(want: Want): LemmaError {
  const remedy = "It was changed, or was gathered for another call. Prove again.";
  if (want.kind === "header")
    return new LemmaError(
      `The bundle has no header for block ${want.number} of chain ${want.chainId}.`,
      remedy,
    );
  const part = want.kind === "code" ? "the code" : want.slot === undefined ? "the account" : "a slot";
  const { chainId, header } = want.block;
  return new LemmaError(
    `The bundle does not prove ${part} of ${want.address} at block ${header.number} of chain ${chainId}.`,
    remedy,
  );
}
