// Every log of a range of blocks that some filters match, with none left out.

import type { Hex } from "viem";
import { LemmaError, quote } from "../../support/errors";
import type { Reporter } from "../../support/reporter";
import { isLocalChain } from "../chains";
import type { ChainNode } from "../data/chain-node";
import { ChainDataError } from "../data/errors";
import type { Header } from "../data/header";
import { knownChain } from "../data/known-chains";
import { EMPTY_ROOT } from "../data/trie";
import { hasStateSyncs, logsOf } from "./block-logs";
import { extended, hashIn, lastOf, LogCache, type Piece, sliceOf, STRETCH } from "./cache";
import { bloomTest, type Log, type LogFilter, matches } from "./filter";

/** A block's receipts can take megabytes. */
const BLOCKS_AT_ONCE = 8;
const HEADERS_AT_ONCE = 64;
/** How much work a killed process may lose. */
const SAVE_EVERY_MS = 5000;
const STEP = "Checking blocks";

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
  const { node, reporter } = scan;
  const end = Number(last.number);
  if (!Number.isSafeInteger(first) || first < 0 || first > end)
    throw new LemmaError(`Blocks ${first} to ${end} are not a range.`, `Start at a block from 0 to ${end}.`);
  if (hasStateSyncs(node))
    reporter.note(
      "Before Polygon's Madhugiri fork, no header holds the events of state syncs, such as a bridge's deposits. They are left out.",
    );
  const reached = (number: number): void => reporter.progress(STEP, (number - first) / (end + 1 - first));
  const scanner = new Scanner(scan, reached);
  let before: Hex | undefined, tip: Hex | undefined;
  for (let from = first; from <= end;) {
    reached(from);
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
  reached(end + 1);
  return before!;
}

class Scanner {
  readonly #cache: LogCache;
  readonly #bloomMayMatch: (bloom: Hex) => boolean;

  constructor(
    readonly scan: Scan,
    /** Says that the blocks before this one are checked. */
    readonly reached: (number: number) => void,
  ) {
    this.#cache = new LogCache(scan.folder, scan.node.chainId, scan.filters, scan.reporter);
    this.#bloomMayMatch = bloomTest(scan.filters);
  }

  /** Both are in one stretch. */
  async piece(first: number, last: number): Promise<Piece> {
    const old = await this.#cache.read(first);
    const kept = old && (await this.#isCurrent(old, first, last)) ? old : undefined;
    if (kept && lastOf(kept) >= last) return sliceOf(kept, first, last);

    const piece = {
      start: kept?.start ?? first,
      hashes: [...(kept?.hashes ?? [])],
      logs: [...(kept?.logs ?? [])],
    };
    let saved = { length: piece.hashes.length, at: performance.now() };
    const save = async (): Promise<void> => {
      if (piece.hashes.length > saved.length) await this.#cache.write(extended(piece, old));
      saved = { length: piece.hashes.length, at: performance.now() };
    };
    try {
      for (let from = kept ? lastOf(kept) + 1 : first; from <= last; from += HEADERS_AT_ONCE) {
        const to = Math.min(from + HEADERS_AT_ONCE - 1, last);
        for await (const [header, logs] of this.#withLogs(
          await this.#headers(from, to, piece.hashes.at(-1)),
          old,
        )) {
          if (piece.hashes.length === 0) piece.hashes.push(header.parentHash);
          piece.hashes.push(header.hash);
          for (const log of logs) piece.logs.push(log);
          this.reached(Number(header.number));
          if (performance.now() - saved.at > SAVE_EVERY_MS) await save();
        }
      }
    } catch (error) {
      // The first failure is the one to tell.
      await save().catch(() => {});
      throw error;
    }
    await save();
    return sliceOf(piece, first, last);
  }

  /** Whether it reaches `first`, and is still on the node's chain. */
  async #isCurrent(piece: Piece, first: number, last: number): Promise<boolean> {
    if (piece.start > first || lastOf(piece) < first - 1) return false;
    const top = Math.min(lastOf(piece), last);
    return (await this.scan.node.header(BigInt(top))).hash === hashIn(piece, top);
  }

  /** Each is the child of the one before, and the first is that of `parent`, if there is one. */
  async #headers(first: number, last: number, parent: Hex | undefined): Promise<Header[]> {
    const { node } = this.scan;
    const headers = await Promise.all(
      Array.from({ length: last + 1 - first }, (_, i) => node.header(BigInt(first + i))),
    );
    const parents = [parent ?? headers[0].parentHash, ...headers.map(({ hash }) => hash)];
    const unlinked = headers.findIndex(({ parentHash }, i) => parentHash !== parents[i]);
    if (unlinked >= 0) throw brokenLink(node, first + unlinked);
    return headers;
  }

  /** In order. When it ends, in whatever way, no request of its own is under way. */
  async *#withLogs(headers: Header[], old: Piece | undefined): AsyncGenerator<[Header, readonly Log[]]> {
    const { node, filters } = this.scan;
    // A hash fixes a block's logs, so those of a piece that is no longer current still serve.
    const isKept = ({ number, hash }: Header): boolean =>
      old !== undefined && number >= old.start && hashIn(old, Number(number)) === hash;
    const waiting = headers.filter((header) => !isKept(header) && this.#mayMatch(header));
    const underWay = new Map<Header, Promise<Log[]>>();
    const stop = new AbortController();
    try {
      for (const header of headers) {
        for (const next of waiting.splice(0, BLOCKS_AT_ONCE - underWay.size)) {
          const logs = logsOf(node, next, stop.signal);
          // It is awaited in its turn.
          logs.catch(() => {});
          underWay.set(next, logs);
        }
        const number = Number(header.number);
        const logs = isKept(header) ? sliceOf(old!, number, number).logs : await underWay.get(header);
        underWay.delete(header);
        yield [header, (logs ?? []).filter((log) => filters.some((each) => matches(each, log)))];
      }
    } finally {
      stop.abort();
      await Promise.allSettled(underWay.values());
    }
  }

  #mayMatch({ receiptsRoot, logsBloom, laterFields }: Header): boolean {
    if (receiptsRoot === EMPTY_ROOT) return false;
    // Some chains leave their headers' blooms empty, whatever their blocks hold, and a fork yet to come may do so.
    if (!knownChain(this.scan.node.chainId) || (laterFields && /^0x0*$/.test(logsBloom))) return true;
    return this.#bloomMayMatch(logsBloom);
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
