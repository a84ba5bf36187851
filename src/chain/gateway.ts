// A deployed ProofGateway: what it says of a key, and the owner's two calls.

import { type Address, encodeFunctionData, type Hex, isAddressEqual, zeroAddress } from "viem";
import { getCode, readContract } from "viem/actions";
import { LemmaError, quote } from "../support/errors";
import { GATEWAY_ABI as abi } from "./abi";
import { type Connection, senderOf } from "./connection";
import { holds, type Step } from "./deploy";
import { type DeploymentRecord, openRecords } from "./records";
import { achieve, type Goal } from "./transactions";

export const GATEWAY = "ProofGateway";

/** Upper bounds. A call cannot be estimated while its contracts are still to be deployed. */
const REGISTER_GAS = 100_000n;
const STOP_GAS = 40_000n;

export interface Binding {
  /** Absent if the key is not registered. */
  readonly verifier?: Address;
  readonly stopped: boolean;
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
  return planAsOwner(connection, REGISTER_GAS, {
    purpose: "register the verifier",
    to: gateway,
    data: encodeFunctionData({ abi, functionName: "register", args: [verifier] }),
    isMet: async () =>
      isAddressEqual((await bindingOf(connection, gateway, id)).verifier ?? zeroAddress, verifier),
  });
}

export function planStop(connection: Connection, gateway: Address, id: Hex): Promise<Step> {
  return planAsOwner(connection, STOP_GAS, {
    purpose: "stop the key",
    to: gateway,
    data: encodeFunctionData({ abi, functionName: "stop", args: [id] }),
    isMet: async () => (await bindingOf(connection, gateway, id)).stopped,
  });
}

async function planAsOwner(connection: Connection, gas: bigint, goal: Goal): Promise<Step> {
  const { purpose, to, data } = goal;
  const { name } = connection.network;
  return {
    purpose,
    gas: (await goal.isMet()) ? 0n : gas,
    run: async (reporter) => {
      const owner = await ownerOf(connection, to);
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
