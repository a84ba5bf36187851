// A deployed AttestedSeal: who its operators are, and replacing them.

import { type Address, encodeFunctionData, type Hex } from "viem";
import { readContract } from "viem/actions";
import { SEAL_ABI as abi } from "./abi";
import type { Connection } from "./connection";
import type { Step } from "./deploy";
import { planAsOwner } from "./gateway";

export interface OperatorSet {
  /** In lower case. */
  readonly members: readonly Hex[];
  readonly threshold: number;
}

/** An upper bound for each operator that comes or goes, and for the call itself. */
const GAS_EACH = 60_000n;

export async function operatorsAt({ client }: Connection, address: Address): Promise<OperatorSet> {
  const members = await readContract(client, { abi, address, functionName: "operators" });
  const threshold = await readContract(client, { abi, address, functionName: "threshold" });
  return { members: members.map((member) => member.toLowerCase() as Hex), threshold: Number(threshold) };
}

export function isSameSet(a: OperatorSet, b: OperatorSet): boolean {
  return a.threshold === b.threshold && a.members.toSorted().join() === b.members.toSorted().join();
}

export async function planRotation(
  connection: Connection,
  { gateway, seal }: Record<"gateway" | "seal", Address>,
  next: OperatorSet,
): Promise<Step> {
  const { members } = await operatorsAt(connection, seal);
  return planAsOwner(connection, gateway, GAS_EACH * BigInt(1 + members.length + next.members.length), {
    purpose: "rotate the operators",
    to: seal,
    data: encodeFunctionData({ abi, functionName: "rotate", args: [next.members, BigInt(next.threshold)] }),
    isMet: async () => isSameSet(await operatorsAt(connection, seal), next),
  });
}
