// From a query to a sealed claim, for its prover and for each operator.

import type { Address } from "viem";
import type { Connection } from "../../chain/connection";
import type { Block } from "../../chain/data/evidence";
import { operatorsAt } from "../../chain/operators";
import { pinBlock } from "../../chain/settlement";
import { faultOfDevSeal, faultOfSeal } from "../../receipt/attestation";
import type { Hex } from "../../receipt/names";
import { InvalidReceiptError } from "../../receipt/outputs";
import type { Receipt } from "../../receipt/receipt";
import { type Claim, digestOf } from "../../receipt/sealed";
import { LemmaError } from "../../support/errors";
import { assertLocal } from "../contract/run/bound";
import type { Order } from "../contract/run/prove";
import { blockOf, type Site } from "../contract/run/runner";
import { attestedSeal } from "../contract/run/signing";
import { asClaimed, NO_CALL, type Registration, registrationOf } from "../registered";
import { type Answer, encodeAnswer } from "./answer";
import { assertCombinable, combined } from "./combine";
import type { QueryInput } from "./input";
import { answerIn, type NamedQuery, receiptOfQuery, registrantOf } from "./receipt";
import { queryRequest, type QueryRequest } from "./request";
import { assertIsPast, assertLeadsTo, runQuery } from "./run";

export type BoundQuery = NamedQuery & Registration;

/** Undefined if the gateway does not have it. */
export async function boundQuery(
  connection: Connection,
  gateway: Address,
  query: NamedQuery,
): Promise<BoundQuery | undefined> {
  const registration = await registrationOf(connection, gateway, registrantOf(query));
  return registration && { ...query, ...registration };
}

export async function proveQuery(
  site: Site,
  query: BoundQuery,
  input: QueryInput,
  order: Order,
): Promise<Receipt> {
  const { connection, chains, reporter } = site;
  if (query.seal === "dev") assertLocal(connection.chainId);
  const start = await blockOf(chains, connection.chainId, order.block);
  const fixed =
    "combine" in input ? input : { from: input.from, to: input.to ?? Number(start.header.number) };
  const answer = await answerTo(site, query, fixed, start);
  // A long range may take more time than a chain keeps a block's hash at hand.
  const settlement = await blockOf(chains, connection.chainId, order.block);
  const claim = await claimOf(site, query, answer, settlement, order.context);
  if (order.pin) await pinBlock(connection, query.gateway, settlement.header.number, reporter);
  const seal =
    query.seal === "dev"
      ? digestOf(claim)
      : await attestedSeal(
          connection,
          query.judge,
          claim,
          (signatures) => queryRequest(query, fixed, claim, signatures),
          order.askOthers,
        );
  return receiptOfQuery(query, claim, seal);
}

/** The claim that this party finds for itself. A request holds no result, and no chain data. */
export async function checkRequest(
  site: Site,
  query: BoundQuery,
  { anchor, input, context }: QueryRequest,
): Promise<Claim> {
  const { connection, chains } = site;
  await chains.assertCanonical({ ...anchor, chainId: connection.chainId, number: BigInt(anchor.number) });
  const settlement = await blockOf(chains, connection.chainId, anchor.number);
  return claimOf(site, query, await answerTo(site, query, input, settlement), settlement, context);
}

/** Receipts to combine need the query's binding, for its operators. */
export async function answerTo(
  site: Site,
  query: NamedQuery & Partial<BoundQuery>,
  input: QueryInput,
  settlement: Block,
): Promise<Answer> {
  const { chainId } = settlement;
  if (!("combine" in input)) {
    const { from, to = Number(settlement.header.number) } = input;
    assertIsPast(to, settlement);
    return runQuery(query.plan, { from, to }, site.chains, chainId);
  }
  assertCombinable(query.plan);
  const operators = query.seal === "dev" ? undefined : await operatorsAt(site.connection, query.judge!);
  const answers = [];
  for (const [i, given] of input.combine.entries()) {
    try {
      const part = asClaimed(given);
      if (part.block.chainId !== chainId)
        throw new InvalidReceiptError(`it is for chain ${part.block.chainId}, not ${chainId}`);
      answers.push(answerIn(query, part));
      const fault = operators ? await faultOfSeal(part, part.seal.proof, operators) : faultOfDevSeal(part);
      if (fault !== undefined) throw new InvalidReceiptError(fault);
    } catch (error) {
      if (!(error instanceof InvalidReceiptError)) throw error;
      throw new LemmaError(
        `Receipt ${i + 1} of those to combine is not valid: ${error.reason}.`,
        "Prove its range again.",
      );
    }
  }
  return combined(query.plan, answers);
}

async function claimOf(
  { chains }: Site,
  { plan }: NamedQuery,
  answer: Answer,
  settlement: Block,
  context: Hex,
): Promise<Claim> {
  assertIsPast(answer.to, settlement);
  await assertLeadsTo(answer, settlement, chains);
  const { number, hash } = settlement.header;
  const block = { chainId: settlement.chainId, number: Number(number), hash };
  return { id: plan.hash, context, call: NO_CALL, block, encoded: encodeAnswer(plan, answer) };
}
