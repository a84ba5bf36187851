// One party's own view of the chains: its nodes, its header index and its settings.

import type { Hex } from "viem";
import { LemmaError } from "../../support/errors";
import type { Reporter } from "../../support/reporter";
import type { Log, LogFilter } from "../logs/filter";
import { scanLogs } from "../logs/scan";
import type { Ancestry } from "./ancestry";
import { ChainNode } from "./chain-node";
import type { Block } from "./evidence";
import { assertFinal } from "./finality";
import type { HeaderIndex } from "./header-index";
import type { Endpoint } from "./rpc";
import { type ChainSettings, type Rules, rulesAt } from "./rules";

/** A block, as a claim names it. */
export interface Anchor {
  readonly chainId: number;
  readonly number: bigint;
  readonly hash: Hex;
}

export interface ChainsOptions {
  /** Throws for a chain that has none. */
  endpointOf(chainId: number): Endpoint;
  readonly settings: ReadonlyMap<number, ChainSettings>;
  readonly index: HeaderIndex;
  readonly reporter: Reporter;
}

export class Chains {
  readonly #options: ChainsOptions;
  readonly #nodes = new Map<number, Promise<ChainNode>>();

  constructor(options: ChainsOptions) {
    this.#options = options;
  }

  node(chainId: number): Promise<ChainNode> {
    let node = this.#nodes.get(chainId);
    if (node === undefined) {
      node = ChainNode.open(this.#options.endpointOf(chainId), chainId);
      this.#nodes.set(chainId, node);
      node.catch(() => this.#nodes.delete(chainId));
    }
    return node;
  }

  rulesAt({ chainId, header }: Block): Rules {
    return rulesAt(chainId, header, this.#options.settings.get(chainId));
  }

  async assertFinal(chainId: number, number: bigint): Promise<void> {
    await assertFinal(await this.node(chainId), number, this.#options.settings.get(chainId));
  }

  /** Fails unless this party's node has that block at its height. */
  async assertCanonical({ chainId, number, hash }: Anchor): Promise<void> {
    const node = await this.node(chainId);
    const ours = (await node.header(number)).hash;
    if (ours === hash) return;
    throw new LemmaError(
      `Block ${number} of chain ${chainId} is ${ours} on the network ${node.rpc.name}, and not ${hash}.`,
      "It was reorganised, or one of the nodes is wrong. Prove again.",
    );
  }

  async ancestry(head: Block, numbers: readonly bigint[]): Promise<Ancestry> {
    const { index, reporter } = this.#options;
    return index.prove(await this.node(head.chainId), head.header, numbers, reporter);
  }

  /** As `scanLogs`. Checked blocks are kept beside the header index. */
  async logs(
    filters: readonly LogFilter[],
    first: number,
    last: Block,
    take: (log: Log) => void,
  ): Promise<Hex> {
    const { index, reporter } = this.#options;
    return scanLogs(
      { node: await this.node(last.chainId), filters, folder: index.folder, reporter },
      first,
      last.header,
      take,
    );
  }
}

export function anchorOf({ chainId, header: { number, hash } }: Block): Anchor {
  return { chainId, number, hash };
}
