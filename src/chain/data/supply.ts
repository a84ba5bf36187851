// Fetches what a reader lacks. All that it adds is checked against a header, but nothing says that the header is canonical.

import { type Hex, hexToBytes } from "viem";
import type { Chains } from "./chains";
import { type Block, Evidence } from "./evidence";
import { ChainReader, type Want } from "./reader";

export async function supply(chains: Chains, evidence: Evidence, want: Want): Promise<void> {
  if (want.kind === "proof") return supplyProof(chains, evidence, want, [want.slot ?? []].flat());
  if (want.kind === "code") {
    const { block, address, codeHash } = want;
    const node = await chains.node(block.chainId);
    return evidence.add("codes", hexToBytes(await node.code(block.header, address, codeHash)));
  }
  const { chainId, number } = want;
  evidence.addBlock({ chainId, header: await (await chains.node(chainId)).header(number) });
}

export async function supplyProof(
  chains: Chains,
  evidence: Evidence,
  { block, address }: { block: Block; address: Hex },
  slots: readonly bigint[],
): Promise<void> {
  const node = await chains.node(block.chainId);
  for (const each of await node.proof(block.header, address, slots)) evidence.add("nodes", hexToBytes(each));
}

/** It takes each block as this party's node has it. */
export function liveReader(chains: Chains, evidence = new Evidence()): ChainReader {
  return new ChainReader(evidence, (want) => supply(chains, evidence, want));
}
