// The steps that prove some reads, each checked off chain.

import { encodeFunctionData, type Hex } from "viem";
import { bytesOf, hexOf } from "../data/bytes";
import type { Chains } from "../data/chains";
import { type Block, Evidence } from "../data/evidence";
import { ChainReader } from "../data/reader";
import { accountIn, EMPTY_ROOT, type NodeOf, slotIn } from "../data/trie";
import { READS_ABI as abi, type ReadsContract } from "./contract";
import { InvalidReadError } from "./errors";
import type { Headers } from "./headers";
import type { Read } from "./read";
import { type BlockId, type Route, routesTo } from "./routes";
import type { Step } from "./steps";
import { NoSuchValueError, valueAt } from "./value";

export interface Plan {
  readonly routes: readonly Route[];
  /** They leave out `keepL1Hash`: a route from the predeploy holds only until that moves on. */
  readonly steps: readonly Step[];
}

interface Wanted extends BlockId {
  readonly headerReads: readonly Read[];
  readonly stateReads: readonly Read[];
  /** Where the contract has it. */
  readonly stateRoot: Hex | undefined;
}

/** `reads` are distinct, and not yet proven. */
export async function planReads(
  contract: ReadsContract,
  reads: readonly Read[],
  headers: Headers,
  maxHeaders: number,
): Promise<Plan> {
  const wanted = new Map<string, Wanted>();
  for (const [key, group] of grouped(reads, (read) => `${read.chainId}/${read.blockNumber}`)) {
    const { chainId, blockNumber: number } = group[0];
    wanted.set(key, {
      chainId,
      number,
      headerReads: group.filter((read) => read.kind === "header"),
      stateReads: group.filter((read) => read.kind !== "header"),
      stateRoot: await contract.stateRoot(chainId, number),
    });
  }
  const needsHeader = (block: Wanted): boolean =>
    block.stateRoot === undefined || block.headerReads.length > 0;
  const routes = await routesTo(
    contract,
    [...wanted.values()].filter(needsHeader),
    maxHeaders,
    headers.reporter,
  );

  // These go first, so that only the first transaction races the windows.
  const parts = [keepSteps(routes)];
  const blocks: [Block, readonly Read[]][] = [];
  for (const route of routes) {
    const { chainId, number } = route;
    const { headerReads, stateReads } = wanted.get(`${chainId}/${number}`)!;
    const links = await headers.along(route);
    const block = { chainId, header: links.pop()! };
    blocks.push([block, stateReads]);
    parts.push(
      links.map(({ rlp, number: each }) => ({
        data: rlp,
        linkOn: chainId,
        purpose: `link the header of block ${each} of chain ${chainId}`,
      })),
      [await headerStep(block, headerReads)],
    );
  }
  for (const block of wanted.values()) {
    if (needsHeader(block)) continue;
    blocks.push([
      { chainId: block.chainId, header: await headers.withRoot(block, block.stateRoot!) },
      block.stateReads,
    ]);
  }
  for (const [block, stateReads] of blocks) {
    const accounts = [...grouped(stateReads, (read) => read.account).values()];
    parts.push(
      ...(await Promise.all(accounts.map((each) => accountSteps(contract, headers.chains, block, each)))),
    );
  }
  return { routes, steps: parts.flat() };
}

/** Oldest first, as those leave a window first. */
function keepSteps(routes: readonly Route[]): Step[] {
  return routes
    .filter(({ start }) => start.source === "gateway")
    .reverse()
    .map(({ start: { number } }) => ({
      data: encodeFunctionData({ abi, functionName: "keepHash", args: [number] }),
      purpose: `keep the hash of block ${number}`,
    }));
}

async function headerStep(block: Block, reads: readonly Read[]): Promise<Step> {
  const { chainId, header } = block;
  await assertValues(evidenceOf(block, []), reads);
  const args = [BigInt(chainId), header.rlp, reads.map((read) => read.key)] as const;
  return {
    data: encodeFunctionData({ abi, functionName: "proveHeader", args }),
    purpose: `prove the header of block ${header.number} of chain ${chainId}`,
  };
}

/** For reads of one account at one block. */
async function accountSteps(
  contract: ReadsContract,
  chains: Chains,
  block: Block,
  reads: readonly Read[],
): Promise<Step[]> {
  const { chainId, header } = block;
  const { account } = reads[0];
  const [fields, slots] = ["account", "storage"].map((kind) =>
    reads.filter((read) => read.kind === kind).map((read) => read.key),
  );
  const evidence = evidenceOf(block, await (await chains.node(chainId)).proof(header, account, slots));
  await assertValues(evidence, reads);

  // The contract takes just the nodes that a walk reaches by hash, in that order.
  const recordingIn =
    (path: Hex[]): NodeOf =>
    (hash) => {
      const node = evidence.get("nodes", hash)!;
      path.push(hexOf(node));
      return node;
    };
  const place = [BigInt(chainId), header.number, account] as const;
  const name = `${account} at block ${header.number} of chain ${chainId}`;
  const steps: Step[] = [];
  const path: Hex[] = [];
  const storageRoot = accountIn(header.stateRoot, account, recordingIn(path))?.storageRoot ?? EMPTY_ROOT;
  if (fields.length > 0 || !(await contract.hasAccount(chainId, header.number, account))) {
    const data = encodeFunctionData({ abi, functionName: "proveAccount", args: [...place, path, fields] });
    steps.push({ data, purpose: `prove the account ${name}` });
  }
  for (const slot of slots) {
    const proof: Hex[] = [];
    slotIn(storageRoot, slot, recordingIn(proof));
    const data = encodeFunctionData({ abi, functionName: "proveSlot", args: [...place, slot, proof] });
    steps.push({ data, purpose: `prove a slot of ${name}` });
  }
  return steps;
}

function evidenceOf(block: Block, nodes: readonly Hex[]): Evidence {
  const evidence = new Evidence();
  evidence.addBlock(block);
  for (const node of nodes) evidence.add("nodes", bytesOf(node));
  return evidence;
}

async function assertValues(evidence: Evidence, reads: readonly Read[]): Promise<void> {
  const reader = new ChainReader(evidence);
  for (const read of reads) {
    const actual = await valueAt(reader, read).catch((error: unknown) => {
      if (!(error instanceof NoSuchValueError)) throw error;
      return undefined;
    });
    if (actual !== read.value) throw new InvalidReadError(read, actual);
  }
}

function grouped(reads: readonly Read[], keyOf: (read: Read) => string): Map<string, Read[]> {
  const groups = new Map<string, Read[]>();
  for (const read of reads) if (!groups.get(keyOf(read))?.push(read)) groups.set(keyOf(read), [read]);
  return groups;
}
