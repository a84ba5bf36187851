// A query's receipt. Its id is the query's hash, and it names no call.

import { isDeepStrictEqual } from "node:util";
import { zeroAddress } from "viem";
import type { Hex } from "../../receipt/names";
import { InvalidReceiptError, type Outputs } from "../../receipt/outputs";
import { type Receipt, RECEIPT_VERSION, type SealName } from "../../receipt/receipt";
import type { Claim, SealedReceipt } from "../../receipt/sealed";
import { type Answer, decodeAnswer, outputsOfAnswer } from "./answer";
import type { Plan } from "./plan";

/** What the claim of a program that is not a Prover has in its place. */
export const NO_CALL = { prover: zeroAddress, selector: "0x00000000" } as const;

export interface NamedQuery {
  readonly program: string;
  readonly plan: Plan;
  readonly seal: Exclude<SealName, "groth16">;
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

export function asClaimed(receipt: Receipt): SealedReceipt {
  const { call, block, encoded, inputs, commitments, reads } = receipt;
  if (block && encoded && !call && !inputs && !commitments && !reads)
    return { ...receipt, call: NO_CALL, block, encoded };
  throw new InvalidReceiptError("it does not have the fields of a query's receipt");
}

/** It checks all but the seal's own proof. */
export function answerIn({ plan, seal }: NamedQuery, receipt: SealedReceipt): Answer {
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
