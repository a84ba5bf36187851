// A deployed ProofGateway: what it says of a program, and its owner's calls.

import { type Address, encodeFunctionData, type Hex, isAddressEqual, zeroAddress, zeroHash } from "viem";
import { getCode, readContract } from "viem/actions";
import { LemmaError, quote } from "../support/errors";
import { GATEWAY_ABI as abi, SEAL_ABI } from "./abi";
import { type Connection, senderOf } from "./connection";
import { holds, type Step } from "./deploy";
import { type DeploymentRecord, openRecords } from "./records";
import { achieve, type Goal } from "./transactions";

export const GATEWAY = "ProofGateway";

/** Upper bounds. A call cannot be estimated while its contracts are still to be deployed. */
const REGISTER_GAS = 100_000n;
const REGISTER_CALL_GAS = 120_000n;
const STOP_GAS = 40_000n;

export interface Binding {
  /** Absent if the key is not registered. */
  readonly verifier?: Address;
  readonly stopped: boolean;
}

export interface ProverFunction {
  readonly prover: Address;
  readonly selector: Hex;
}

/** The recorded gateway, if the chain has it. An earlier one never stands in: it holds other claims. */
export async function findGateway(connection: Connection): Promise<DeploymentRecord | undefined> {
  const record = await (await openRecords(connection)).current(GATEWAY);
  return record?.lemma.role === "gateway" && (await holds(connection, record)) ? record : undefined;
}

export async function bindingOf({ client }: Connection, address: Address, id: Hex): Promise<Binding> {
  if ((await getCode(client, { address })) === undefined) return { stopped: false };
  const verifier = await readContract(client, { abi, address, functionName: "verifierOf", args: [id] });
  const stopped = await readContract(client, { abi, address, functionName: "isStopped", args: [id] });
  return { verifier: verifier === zeroAddress ? undefined : verifier, stopped };
}

export function ownerOf({ client }: Connection, address: Address): Promise<Address> {
  return readContract(client, { abi, address, functionName: "owner" });
}

export function planRegistration(
  connection: Connection,
  gateway: Address,
  id: Hex,
  verifier: Address,
): Promise<Step> {
  return planAsOwner(connection, gateway, REGISTER_GAS, {
    purpose: "register the verifier",
    to: gateway,
    data: encodeFunctionData({ abi, functionName: "register", args: [verifier] }),
    isMet: async () =>
      isAddressEqual((await bindingOf(connection, gateway, id)).verifier ?? zeroAddress, verifier),
  });
}

/** The program that a Prover's function is bound to. */
export async function programOfCall(
  { client }: Connection,
  address: Address,
  { prover, selector }: ProverFunction,
): Promise<Hex | undefined> {
  if ((await getCode(client, { address })) === undefined) return undefined;
  const id = await readContract(client, {
    abi,
    address,
    functionName: "programOfCall",
    args: [prover, selector],
  });
  return id === zeroHash ? undefined : id;
}

export function planCallRegistration(
  connection: Connection,
  gateway: Address,
  call: ProverFunction,
  id: Hex,
  sealVerifier: Address,
): Promise<Step> {
  return planAsOwner(connection, gateway, REGISTER_CALL_GAS, {
    purpose: "register the Prover's function",
    to: gateway,
    data: encodeFunctionData({
      abi,
      functionName: "registerCall",
      args: [call.prover, call.selector, id, sealVerifier],
    }),
    isMet: async () => (await programOfCall(connection, gateway, call)) === id,
  });
}

/** For a program that is neither a Prover nor has a verifier of its own. */
export function planClaimRegistration(
  connection: Connection,
  gateway: Address,
  id: Hex,
  sealVerifier: Address,
): Promise<Step> {
  return planAsOwner(connection, gateway, REGISTER_GAS, {
    purpose: "register the program",
    to: gateway,
    data: encodeFunctionData({ abi, functionName: "registerClaim", args: [id, sealVerifier] }),
    isMet: async () => (await bindingOf(connection, gateway, id)).verifier === sealVerifier,
  });
}

export function sealKindOf({ client }: Connection, address: Address): Promise<number> {
  return readContract(client, { abi: SEAL_ABI, address, functionName: "sealKind" });
}

export function planStop(connection: Connection, gateway: Address, id: Hex): Promise<Step> {
  return planAsOwner(connection, gateway, STOP_GAS, {
    purpose: "stop the key",
    to: gateway,
    data: encodeFunctionData({ abi, functionName: "stop", args: [id] }),
    isMet: async () => (await bindingOf(connection, gateway, id)).stopped,
  });
}

export async function planAsOwner(
  connection: Connection,
  gateway: Address,
  gas: bigint,
  goal: Goal,
): Promise<Step> {
  const { purpose, to, data } = goal;
  const { name } = connection.network;
  return {
    purpose,
    gas: (await goal.isMet()) ? 0n : gas,
    run: async (reporter) => {
      const owner = await ownerOf(connection, gateway);
      if (!(await goal.isMet()) && owner !== (await senderOf(connection))) {
        throw new LemmaError(
          `On ${quote(name)}, only the gateway's owner ${owner} can ${purpose}.`,
          `Have it send the data ${data} to ${to}, or make it the network's account.`,
        );
      }
      const receipt = await achieve(connection, goal, reporter);
      reporter.note(receipt ? `Done on ${name}: ${purpose}.` : `Already done on ${name}: ${purpose}.`);
    },
  };
}
