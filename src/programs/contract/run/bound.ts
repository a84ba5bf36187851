// A deployed Prover's function: how its records and its gateway describe it, and what it may be used for.

import { type Abi, type AbiFunction, type Address, isAddressEqual, toFunctionSelector } from "viem";
import { isLocalChain } from "../../../chain/chains";
import type { Connection } from "../../../chain/connection";
import { holds } from "../../../chain/deploy";
import { bindingOf, findGateway, programOfCall } from "../../../chain/gateway";
import type { DeploymentRecord } from "../../../chain/records";
import type { Hex } from "../../../receipt/names";
import type { SealName } from "../../../receipt/receipt";
import { LemmaError, quote } from "../../../support/errors";
import { provableFunctions } from "../functions";

export const NEW_KEY =
  "It needs a new key: begin a ceremony with `setup --ptau`, or change the Prover's code. Then deploy it again.";

/** One function of a Prover at one address. */
export interface Callable {
  readonly program: string;
  readonly id: Hex;
  readonly seal: SealName;
  /** In lower case, as a receipt has it. */
  readonly call: { readonly prover: Hex; readonly selector: Hex };
  readonly function: AbiFunction;
  /** The Prover's, for its errors. */
  readonly abi: Abi;
}

/** A Prover's function that a gateway has bound. */
export interface Bound extends Callable {
  readonly gateway: Address;
  /** The contract that judges its seal. */
  readonly judge: Address;
  readonly stopped: boolean;
}

/** The Verifier's function that takes a Prover's result. */
export interface VerifierCall {
  readonly address: Hex;
  readonly selector: Hex;
  readonly abi: Abi;
}

export function callableOf({ lemma, address, abi }: DeploymentRecord): Callable | undefined {
  if (lemma.role !== "prover") return undefined;
  const { program, programId: id, selector } = lemma;
  const found = provableFunctions(abi as Abi).find((each) => toFunctionSelector(each) === selector);
  const call = { prover: address.toLowerCase() as Hex, selector };
  return found && { program, id, seal: lemma.seal as SealName, call, function: found, abi: abi as Abi };
}

/** Undefined unless the recorded gateway has bound it. */
export async function boundOf(connection: Connection, callable: Callable): Promise<Bound | undefined> {
  const gateway = (await findGateway(connection))?.address;
  if (gateway === undefined || (await programOfCall(connection, gateway, callable.call)) !== callable.id)
    return undefined;
  const { verifier, stopped } = await bindingOf(connection, gateway, callable.id);
  return { ...callable, gateway, judge: verifier!, stopped };
}

/** No one should spend time, gas or a signature on a claim that the gateway will refuse. */
export function assertRunning({ network }: Connection, { program, stopped, seal }: Bound): void {
  if (!stopped) return;
  throw new LemmaError(
    `On ${quote(network.name)}, ${program} has been stopped for good.`,
    seal === "groth16" ? NEW_KEY : "Change the Prover's code or arguments, and deploy it again.",
  );
}

export function assertLocal(chainId: number): void {
  if (isLocalChain(chainId)) return;
  throw new LemmaError(
    `Anyone can make a dev seal, so it is only for local chains, and chain ${chainId} is not one.`,
    'Set the program\'s `seal` to "attested".',
  );
}

export async function verifierOf(
  connection: Connection,
  records: readonly DeploymentRecord[],
  { program, call }: Bound,
): Promise<VerifierCall | undefined> {
  for (const record of records) {
    const { lemma, address, abi } = record;
    if (lemma.role !== "consumer" || lemma.program !== program || !isAddressEqual(lemma.prover, call.prover))
      continue;
    if (await holds(connection, record)) return { address, selector: lemma.selector, abi: abi as Abi };
  }
  return undefined;
}
