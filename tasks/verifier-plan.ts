import type { Connection } from "../src/chain/connection";
import { type Contract, planDeployment, type Step } from "../src/chain/deploy";
import { assertHasPrecompiles, assertHoldsNoValue } from "../src/chain/preflight";
import type { Key } from "../src/receipt/key";
import { whyOneParty } from "../src/receipt/provenance";
import type { DeployOptions } from "./api";

/** Fails for a chain that this key's verifier should not go to. */
export async function planVerifier(
  connection: Connection,
  key: Key,
  verifier: Contract,
  { allowOnePartyKey }: Pick<DeployOptions, "allowOnePartyKey">,
): Promise<Step> {
  const doubt = whyOneParty(key);
  if (doubt !== undefined && allowOnePartyKey !== true) assertHoldsNoValue(connection, doubt);
  await assertHasPrecompiles(connection, key.curve);
  return planDeployment(connection, verifier);
}
