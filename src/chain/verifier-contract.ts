// Transactions that have a verifier check claims, directly or through the gateway.

import { type Address, decodeFunctionResult, encodeFunctionData, type Hex, size } from "viem";
import { getBlock } from "viem/actions";
import { MAX_BATCH_SIZE } from "../groth16/solidity/curves";
import { MAX_TRANSACTION_GAS } from "../groth16/solidity/gas";
import { GATEWAY_ABI, VERIFIER_ABI } from "./abi";
import type { Connection } from "./connection";
import { type Call, simulate } from "./reverts";

/** Nodes relay no transaction over 128 KiB, and some rollups' sequencers none over 95,000 bytes. */
export const MAX_BATCH_BYTES = 90_000;

/** What a verifier is asked to accept. */
export interface Claim {
  readonly proof: Hex;
  readonly inputs: readonly bigint[];
  readonly outputs: readonly bigint[];
  readonly commitments: readonly Hex[];
  readonly context: Hex;
}

/** Where one key's claims go. A call to an address with no code succeeds, so check the addresses first. */
export interface Route {
  readonly id: Hex;
  readonly verifier: Address;
  readonly gateway?: Address;
}

/** One transaction that is known to succeed. */
export interface Batch extends Call {
  /** The positions of its claims among those given. */
  readonly indexes: readonly number[];
  /** Through a gateway, the id of each. */
  readonly claimIds: readonly Hex[];
}

export interface Refusal {
  readonly index: number;
  readonly refusal: string;
}

/**
 * Transactions that carry all the claims, or the first claim at fault. A batch that fails does not say which
 * claim is bad, or whether it only lacked gas. Halving it settles both.
 */
export async function planBatches(
  connection: Connection,
  route: Route,
  claims: readonly Claim[],
): Promise<Batch[] | Refusal> {
  const cap = await gasCapOf(connection);
  const batches: Batch[] = [];
  const waiting: number[][] = [];
  for (const index of claims.keys()) (waiting[Math.floor(index / MAX_BATCH_SIZE)] ??= []).push(index);

  for (let indexes = waiting.shift(); indexes !== undefined; indexes = waiting.shift()) {
    const isSingle = indexes.length === 1;
    const call = callFor(
      route,
      indexes.map((index) => claims[index]),
    );
    if (isSingle || size(call.data) <= MAX_BATCH_BYTES) {
      // A node's estimate may be a little over what the call needs.
      const outcome = await simulate(connection, call, { gas: isSingle ? cap : cap - cap / 16n });
      if ("returned" in outcome) {
        const claimIds = route.gateway === undefined ? [] : idsIn(outcome.returned, isSingle);
        batches.push({ ...call, indexes, claimIds });
        continue;
      }
      if (isSingle) return { index: indexes[0], refusal: outcome.refusal };
    }
    const half = Math.ceil(indexes.length / 2);
    waiting.unshift(indexes.slice(0, half), indexes.slice(half));
  }
  return batches;
}

function callFor({ id, verifier, gateway }: Route, claims: readonly Claim[]): Call {
  if (gateway === undefined) return { to: verifier, data: encodeVerify(claims) };
  const data =
    claims.length === 1
      ? encodeFunctionData({ abi: GATEWAY_ABI, functionName: "verifyAndSave", args: [id, claims[0]] })
      : encodeFunctionData({ abi: GATEWAY_ABI, functionName: "verifyAndSaveBatch", args: [id, claims] });
  return { to: gateway, data };
}

function encodeVerify(claims: readonly Claim[]): Hex {
  const abi = VERIFIER_ABI;
  if (claims.length > 1) return encodeFunctionData({ abi, functionName: "verifyBatch", args: [claims] });
  const [{ proof, inputs, outputs, commitments, context }] = claims;
  return inputs.length + commitments.length === 0
    ? encodeFunctionData({ abi, functionName: "verify", args: [proof, outputs, context] })
    : encodeFunctionData({
        abi,
        functionName: "verifyRun",
        args: [proof, inputs, outputs, commitments, context],
      });
}

function idsIn(data: Hex, isSingle: boolean): readonly Hex[] {
  return isSingle
    ? [decodeFunctionResult({ abi: GATEWAY_ABI, functionName: "verifyAndSave", data })]
    : decodeFunctionResult({ abi: GATEWAY_ABI, functionName: "verifyAndSaveBatch", data });
}

export async function gasCapOf({ client, network }: Connection): Promise<bigint> {
  const { gasLimit } = await getBlock(client);
  return [gasLimit, network.gas ?? gasLimit].reduce((a, b) => (a < b ? a : b), BigInt(MAX_TRANSACTION_GAS));
}
