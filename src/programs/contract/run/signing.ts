import { getAddresses } from "viem/actions";
import type { Connection } from "../../../chain/connection";
import type { OperatorSet } from "../../../chain/operators";
import { byOperator, signClaim } from "../../../receipt/attestation";
import type { Hex } from "../../../receipt/names";
import type { Claim } from "../../../receipt/sealed";

/**
 * The `earlier` signatures that count, and those of the network's own accounts that are operators, until there are
 * enough. Call it only for a claim that this party has checked by running it.
 */
export async function gatherSignatures(
  { client }: Connection,
  claim: Claim,
  operators: OperatorSet,
  earlier: readonly Hex[] = [],
): Promise<Map<Hex, Hex>> {
  const found = await byOperator(claim, earlier, operators);
  for (const account of await getAddresses(client)) {
    const member = account.toLowerCase() as Hex;
    if (found.size >= operators.threshold) break;
    if (found.has(member) || !operators.members.includes(member)) continue;
    // Recovered like any other, since a node that holds the key may sign something else.
    const signed = await byOperator(claim, [await signClaim(client, account, claim)], operators);
    for (const [signer, signature] of signed) found.set(signer, signature);
  }
  return found;
}
