// A claim's settlement block, as a transaction sees it.

import { setTimeout as sleep } from "node:timers/promises";
import { type Address, encodeFunctionData } from "viem";
import { getBlockNumber } from "viem/actions";
import { LemmaError, quote } from "../support/errors";
import type { Reporter } from "../support/reporter";
import { GATEWAY_ABI } from "./abi";
import { isLocalChain } from "./chains";
import type { Connection } from "./connection";
import { simulate } from "./reverts";
import { transact } from "./transactions";

const MAX_POLLS = 300;

/** A call sees only the hashes of blocks before its own, so a claim on the newest block cannot yet be tried. */
export async function passBlock(connection: Connection, number: bigint, reporter: Reporter): Promise<void> {
  const { client, network, chainId } = connection;
  const isHead = async (): Promise<boolean> => (await getBlockNumber(client)) === number;
  if (isLocalChain(chainId) && (await isHead()))
    await network.provider.request({ method: "evm_mine" }).catch(() => {});
  for (let polls = 0; await isHead(); polls++) {
    if (polls === 0) reporter.note(`Waiting for the block after ${number} on ${network.name}.`);
    if (polls === MAX_POLLS) {
      throw new LemmaError(
        `${quote(network.name)} has made no block after ${number}.`,
        "Try again once it has, or send any transaction to make one.",
      );
    }
    await sleep(network.pollMs ?? 1000);
  }
}

export async function pinBlock(
  connection: Connection,
  gateway: Address,
  number: bigint,
  reporter: Reporter,
): Promise<void> {
  await passBlock(connection, number, reporter);
  const call = {
    to: gateway,
    data: encodeFunctionData({ abi: GATEWAY_ABI, functionName: "pin", args: [number] }),
  };
  const outcome = await simulate(connection, call);
  if ("refusal" in outcome)
    throw new LemmaError(`The gateway cannot pin the block: ${outcome.refusal}.`, "Prove on a newer one.");
  await transact(connection, { ...call, purpose: `pin block ${number}` }, reporter);
}
