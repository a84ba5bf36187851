// What Lemma asks of contracts/ChainReads.sol.

import { type Address, type Hex, parseAbi, zeroHash } from "viem";
import { getCode, readContract } from "viem/actions";
import { LemmaError, quote } from "../../support/errors";
import type { Connection } from "../connection";
import { type Read, READ_KINDS } from "./read";

export const READS_ABI = parseAbi([
  "struct Read { uint8 kind; uint64 chainId; uint64 blockNumber; address account; uint256 key; uint256 value; }",
  "function batch(bytes[] steps)",
  "function keepHash(uint64 number)",
  "function keepL1Hash()",
  "function linkHeaders(uint64 chainId, bytes[] headers)",
  "function proveHeader(uint64 chainId, bytes header, uint256[] fields)",
  "function proveAccount(uint64 chainId, uint64 number, address account, bytes[] proof, uint256[] fields)",
  "function proveSlot(uint64 chainId, uint64 number, address account, uint256 slot, bytes[] proof)",
  "function firstUnproven(Read[] reads) view returns (uint256)",
  "function areProven(Read[] reads) view returns (bool[])",
  "function stateRootOf(uint64 chainId, uint64 number) view returns (bytes32)",
  "function storageRootOf(uint64 chainId, uint64 number, address account) view returns (bytes32)",
  "function nearestKnown(uint64 chainId, uint64 first, uint64 last, bool onlyKept) view returns (uint64, bytes32)",
  "function l1Origin() view returns (uint64, bytes32)",
  "function l1ChainId() view returns (uint256)",
  "function gateway() view returns (address)",
  "error ReadsBadL1(uint256 chainId)",
  "error ReadsUnknownChain(uint256 chainId)",
  "error ReadsUnknownBlock(uint256 chainId, uint64 number)",
  "error ReadsWrongHeader(uint256 chainId, uint64 number)",
  "error ReadsNoHeaders()",
  "error ReadsHeaderNotProven(uint64 chainId, uint64 number)",
  "error ReadsAccountNotProven(uint64 chainId, uint64 number, address account)",
  "error ReadsNoSuchAccountField(uint256 index)",
  "error ReadsStepFailed(uint256 index)",
  "error HeaderNoSuchField(uint256 index)",
  "error HeaderNumberTooLarge(uint256 number)",
  "error TrieWrongNode(uint256 index)",
  "error TrieUnusedNodes(uint256 used)",
  "error TrieMalformed()",
  "error RlpMalformed()",
  "error RlpTooWide(uint256 length)",
]);

/** Blocks or reads in one call, which then takes a few million gas at most. */
const PAGE = 256;

export interface KnownHash {
  readonly number: bigint;
  readonly hash: Hex;
}

/** A read as the contract's functions take it. */
export interface ReadStruct extends Omit<Read, "kind" | "chainId"> {
  readonly kind: number;
  readonly chainId: bigint;
}

export function structOf({ kind, chainId, blockNumber, account, key, value }: Read): ReadStruct {
  return { kind: READ_KINDS.indexOf(kind), chainId: BigInt(chainId), blockNumber, account, key, value };
}

export class ReadsContract {
  readonly #at: { readonly address: Address; readonly abi: typeof READS_ABI };

  private constructor(
    readonly connection: Connection,
    readonly address: Address,
  ) {
    this.#at = { address, abi: READS_ABI };
  }

  static async open(connection: Connection, address: Address): Promise<ReadsContract> {
    if ((await getCode(connection.client, { address })) !== undefined)
      return new ReadsContract(connection, address);
    throw new LemmaError(
      `There is no ChainReads contract at ${address} on ${quote(connection.network.name)}.`,
      "Deploy the program to that network first.",
    );
  }

  async unproven(reads: readonly Read[]): Promise<Read[]> {
    const unproven: Read[] = [];
    for (let start = 0; start < reads.length; start += PAGE) {
      const page = reads.slice(start, start + PAGE);
      const answers = await readContract(this.connection.client, {
        ...this.#at,
        functionName: "areProven",
        args: [page.map(structOf)],
      });
      unproven.push(...page.filter((_, index) => !answers[index]));
    }
    return unproven;
  }

  async stateRoot(chainId: number, number: bigint): Promise<Hex | undefined> {
    const root = await readContract(this.connection.client, {
      ...this.#at,
      functionName: "stateRootOf",
      args: [BigInt(chainId), number],
    });
    return root === zeroHash ? undefined : root;
  }

  async hasAccount(chainId: number, number: bigint, account: Address): Promise<boolean> {
    const root = await readContract(this.connection.client, {
      ...this.#at,
      functionName: "storageRootOf",
      args: [BigInt(chainId), number, account],
    });
    return root !== zeroHash;
  }

  async nearest(
    chainId: number,
    first: bigint,
    last: bigint,
    onlyKept = false,
  ): Promise<KnownHash | undefined> {
    for (let start = first; start <= last; start += BigInt(PAGE)) {
      const end = start + BigInt(PAGE - 1);
      const [number, hash] = await readContract(this.connection.client, {
        ...this.#at,
        functionName: "nearestKnown",
        args: [BigInt(chainId), start, end < last ? end : last, onlyKept],
      });
      if (hash !== zeroHash) return { number, hash };
    }
    return undefined;
  }

  async l1ChainId(): Promise<number | undefined> {
    const chainId = await readContract(this.connection.client, { ...this.#at, functionName: "l1ChainId" });
    return chainId === 0n ? undefined : Number(chainId);
  }
}
