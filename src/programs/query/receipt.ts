// A query's receipt. Its id is the query's hash, and it names no call.

import { isDeepStrictEqual } from "node:util";
import type { Hex } from "../../receipt/names";
import { InvalidReceiptError, type Outputs } from "../../receipt/outputs";
import { type Receipt, RECEIPT_VERSION } from "../../receipt/receipt";
import type { Claim, SealedReceipt } from "../../receipt/sealed";
import type { Registrant } from "../registered";
import { type Answer, decodeAnswer, outputsOfAnswer } from "./answer";
import type { Plan } from "./plan";

export interface NamedQuery {
  readonly program: string;
  readonly plan: Plan;
  readonly seal: "attested" | "dev";
}

export function registrantOf({ program, plan, seal }: NamedQuery): Registrant {
  return { noun: "query", program, id: plan.hash, seal };
}

export function receiptOfQuery(
  { program, plan, seal }: NamedQuery,
  { id, context, block, encoded }: Claim,
  proof: Hex,
): Receipt {
  const outputs = outputsOfAnswer(plan, decodeAnswer(plan, encoded));
  return {
    version: RECEIPT_VERSION,
    program,
    id,
    outputs,
    context,
    block,
    encoded,
    seal: { type: seal, proof },
  };
}

/** It checks all but the seal's own proof. */
export function answerIn({ plan, seal }: NamedQuery, receipt: SealedReceipt): Answer {
  if (receipt.roots !== undefined) throw new InvalidReceiptError("it has roots, as no query's does");
  if (receipt.id !== plan.hash)
    throw new InvalidReceiptError(`it is of the query ${receipt.id}, not ${plan.hash}`);
  if (receipt.seal.type !== seal)
    throw new InvalidReceiptError(`its seal is ${receipt.seal.type}, not ${seal}`);
  const answer = decodeAnswer(plan, receipt.encoded);
  if (isDeepStrictEqual(asText(receipt.outputs), asText(outputsOfAnswer(plan, answer)))) return answer;
  throw new InvalidReceiptError("its outputs are not the values that its seal binds");
}

/** In a receipt that an input's file holds, a number of 16 digits is read as text. */
function asText(outputs: Outputs): object {
  return Object.fromEntries(Object.entries(outputs).map(([name, values]) => [name, values.map(String)]));
}
