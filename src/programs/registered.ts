// A program with no contract of its own, as a query and a Cairo program are. The gateway binds its id to a seal.

import { type Address, encodeFunctionData, zeroAddress } from "viem";
import { GATEWAY_ABI } from "../chain/abi";
import type { Connection } from "../chain/connection";
import { bindingOf, findGateway, sealKindOf } from "../chain/gateway";
import { type Call, simulate } from "../chain/reverts";
import { passBlock } from "../chain/settlement";
import type { Hex } from "../receipt/names";
import { InvalidReceiptError } from "../receipt/outputs";
import type { Receipt, SealName } from "../receipt/receipt";
import { encodeClaim, SEAL_KINDS, type SealedReceipt } from "../receipt/sealed";
import { LemmaError, quote } from "../support/errors";
import type { Reporter } from "../support/reporter";

/** What its claim has in place of a Prover's call. */
export const NO_CALL = { prover: zeroAddress, selector: "0x00000000" } as const;

export interface Registrant {
  readonly noun: "query" | "program";
  readonly program: string;
  readonly id: Hex;
  readonly seal: Exclude<SealName, "groth16">;
}

/** Where a gateway has registered it, and not stopped it. */
export interface Registration {
  readonly gateway: Address;
  /** The contract that judges its seal. */
  readonly judge: Address;
}

export type Saving = Call & { claimId: Hex };

/** Undefined if the gateway does not have it. */
export async function registrationOf(
  connection: Connection,
  gateway: Address,
  { noun, program, id, seal }: Registrant,
): Promise<Registration | undefined> {
  const { verifier: judge, stopped } = await bindingOf(connection, gateway, id);
  if (judge === undefined) return undefined;
  if (!stopped && (await sealKindOf(connection, judge)) === SEAL_KINDS[seal]) return { gateway, judge };
  throw new LemmaError(
    `On ${quote(connection.network.name)}, the ${noun} ${program} ${stopped ? "has been stopped for good" : `is bound for ever to another seal than ${seal}`}.`,
    `Change the ${noun}, which gives it a new hash, and deploy it again.`,
  );
}

/** With the recorded gateway. */
export async function findRegistration(
  connection: Connection,
  registrant: Registrant,
): Promise<Registration | undefined> {
  const gateway = (await findGateway(connection))?.address;
  return gateway && registrationOf(connection, gateway, registrant);
}

export function asClaimed(receipt: Receipt): SealedReceipt {
  const { call, block, encoded, inputs, commitments, reads, roots } = receipt;
  if (block && encoded && !call && !inputs && !commitments && !reads)
    return { ...receipt, call: NO_CALL, block, encoded };
  throw new InvalidReceiptError(
    `it does not have the fields of a ${roots ? "Cairo program" : "query"}'s receipt`,
  );
}

export function assertOfChain({ chainId, network }: Connection, { block }: SealedReceipt): void {
  if (block.chainId === chainId) return;
  throw new InvalidReceiptError(
    `it is for chain ${block.chainId}, and ${quote(network.name)} is chain ${chainId}`,
  );
}

/** The transaction that has the gateway save the claim. Throws an InvalidReceiptError unless it would succeed. */
export async function savingOf(
  { connection, reporter }: { connection: Connection; reporter: Reporter },
  gateway: Address,
  given: Receipt,
): Promise<Saving> {
  const receipt = asClaimed(given);
  assertOfChain(connection, receipt);
  const call = {
    to: gateway,
    data: encodeFunctionData({
      abi: GATEWAY_ABI,
      functionName: receipt.roots ? "verifyAndSaveClaim" : "verifyAndSaveQuery",
      args: [receipt.id, encodeClaim(receipt)],
    }),
  };
  await passBlock(connection, BigInt(receipt.block.number), reporter);
  const outcome = await simulate(connection, call);
  if ("returned" in outcome) return { ...call, claimId: outcome.returned };
  throw new InvalidReceiptError(`the gateway at ${gateway} refuses it: ${outcome.refusal}`);
}
