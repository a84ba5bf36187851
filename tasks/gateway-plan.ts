import { type Address, getAddress, isAddress, zeroAddress } from "viem";
import { type Connection, senderOf } from "../src/chain/connection";
import { addressFor, planDeployment, type Step } from "../src/chain/deploy";
import { findGateway, ownerOf } from "../src/chain/gateway";
import { LemmaError, quote } from "../src/support/errors";
import type { Built } from "./verifier-build";

/** One contract on one chain, and what it takes to put it there. */
export interface Placement {
  readonly contract: Built;
  readonly address: Address;
  readonly steps: Step[];
}

/** A recorded gateway is never replaced, since the claims that it holds would be left behind. */
export async function planGateway(
  connection: Connection,
  gateway: Built,
  wantedOwner?: string,
): Promise<Placement> {
  const owner = wantedOwner === undefined ? undefined : ownerAddress(wantedOwner);
  const record = await findGateway(connection);
  if (record === undefined) {
    const contract = { ...gateway, args: [owner ?? (await senderOf(connection))] };
    return { contract, address: addressFor(contract), steps: [await planDeployment(connection, contract)] };
  }
  const { address, bytecode, args } = record;
  if (owner !== undefined && owner !== (await ownerOf(connection, address))) {
    throw new LemmaError(
      `${quote(connection.network.name)} already has the gateway ${address}, and ${owner} is not its owner.`,
      "Leave out --owner, or have the owner call transferOwnership.",
    );
  }
  return { contract: { ...gateway, bytecode, args }, address, steps: [] };
}

export function ownerAddress(text: string): Address {
  if (isAddress(text) && text !== zeroAddress) return getAddress(text);
  throw new LemmaError(
    `The owner ${quote(text)} is not an address, or its checksum is wrong.`,
    "Give 0x and 40 hexadecimal digits, not all zero.",
  );
}
