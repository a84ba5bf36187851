import { LemmaError, quote } from "../../support/errors";
import type { ChainNode } from "./chain-node";
import { knownChain } from "./known-chains";
import type { ChainSettings } from "./rules";

/**
 * Fails unless the node holds the block of that number to be final. Fetch the block's header after this:
 * one fetched before may have been replaced in between.
 */
export async function assertFinal(
  node: ChainNode,
  number: bigint,
  settings: ChainSettings = {},
): Promise<void> {
  const rule = ruleFor(node.chainId, settings);
  const last =
    rule === "finalized"
      ? (await node.header("finalized")).number
      : (await node.header("latest")).number - BigInt(rule);
  if (number <= last) return;
  const measure = rule === "finalized" ? "the finalized tag" : `${rule} confirmation${rule === 1 ? "" : "s"}`;
  const reach = last < 0n ? "no block is final yet" : `finality has reached block ${last}`;
  throw new LemmaError(
    `Block ${number} of chain ${node.chainId} (${quote(node.rpc.name)}) is not final: by ${measure}, ${reach}.`,
    "Wait, or read an older block.",
  );
}

function ruleFor(chainId: number, { finality }: ChainSettings): "finalized" | number {
  const remedy = `Set lemma.chains[${chainId}].finality to "finalized" or to a whole number of confirmations.`;
  if (finality === undefined) {
    const chain = knownChain(chainId);
    if (chain !== undefined) return chain.family === "local" ? 0 : "finalized";
    throw new LemmaError(`Lemma does not know when a block of chain ${chainId} is final.`, remedy);
  }
  if (finality === "finalized" || (Number.isSafeInteger(finality) && finality >= 0)) return finality;
  throw new LemmaError(`The finality of chain ${chainId} is set to ${quote(String(finality))}.`, remedy);
}
