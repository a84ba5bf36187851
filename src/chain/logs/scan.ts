// Every log of a range of blocks that some filters match, with none left out.

import type { Hex } from "viem";
import { quote } from "../../support/errors";
import type { Reporter } from "../../support/reporter";
import { isLocalChain } from "../chains";
import type { ChainNode } from "../data/chain-node";
import { ChainDataError } from "../data/errors";
import type { Header } from "../data/header";
import { knownChain } from "../data/known-chains";
import { EMPTY_ROOT } from "../data/trie";
import { logsOf } from "./block-logs";
import { lastOf, LogCache, type Piece, sliceOf, STRETCH } from "./cache";
import { bloomTest, type Log, type LogFilter, matches } from "./filter";

/** A block's receipts can take megabytes. */
const BLOCKS_AT_ONCE = 8;

export interface Scan {
  readonly node: ChainNode;
  readonly filters: readonly LogFilter[];
  /** Where checked blocks are kept. */
  readonly folder?: string;
  readonly reporter: Reporter;
}

/**
 * Hands over the logs in order, from block `first` to `last`, and gives the hash of the block before. They are known to
 * be those of the chain that leads to `last` only once it resolves.
 */
export async function scanLogs(
  scan: Scan,
  first: number,
  last: Header,
  take: (log: Log) => void,
): Promise<Hex> {
  const { node, filters, folder, reporter } = scan;
  const scanner = new Scanner(scan, new LogCache(folder, node.chainId, filters, reporter));
  const end = Number(last.number);
  let before: Hex | undefined, tip: Hex | undefined;
  for (let from = first; from <= end;) {
    reporter.progress("Checking blocks", (from - first) / (end + 1 - first));
    const { hashes, logs } = await scanner.piece(from, Math.min(from - (from % STRETCH) + STRETCH - 1, end));
    if (tip !== undefined && hashes[0] !== tip) throw brokenLink(node, from);
    before ??= hashes[0];
    tip = hashes.at(-1);
    from += hashes.length - 1;
    for (const log of logs) take(log);
  }
  if (tip !== last.hash)
    throw new ChainDataError(
      `Block ${end} of the network ${quote(node.rpc.name)} was reorganised: it is no longer ${last.hash}.`,
      "Run again.",
    );
  reporter.progress("Checking blocks", 1);
  return before!;
}

class Scanner {
  readonly #mayMatch: (bloom: Hex) => boolean;

  constructor(
    readonly scan: Scan,
    readonly cache: LogCache,
  ) {
    // Some chains leave their headers' blooms empty, whatever their blocks hold.
    this.#mayMatch = knownChain(scan.node.chainId) ? bloomTest(scan.filters) : () => true;
  }

  /** Both are in one stretch. */
  async piece(first: number, last: number): Promise<Piece> {
    const kept = await this.#kept(first, last);
    const next = kept ? lastOf(kept) + 1 : first;
    if (next > last) return sliceOf(kept!, first, last);
    const fresh = await this.#fetch(next, last);
    if (kept && fresh.hashes[0] !== kept.hashes.at(-1)) throw brokenLink(this.scan.node, next);
    const whole = kept
      ? {
          start: kept.start,
          hashes: [...kept.hashes, ...fresh.hashes.slice(1)],
          logs: [...kept.logs, ...fresh.logs],
        }
      : fresh;
    await this.cache.write(whole);
    return sliceOf(whole, first, last);
  }

  /** One that reaches `first`, and is still on the node's chain. */
  async #kept(first: number, last: number): Promise<Piece | undefined> {
    const piece = await this.cache.read(first);
    if (piece === undefined || piece.start > first || lastOf(piece) < first - 1) return undefined;
    const top = Math.min(lastOf(piece), last);
    return (await this.scan.node.header(BigInt(top))).hash === piece.hashes[top - piece.start + 1]
      ? piece
      : undefined;
  }

  async #fetch(first: number, last: number): Promise<Piece> {
    const { node, filters } = this.scan;
    const headers = await Promise.all(
      Array.from({ length: last + 1 - first }, (_, i) => node.header(BigInt(first + i))),
    );
    const hashes = [headers[0].parentHash, ...headers.map(({ hash }) => hash)];
    const unlinked = headers.findIndex(({ parentHash }, i) => parentHash !== hashes[i]);
    if (unlinked >= 0) throw brokenLink(node, first + unlinked);

    const waiting = headers.filter(
      ({ receiptsRoot, logsBloom }) => receiptsRoot !== EMPTY_ROOT && this.#mayMatch(logsBloom),
    );
    const found: Log[][] = [];
    let next = 0;
    const work = async (): Promise<void> => {
      for (let i; (i = next++) < waiting.length;)
        found[i] = (await logsOf(node, waiting[i])).filter((log) =>
          filters.some((each) => matches(each, log)),
        );
    };
    // After a failure, no more is asked of the node.
    await Promise.all(Array.from({ length: BLOCKS_AT_ONCE }, work)).finally(() => (next = Infinity));
    return { start: first, hashes, logs: found.flat() };
  }
}

function brokenLink({ rpc, chainId }: ChainNode, number: number): ChainDataError {
  return new ChainDataError(
    `Block ${number - 1} of the network ${quote(rpc.name)} is not the parent of block ${number}.`,
    isLocalChain(chainId)
      ? "If it was reorganised, run again. On a local chain, hardhat_mine of many blocks breaks parent links: call evm_mine in a loop instead."
      : "The chain was reorganised, or the node is faulty: run again, or use another node.",
  );
}
