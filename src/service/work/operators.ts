// The service as an operator: it signs what it has checked, and asks its peers to.

import type { Connection } from "../../chain/connection";
import { operatorsAt, type OperatorSet } from "../../chain/operators";
import { passBlock } from "../../chain/settlement";
import { type AskOthers, gatherSignatures, type RequestDocument } from "../../programs/contract/run/signing";
import { byOperator } from "../../receipt/attestation";
import { bytesSchema, type Hex } from "../../receipt/names";
import type { Claim } from "../../receipt/sealed";
import { senderFor } from "../../sdk/transport";
import { LemmaError, messageOf, quote } from "../../support/errors";
import { silentReporter } from "../../support/reporter";
import * as z from "../../support/schema";
import type { Peer } from "../settings";
import { PublicError, shownError } from "./privacy";
import type { Done } from "./work";

const PEER_MS = 3_600_000;
const MAX_FAULT_LENGTH = 1000;

/** Then a result can be sent at once, and the other operators' nodes have had time to see its block. */
export function passed(connection: Connection, { block }: Claim): Promise<void> {
  return passBlock(connection, BigInt(block.number), silentReporter);
}

/** Call it only for a claim that this service has checked by running it. */
export async function ownSignatures(connection: Connection, judge: Hex, claim: Claim): Promise<Done> {
  const signatures = await gatherSignatures(connection, claim, await operatorsAt(connection, judge));
  if (signatures.size > 0) return { answer: [...signatures.values()] };
  throw new PublicError("No account of this server is an operator.", "Give its network an operator's key.");
}

/** No peer's error may repeat the `calldata`. */
export function askingPeers(peers: readonly Peer[], connection: Connection, calldata?: Hex): AskOthers {
  return async (request, claim, operators) => {
    await passed(connection, claim);
    return fromPeers(peers, request, claim, operators, calldata);
  };
}

/** Asks them all, and goes on as soon as there are enough, so that one that is slow or lies holds nothing up. */
async function fromPeers(
  peers: readonly Peer[],
  request: RequestDocument,
  claim: Claim,
  operators: OperatorSet,
  calldata: Hex | undefined,
): Promise<Map<Hex, Hex>> {
  const found = await byOperator(claim, request.signatures, operators);
  const enough = new AbortController();
  const ask = async (peer: Peer): Promise<string | undefined> => {
    const { host } = new URL(peer.url);
    try {
      const given = await senderFor(peer)<unknown>("lemma_attest", request, {
        signal: enough.signal,
        timeoutMs: PEER_MS,
      });
      const signatures = z.array(bytesSchema).max(operators.members.length).safeParse(given);
      const signed = await byOperator(claim, signatures.success ? signatures.data : [], operators);
      for (const [signer, signature] of signed) found.set(signer, signature);
      if (found.size >= operators.threshold) enough.abort();
      return signed.size === 0 ? `${host} gave no operator's signature of this result.` : undefined;
    } catch (error) {
      return `${host}: ${quote(shownError(new LemmaError(messageOf(error).slice(0, MAX_FAULT_LENGTH), ""), calldata).trim())}.`;
    }
  };
  const faults = (await Promise.all(peers.map(ask))).filter((fault) => fault !== undefined);
  if (found.size >= operators.threshold) return found;
  throw new PublicError(
    [`The service has ${found.size} of the ${operators.threshold} signatures that it takes.`, ...faults].join(
      " ",
    ),
    "Check its operator's account, and its `peers`.",
  );
}
