// A gateway's registry of notary keys.

import { type Address, encodeFunctionData, type Hex, size } from "viem";
import { getCode, readContract } from "viem/actions";
import { GATEWAY_ABI as abi } from "./abi";
import type { Connection } from "./connection";
import type { Step } from "./deploy";
import { planAsOwner } from "./gateway";

/** Upper bounds, since the gateway may be still to be deployed. */
const GAS = { trust: 150_000n, eachByte: 50n, revoke: 50_000n };

export interface ListedKey {
  readonly id: Hex;
  readonly kind: number;
  readonly isTrusted: boolean;
}

export function isNotaryTrusted({ client }: Connection, address: Address, id: Hex): Promise<boolean> {
  return readContract(client, { abi, address, functionName: "isNotaryTrusted", args: [id] });
}

export async function notaryKeysAt(connection: Connection, address: Address): Promise<ListedKey[]> {
  const [ids, kinds] = await readContract(connection.client, { abi, address, functionName: "notaryKeys" });
  return Promise.all(
    ids.map(async (id, i) => ({
      id,
      kind: kinds[i],
      isTrusted: await isNotaryTrusted(connection, address, id),
    })),
  );
}

export function planTrust(
  connection: Connection,
  gateway: Address,
  { id, kind, der }: { id: Hex; kind: number; der: Hex },
): Promise<Step> {
  return planAsOwner(connection, gateway, GAS.trust + GAS.eachByte * BigInt(size(der)), {
    purpose: "trust the notary",
    to: gateway,
    data: encodeFunctionData({ abi, functionName: "trustNotary", args: [kind, der] }),
    isMet: async () =>
      (await getCode(connection.client, { address: gateway })) !== undefined &&
      isNotaryTrusted(connection, gateway, id),
  });
}

export function planRevocation(connection: Connection, gateway: Address, id: Hex): Promise<Step> {
  return planAsOwner(connection, gateway, GAS.revoke, {
    purpose: "revoke the notary",
    to: gateway,
    data: encodeFunctionData({ abi, functionName: "revokeNotary", args: [id] }),
    isMet: async () => !(await isNotaryTrusted(connection, gateway, id)),
  });
}
