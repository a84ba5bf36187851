// Fetches headers, and checks that they are the ones that the contract will take.

import type { Hex } from "viem";
import type { Reporter } from "../../support/reporter";
import { isLocalChain } from "../chains";
import type { Chains } from "../data/chains";
import { ChainDataError } from "../data/errors";
import type { Header } from "../data/header";
import type { BlockId, Route } from "./routes";

const CHUNK = 256n;

/** It keeps each header, so that making a plan again fetches only what is new. */
export class Headers {
  readonly #fetched = new Map<string, Header>();

  constructor(
    readonly chains: Chains,
    readonly reporter: Reporter,
  ) {}

  async at({ chainId, number }: BlockId): Promise<Header> {
    const key = `${chainId}/${number}`;
    const header = this.#fetched.get(key) ?? (await (await this.chains.node(chainId)).header(number));
    this.#fetched.set(key, header);
    return header;
  }

  /** The header of a block whose state root the contract has. */
  async withRoot(block: BlockId, stateRoot: Hex): Promise<Header> {
    const header = await this.at(block);
    if (header.stateRoot !== stateRoot) throw otherBlock(block);
    return header;
  }

  /** Every header from the route's start down to its block. */
  async along({ chainId, number, start }: Route): Promise<Header[]> {
    const headers: Header[] = [];
    const total = Number(start.number - number) + 1;
    for (let high = start.number; high >= number; high -= CHUNK) {
      const length = Math.min(Number(CHUNK), total - headers.length);
      const chunk = Array.from({ length }, (_, index) => this.at({ chainId, number: high - BigInt(index) }));
      for (const header of await Promise.all(chunk)) {
        const child = headers.at(-1);
        if (child === undefined && start.hash !== undefined && header.hash !== start.hash) {
          throw otherBlock({ chainId, number: start.number });
        }
        if (child !== undefined && header.hash !== child.parentHash) throw brokenLink(chainId, header.number);
        headers.push(header);
      }
      if (total > CHUNK)
        this.reporter.progress(`Fetching headers of chain ${chainId}`, headers.length / total);
    }
    return headers;
  }
}

function otherBlock({ chainId, number }: BlockId): ChainDataError {
  return new ChainDataError(
    `The node for chain ${chainId} has another block ${number} than the ChainReads contract knows.`,
    "The chain was reorganised, or the node is faulty or on another chain: run again, or use another node.",
  );
}

function brokenLink(chainId: number, number: bigint): ChainDataError {
  return new ChainDataError(
    `Block ${number} of chain ${chainId} is not the parent of block ${number + 1n}.`,
    isLocalChain(chainId)
      ? "On a local chain, hardhat_mine of many blocks breaks parent links: call evm_mine in a loop instead."
      : "The chain was reorganised, or the node is faulty: run again, or use another node.",
  );
}
