// A query over a range of blocks, on one party's own view of the chain.

import { isInAncestry } from "../../chain/data/ancestry";
import type { Chains } from "../../chain/data/chains";
import { ChainDataError } from "../../chain/data/errors";
import { type Block, Evidence } from "../../chain/data/evidence";
import { liveReader } from "../../chain/data/supply";
import { explainRevert } from "../../chain/reverts";
import { LemmaError } from "../../support/errors";
import { DEFAULT_TIMEOUT_SECONDS } from "../contract/limits";
import { type Answer, encodeValue } from "./answer";
import type { Row } from "./formula";
import type { Single } from "./pipeline";
import type { Inner, Plan } from "./plan";
import type { CallSource } from "./sources";

export const MAX_RANGE = 2 ** 26;

export interface Range {
  readonly from: number;
  /** It is part of the range. */
  readonly to: number;
}

/** Nothing here says that the blocks are canonical: `assertLeadsTo` does. */
export async function runQuery(
  plan: Plan,
  { from, to }: Range,
  chains: Chains,
  chainId: number,
): Promise<Answer> {
  if (from > to || to - from >= MAX_RANGE)
    throw new LemmaError(
      `Blocks ${from} to ${to} are not a range of 1 to ${MAX_RANGE} blocks.`,
      "Give a `from` that is not after `to`.",
    );
  const header = await (await chains.node(chainId)).header(BigInt(to));
  return answerOf(plan, from, { chainId, header }, chains);
}

/** Fails unless the range's last block is the settlement block, or one of its ancestors. */
export async function assertLeadsTo(
  { to, lastHash }: Answer,
  settlement: Block,
  chains: Chains,
): Promise<void> {
  const last = { number: BigInt(to), hash: lastHash };
  const { number, hash } = settlement.header;
  if (
    last.number === number
      ? lastHash === hash
      : isInAncestry(await chains.ancestry(settlement, [last.number]), last)
  )
    return;
  throw new ChainDataError(
    `The range's last block ${lastHash} is not block ${to} of the chain that leads to the settlement block.`,
    "It was reorganised, or is of another chain. Prove that range again.",
  );
}

export function assertIsPast(to: number | bigint, { header }: Block): void {
  if (to <= header.number) return;
  throw new LemmaError(
    `The range ends at block ${to}, which is after the settlement block ${header.number}.`,
    "Name blocks that have been mined, or settle on a later one.",
  );
}

async function answerOf(plan: Plan, from: number, last: Block, chains: Chains): Promise<Answer> {
  const { pipeline, reducer } = plan;
  const values = new Map<Single, Row>();
  for (const single of pipeline.singles)
    values.set(
      single,
      await ("plan" in single ? innerValue(single, from, last, chains) : called(single, last, chains)),
    );
  const reduction = reducer.start();
  const reading = pipeline.open((row) => reduction.add(row), { values, held: 0 });
  const hashBefore = await chains.logs(
    pipeline.sources.map(({ filter }) => filter),
    from,
    last,
    (log) => reading.push(log),
  );
  reading.end();
  const totals = reduction.totals();
  // It fails for a value that is not of the query's type.
  encodeValue(plan, totals);
  return { from, to: Number(last.header.number), hashBefore, lastHash: last.header.hash, totals };
}

async function innerValue({ plan, columns }: Inner, from: number, last: Block, chains: Chains): Promise<Row> {
  const { totals } = await answerOf(plan, from, last, chains);
  if (totals.size > 0) return [...totals.values()];
  throw new LemmaError(
    `The query that is zipped as ${columns[0].name} has no rows, and so no ${plan.data.reduce.op}.`,
    "Give a range that has such events.",
  );
}

/** It runs here, on state that is checked against the block. */
async function called(source: CallSource, block: Block, chains: Chains): Promise<Row> {
  const { name, to, data } = source;
  const subject = `At block ${block.header.number}, ${name} of ${to}`;
  const evidence = new Evidence();
  evidence.addBlock(block);
  const reader = liveReader(chains, evidence);
  if ((await reader.code(block, to)).length === 0)
    throw new LemmaError(
      `${subject} cannot be called: there is no contract there.`,
      "Check the address, and the range's end.",
    );
  const { runProver } = await import("../contract/evm/machine");
  const environment = {
    services: { models: new Map() },
    timeoutSeconds: DEFAULT_TIMEOUT_SECONDS,
    rulesAt: (each: Block) => chains.rulesAt(each),
  };
  const outcome = await runProver({ prover: to, data }, block, reader, environment);
  // Nothing would show that those blocks are on the chain.
  if (outcome.visited.length > 0)
    throw new LemmaError(`${subject} travels to another block.`, "Call an ordinary view function.");
  if ("reverted" in outcome)
    throw new LemmaError(
      `${subject} gives no result: ${explainRevert(outcome.reverted)}.`,
      "Check its signature and arguments.",
    );
  const row = source.rowOf(outcome.returned);
  if (row !== undefined) return row;
  throw new LemmaError(`${subject} returns other types than the query says.`, "Check its signature.");
}
