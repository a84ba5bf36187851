// A made-up chain with receipts. They are encoded by other libraries than the code under test uses.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { concat, encodeRlp, keccak256, toBeArray, toBeHex, toQuantity } from "ethers";
import type { Hex } from "viem";
import type { ChainNode } from "../../../src/chain/data/chain-node";
import type { Log, LogFilter } from "../../../src/chain/logs/filter";
import { type Scan, scanLogs } from "../../../src/chain/logs/scan";
import { silentReporter } from "../../../src/support/reporter";
import { addressOf, FakeChain, trieOf, word } from "../data/harness";

export type Event = Pick<Log, "address" | "topics" | "data">;
export type Receipt = ReturnType<typeof receiptWith>;

export const [TOKEN, OTHER, TOPIC] = [addressOf(0xa), addressOf(0xb), word(0xc)];
export const FILTER: LogFilter = { addresses: [TOKEN], topics: [[TOPIC]] };

export const eventOf = (value: number, address = TOKEN, topics = [TOPIC]): Event => ({
  address,
  topics,
  data: word(value),
});
export const span = (first: number, last: number) =>
  Array.from({ length: last + 1 - first }, (_, i) => first + i);

export function bloomOf(events: readonly Event[]): Hex {
  let bloom = 0n;
  for (const value of events.flatMap(({ address, topics }) => [address, ...topics])) {
    const hash = BigInt(keccak256(value));
    for (const shift of [240n, 224n, 208n]) bloom |= 1n << ((hash >> shift) & 2047n);
  }
  return toBeHex(bloom, 256) as Hex;
}

export function receiptWith(logs: Event[], fields: Record<string, unknown> = {}) {
  return {
    type: "0x2",
    status: "0x1",
    cumulativeGasUsed: "0x5208",
    logsBloom: bloomOf(logs),
    logs,
    ...fields,
  };
}

/** As the trie holds it: the type's byte, if any, and then a list that may have more at its end. */
export function encodeReceipt(
  { status, cumulativeGasUsed, logsBloom, logs }: Receipt,
  { prefix = "0x02", outcome = toBeArray(status ?? 0) as string | Uint8Array, more = [] as string[] } = {},
): string {
  const events = logs.map(({ address, topics, data }) => [address, [...topics], data]);
  return concat([prefix, encodeRlp([outcome, toBeArray(cumulativeGasUsed), logsBloom, events, ...more])]);
}

export async function rootOf(values: readonly (string | Uint8Array)[]): Promise<Hex> {
  return (await trieOf(values.map((value, i) => [encodeRlp(toBeArray(i)), value]))).root;
}

const NO_RECEIPTS = { receiptsRoot: keccak256("0x80"), logsBloom: bloomOf([]) };

export class LogChain extends FakeChain {
  override chainId = 1;
  readonly receipts = new Map<number, Receipt[]>();
  /** The blocks whose headers, and whose receipts, were asked for. */
  asked = { headers: [] as number[], receipts: [] as number[] };

  /** Replaces the blocks from `first` on. `eventsAt` gives the events of each transaction. */
  async grow(
    first: number,
    last: number,
    eventsAt: (number: number) => Event[][],
    fields = {},
  ): Promise<this> {
    for (const number of span(first, last)) {
      const events = eventsAt(number);
      const receipts = events.map((each) => receiptWith(each));
      const sums =
        events.length === 0
          ? NO_RECEIPTS
          : {
              receiptsRoot: await rootOf(receipts.map((each) => encodeReceipt(each))),
              logsBloom: bloomOf(events.flat()),
            };
      this.mine(BigInt(number), BigInt(number), { timestamp: BigInt(12 * number), ...sums, ...fields });
      this.receipts.set(number, receipts);
    }
    return this;
  }

  fork(): LogChain {
    const [blocks, receipts] = [new Map(this.blocks), new Map(this.receipts)];
    return Object.assign(new LogChain(), { chainId: this.chainId, last: this.last, blocks, receipts });
  }

  /** By a plain filter. */
  logs(first: number, last: number, filters = [FILTER]): Log[] {
    const allows = (list: readonly Hex[], value: Hex) => list.length === 0 || list.includes(value);
    const all = span(first, last).flatMap((blockNumber) =>
      this.receipts
        .get(blockNumber)!
        .flatMap(({ logs }, txIndex) => logs.map((log) => ({ ...log, txIndex })))
        .map((log, index) => ({
          ...log,
          index,
          blockNumber,
          timestamp: toQuantity(12 * blockNumber) as Hex,
        })),
    );
    return all.filter((log) =>
      filters.some(
        ({ addresses, topics }) =>
          allows(addresses, log.address) &&
          topics.length === log.topics.length &&
          log.topics.every((topic, i) => allows(topics[i], topic)),
      ),
    );
  }

  /** A transaction's hash holds its block's number and its index. */
  override handle(method: string, params: string[]): unknown {
    const number = Number(params[0]);
    if (method === "eth_getTransactionReceipt") return this.receipts.get(number >> 16)?.[number & 0xffff];
    if (method === "eth_getBlockReceipts") {
      this.asked.receipts.push(number);
      return this.receipts.get(number);
    }
    const reply = super.handle(method, params);
    if (method !== "eth_getBlockByNumber" || reply === undefined) return reply;
    this.asked.headers.push(number);
    return { ...reply, transactions: this.receipts.get(number)?.map((_, i) => word((number << 16) + i)) };
  }
}

export async function scanned(node: ChainNode, first: number, last: number, options: Partial<Scan> = {}) {
  const logs: Log[] = [];
  const scan = { node, filters: [FILTER], reporter: silentReporter, ...options };
  const before = await scanLogs(scan, first, await node.header(BigInt(last)), (log) => logs.push(log));
  return { logs, before };
}

/** Makes folders, and removes them after each test. */
export function folders(): () => string {
  const made: string[] = [];
  afterEach(() => made.splice(0).forEach((folder) => fs.rmSync(folder, { recursive: true })));
  return () => made[made.push(fs.mkdtempSync(path.join(os.tmpdir(), "lemma-logs-"))) - 1];
}
