// A query that a Prover calls. Each party runs it on its own node, so a bundle holds nothing of it.

import type { Chains } from "../../chain/data/chains";
import type { Block } from "../../chain/data/evidence";
import type { Hex } from "../../receipt/names";
import { LemmaError, quote } from "../../support/errors";
import type { QueryCall } from "../contract/evm/machine";
import { encodeValue } from "./answer";
import type { Plan } from "./plan";
import { assertIsPast, assertLeadsTo, runQuery } from "./run";

export async function valueFor(
  queries: ReadonlyMap<string, Plan> | undefined,
  [name, from, to]: QueryCall,
  settlement: Block,
  chains: Chains,
): Promise<Hex> {
  const plan = queries?.get(name);
  if (plan === undefined)
    throw new LemmaError(
      `The Prover runs the query ${quote(name)}, which is not among its program's \`queries\`.`,
      "Configure the query as a program, list its name there, and deploy again.",
    );
  assertIsPast(to, settlement);
  const answer = await runQuery(plan, { from: Number(from), to: Number(to) }, chains, settlement.chainId);
  await assertLeadsTo(answer, settlement, chains);
  return encodeValue(plan, answer.totals);
}
