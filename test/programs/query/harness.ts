// Runs a query over logs that a test lists. Checking a node's logs is tested with the chain layer.

import { id, Interface, toBeHex } from "ethers";
import type { Chains } from "../../../src/chain/data/chains";
import { type Log, type LogFilter, matches } from "../../../src/chain/logs/filter";
import type { Query } from "../../../src/programs/query/library";
import { planOf } from "../../../src/programs/query/plan";
import { type Range, runQuery } from "../../../src/programs/query/run";

export const [TOKEN, OTHER, ANN, BO] = [0xa1, 0xa2, 0xb1, 0xb2].map(
  (byte) => `0x${byte.toString(16).repeat(20)}`,
);
export const TRANSFER = "event Transfer(address indexed from, address indexed to, uint256 value)";
export const [LEAST, MOST] = [-(2n ** 255n), 2n ** 256n - 1n];

export const hashOf = (number: number) => id(`block ${number}`);

/** Encoded by ethers. */
export function logOf(event: string, values: unknown[], fields: object = {}): Log {
  const face = new Interface([event]);
  const place = { blockNumber: 1, timestamp: toBeHex(1000), txIndex: 0, index: 0, address: TOKEN };
  return { ...place, ...face.encodeEventLog(face.fragments[0] as never, values), ...fields } as Log;
}

export function chainsWith(logs: Iterable<Log>): Chains {
  const header = async (number: bigint) => ({ number, hash: hashOf(Number(number)) });
  return {
    node: async () => ({ header }),
    logs: async (
      filters: LogFilter[],
      first: number,
      last: { header: { number: bigint } },
      take: (log: Log) => void,
    ) => {
      for (const log of logs)
        if (
          log.blockNumber >= first &&
          log.blockNumber <= last.header.number &&
          filters.some((each) => matches(each, log))
        )
          take(log);
      return hashOf(first - 1);
    },
  } as unknown as Chains;
}

export function answerOver(query: Query, logs: Iterable<Log>, range: Range = { from: 1, to: 100 }) {
  return runQuery(planOf(query), range, chainsWith(logs), 31337);
}

/** Of a query that is not grouped. */
export async function valueOver(query: Query, logs: Iterable<Log>) {
  return (await answerOver(query, logs)).totals.get(0n);
}
