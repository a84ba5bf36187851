// Which chain's hashes the `L1Block` predeploy of an OP Stack chain holds.

import { LemmaError } from "../../support/errors";
import { knownChain } from "../data/known-chains";

const [ETHEREUM, SEPOLIA] = [1, 11155111];

/** OP Mainnet, Base and World Chain, and then their testnets. */
const L1: Record<number, number | undefined> = {
  10: ETHEREUM,
  8453: ETHEREUM,
  480: ETHEREUM,
  11155420: SEPOLIA,
  84532: SEPOLIA,
  4801: SEPOLIA,
};

/**
 * Undefined for a chain that is not on the OP Stack. `stated` is the user's word, and is taken only for a local
 * or unknown chain: the predeploy does not name its L1, so a wrong id would pass one chain's state for another's.
 */
export function l1Of(chainId: number, stated?: number): number | undefined {
  const known = L1[chainId];
  if (stated === undefined || stated === known) return known;
  const problem = `Chain ${stated} cannot be the L1 of chain ${chainId}`;
  if (!Number.isSafeInteger(stated) || stated <= 0 || stated === chainId) {
    throw new LemmaError(`${problem}.`, "State the id of the chain that it settles on.");
  }
  const family = knownChain(chainId)?.family;
  if (family === undefined || family === "local") return stated;
  throw new LemmaError(
    `${problem}, which ${known === undefined ? "is not an OP Stack chain" : `settles on chain ${known}`}.`,
    "State no L1 for this chain.",
  );
}
