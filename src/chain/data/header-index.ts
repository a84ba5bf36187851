// Shows that old blocks are ancestors of a head, by walking back along parent hashes. A stored run is used
// only where its hash is the one that the walk expects, so the index needs no notion of the canonical chain.

import type { Hex } from "viem";
import { LemmaError, quote } from "../../support/errors";
import type { Reporter } from "../../support/reporter";
import { isLocalChain } from "../chains";
import { type Ancestry, leafOf, rootOf, treeOf } from "./ancestry";
import { bytesOf, hexOf } from "./bytes";
import type { ChainNode } from "./chain-node";
import { ChainDataError } from "./errors";
import type { Header } from "./header";
import { endOf, hashIn, lengthOf, type Run, RunStore, SEGMENT } from "./header-index-store";

const MAX_SPAN = 2n ** 26n;
const MAX_FETCH = 512n;
/** Most reorganisations are shallow, so the search for where one began starts small. */
const FIRST_PROBE = 8n;
/** How much work a killed process may lose. */
const SAVE_EVERY_MS = 5000;

interface Walk {
  readonly node: ChainNode;
  readonly head: Header;
  readonly reporter: Reporter;
  /** Says that every block from `number` up is linked. */
  reached(number: bigint): void;
}

export class HeaderIndex {
  private readonly store: RunStore;

  /** With no folder, the index lasts as long as this object. */
  constructor(readonly folder: string | undefined) {
    this.store = new RunStore(folder);
  }

  /** Covers the least of `numbers` up to the head, with a path for each of them and for the head. */
  async prove(
    node: ChainNode,
    head: Header,
    numbers: readonly bigint[],
    reporter: Reporter,
  ): Promise<Ancestry> {
    const first = firstOf(numbers, head);
    const wanted = new Map<bigint, bigint[]>();
    for (const number of new Set([...numbers, head.number])) {
      if (!wanted.get(number / SEGMENT)?.push(number)) wanted.set(number / SEGMENT, [number]);
    }
    const step = `Linking the headers of chain ${node.chainId}`;
    const reached = (number: bigint): void =>
      reporter.progress(step, Number(head.number - number + 1n) / Number(head.number - first + 1n));

    const paths: Record<string, Hex[]> = {};
    const tops: Buffer[] = [];
    let hash = bytesOf(head.hash);
    for (let high = head.number; high >= first;) {
      const segment = high / SEGMENT;
      const low = max(first, segment * SEGMENT);
      const run = await this.link({ node, head, reporter, reached }, low, high, hash);
      const inside = wanted.get(segment) ?? [];
      // Only the two ends can be part of a segment, and both are wanted.
      if (inside.length === 0 && run.top !== undefined) {
        tops.push(run.top);
      } else {
        const tree = treeOver(run, low, high);
        tops.push(tree.top);
        for (const number of inside) paths[`${number}`] = tree.pathOf(Number(number - low));
      }
      reached(low);
      [high, hash] = [low - 1n, hashIn(run, low - 1n)];
    }

    const tree = treeOf(tops.reverse());
    for (const [number, path] of Object.entries(paths)) {
      path.push(...tree.pathOf(Number(BigInt(number) / SEGMENT - first / SEGMENT)));
    }
    return { first, root: rootOf(first, tree.top), paths };
  }

  /** Gives a run that holds `low` to `high`, which share a segment, and in which `high` has that hash. */
  private async link(walk: Walk, low: bigint, high: bigint, hash: Buffer): Promise<Run> {
    const { chainId } = walk.node;
    const stored = await this.store.read(chainId, high / SEGMENT, walk.reporter);
    const isStored = stored !== undefined && holds(stored, high, hash);
    if (isStored && stored.start <= low) return stored;

    let run: Run = isStored ? stored : { start: high + 1n, hashes: hash };
    let saved = { length: stored === undefined ? 0 : lengthOf(stored), at: Date.now() };
    const saveIfLonger = async (): Promise<void> => {
      if (lengthOf(run) <= saved.length) return;
      saved = { length: lengthOf(run), at: Date.now() };
      await this.store.write(chainId, run);
    };

    for (let probe = FIRST_PROBE; run.start > low;) {
      const next = run.start - 1n;
      let from = max(low, run.start - MAX_FETCH);
      if (stored !== undefined && next > endOf(stored)) {
        from = max(from, endOf(stored) + 1n);
      } else if (stored !== undefined && next >= stored.start) {
        from = max(from, run.start - probe);
        probe *= 2n;
      }
      try {
        run = joined(await extended(walk, run, from), stored);
      } catch (error) {
        await saveIfLonger();
        throw error;
      }
      if (run.start <= low) break;
      walk.reached(run.start);
      if (Date.now() - saved.at > SAVE_EVERY_MS) await saveIfLonger();
    }
    if (lengthOf(run) === Number(SEGMENT)) run = { ...run, top: treeOver(run, run.start, endOf(run)).top };
    await this.store.write(chainId, run);
    return run;
  }
}

function firstOf(numbers: readonly bigint[], head: Header): bigint {
  const outside = numbers.find((number) => number > head.number || number < 0n);
  if (outside !== undefined) {
    throw new LemmaError(
      `Block ${outside} is not an ancestor of block ${head.number}.`,
      `Read a block from 0 to ${head.number}.`,
    );
  }
  const first = numbers.reduce((least, number) => (number < least ? number : least), head.number);
  if (head.number - first <= MAX_SPAN) return first;
  throw new LemmaError(
    `Block ${first} is ${head.number - first} blocks before block ${head.number}, over the limit of ${MAX_SPAN}.`,
    "Read a more recent block.",
  );
}

/** Fetches the blocks from `from` up to the run's start, and checks each link. */
async function extended({ node, head }: Walk, run: Run, from: bigint): Promise<Run> {
  const numbers = Array.from(
    { length: Number(run.start - from) },
    (_, index) => run.start - 1n - BigInt(index),
  );
  const headers = await Promise.all(
    numbers.map(async (number) => (number === head.number ? head : node.header(number))),
  );
  let expected = hexOf(hashIn(run, run.start - 1n));
  for (const header of headers) {
    if (header.hash !== expected) throw brokenLink(node, header.number);
    expected = header.parentHash;
  }
  const parents = headers.map((header) => bytesOf(header.parentHash)).reverse();
  return { start: from, hashes: Buffer.concat([...parents, run.hashes]) };
}

/** Adds the part of `stored` that lies below the run, if the run descends from it. */
function joined(run: Run, stored: Run | undefined): Run {
  const parent = run.start - 1n;
  if (stored === undefined || !holds(stored, parent, hashIn(run, parent))) return run;
  const below = stored.hashes.subarray(0, 32 * Number(run.start - stored.start));
  return { start: stored.start, hashes: Buffer.concat([below, run.hashes]) };
}

function holds(run: Run, number: bigint, hash: Buffer): boolean {
  return number >= run.start && number <= endOf(run) && hashIn(run, number).equals(hash);
}

function treeOver(run: Run, low: bigint, high: bigint): ReturnType<typeof treeOf> {
  const leaves: Buffer[] = [];
  for (let number = low; number <= high; number++) leaves.push(leafOf(number, hashIn(run, number)));
  return treeOf(leaves);
}

function brokenLink(node: ChainNode, number: bigint): ChainDataError {
  return new ChainDataError(
    `Block ${number} of the network ${quote(node.rpc.name)} is not the parent of block ${number + 1n}.`,
    isLocalChain(node.chainId)
      ? "On a local chain, hardhat_mine of many blocks breaks parent links: call evm_mine in a loop instead."
      : "The chain was reorganised, or the node is faulty: run again, or use another node.",
  );
}

function max(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}
