import { getAddresses } from "viem/actions";
import type { Connection } from "../../../chain/connection";
import { type OperatorSet, operatorsAt } from "../../../chain/operators";
import { byOperator, sealOf, signClaim } from "../../../receipt/attestation";
import type { Hex } from "../../../receipt/names";
import type { Claim } from "../../../receipt/sealed";

/** A request as JSON, to be written or sent. */
export type RequestDocument = Record<string, unknown> & { readonly signatures: readonly Hex[] };

/** For when the network's own accounts are too few operators. It gives enough signatures, by signer, or throws. */
export type AskOthers = (
  request: RequestDocument,
  claim: Claim,
  operators: OperatorSet,
) => Promise<Map<Hex, Hex>>;

/** Call it only for a claim that this party has checked by running it. */
export async function attestedSeal(
  connection: Connection,
  judge: Hex,
  claim: Claim,
  requestWith: (signatures: Hex[]) => RequestDocument,
  askOthers: AskOthers,
): Promise<Hex> {
  const operators = await operatorsAt(connection, judge);
  const own = await gatherSignatures(connection, claim, operators);
  return (
    sealOf(own, operators) ??
    sealOf(await askOthers(requestWith([...own.values()]), claim, operators), operators)!
  );
}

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
