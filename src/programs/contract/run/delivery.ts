// The transaction that hands a Prover's receipt to its Verifier, or to the gateway.

import { concat, encodeFunctionData } from "viem";
import { GATEWAY_ABI } from "../../../chain/abi";
import { senderOf } from "../../../chain/connection";
import { type Call, NOT_PREPARED, type Outcome, simulate } from "../../../chain/reverts";
import { passBlock } from "../../../chain/settlement";
import { ticketSlot } from "../../../receipt/call-statement";
import { type Hex, toBytes32 } from "../../../receipt/names";
import { InvalidReceiptError } from "../../../receipt/outputs";
import { encodeClaim, type SealedReceipt } from "../../../receipt/sealed";
import type { Bound, VerifierCall } from "./bound";
import { checkProof, checkReads, isPrepared, prepareReads } from "./groth16-reads";
import type { Site } from "./runner";

/** It has been simulated, as far as it can be before it is prepared. */
export interface Delivery extends Call {
  /** Sends what must come first, and simulates it. */
  prepare?(): Promise<{ txHashes: Hex[]; gasUsed: number }>;
}

/** Throws an InvalidReceiptError unless the transaction would succeed. */
export async function deliveryOf(
  site: Site,
  { prover, verifier }: { prover: Bound; verifier?: VerifierCall },
  receipt: SealedReceipt,
  maxHeaders?: number,
): Promise<Delivery> {
  const { connection } = site;
  const { call, block } = receipt;
  const claim = encodeClaim(receipt);
  const { gateway } = prover;
  const check = {
    to: gateway,
    data: encodeFunctionData({
      abi: GATEWAY_ABI,
      functionName: "verifyCall",
      args: [call.prover, call.selector, claim],
    }),
  };
  const transaction = verifier ? { to: verifier.address, data: concat([verifier.selector, claim]) } : check;
  await passBlock(connection, BigInt(block.number), site.reporter);
  const trial = { from: await senderOf(connection), errors: verifier?.abi };
  const judge = (tried: Call, outcome: Outcome | undefined, excused?: string): void => {
    if (outcome === undefined || !("refusal" in outcome) || outcome.refusal === excused) return;
    throw new InvalidReceiptError(
      `the ${tried === check ? "gateway" : "Verifier"} at ${tried.to} refuses it: ${outcome.refusal}`,
    );
  };
  const assertAccepted = async (tried: Call, excused?: string): Promise<void> =>
    judge(tried, await simulate(connection, tried, trial), excused);
  if (await isPrepared(connection, prover, receipt)) {
    await assertAccepted(transaction);
    return transaction;
  }

  // Reads cost gas, so all that can be checked without them is checked first.
  await checkProof(site.keys, receipt);
  await assertAccepted(check, NOT_PREPARED);
  await checkReads(site, receipt);
  // The Verifier has reasons of its own to refuse. On a node that cannot suppose storage, they show only afterwards.
  const state = { [prover.judge]: { stateDiff: { [ticketSlot(receipt)]: toBytes32(1n) } } };
  const supposed = await simulate(connection, transaction, { ...trial, state }).catch(() => undefined);
  judge(transaction, supposed, NOT_PREPARED);
  const prepare: Delivery["prepare"] = async () => {
    const sent = await prepareReads(site, prover, receipt, maxHeaders);
    await assertAccepted(transaction);
    return {
      txHashes: sent.map((each) => each.transactionHash),
      gasUsed: sent.reduce((total, each) => total + Number(each.gasUsed), 0),
    };
  };
  return { ...transaction, prepare };
}
