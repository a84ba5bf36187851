// What is checked on a chain before anything is sent to it.

import { type Address, formatEther, numberToHex } from "viem";
import { getAddresses, getBalance, getCode, getGasPrice } from "viem/actions";
import type { CurveName } from "../circuit/field";
import { precompileProbe } from "../groth16/solidity/curves";
import { LemmaError, quote } from "../support/errors";
import { isLocalChain, isTestChain } from "./chains";
import { type Connection, senderOf } from "./connection";
import { DEPLOYER, DEPLOYER_CODE, INSTALLATION } from "./deployer";
import { simulate } from "./reverts";

/** Hardhat's and anvil's, then Ganache's. */
const SET_CODE_METHODS = ["hardhat_setCode", "evm_setAccountCode"];

/** Amounts are in wei. */
export interface Cost {
  readonly from: Address;
  readonly gas: bigint;
  readonly gasPrice: bigint;
  readonly cost: bigint;
  readonly balance: bigint;
}

/** `doubt` says, as a clause, why one party may hold the key's trapdoor. */
export function assertHoldsNoValue({ network, chainId }: Connection, doubt: string): void {
  if (network.recordsFolder === undefined || isTestChain(chainId)) return;
  throw new LemmaError(
    `${quote(network.name)} (chain ${chainId}) is neither local nor a known testnet, and one party may be able to forge proofs: ${doubt}.`,
    "Make the key in a ceremony. Pass --allow-one-party-key only if everyone who relies on the verifier trusts how it was made.",
  );
}

export async function assertHasPrecompiles(connection: Connection, curve: CurveName): Promise<void> {
  const { expected, ...call } = precompileProbe(curve);
  const outcome = await simulate(connection, call);
  if ("returned" in outcome && outcome.returned === expected) return;
  const { network, chainId } = connection;
  throw new LemmaError(
    `${quote(network.name)} (chain ${chainId}) lacks the ${curve} precompiles, so a verifier there would accept nothing.`,
    curve === "bn254"
      ? "Deploy to another chain."
      : 'Deploy to a chain that has EIP-2537, or set the program\'s curve to "bn254".',
  );
}

/** False if it is missing and `installDeployer` can add it. */
export async function hasDeployer(connection: Connection): Promise<boolean> {
  const { client, network } = connection;
  const code = await getCode(client, { address: DEPLOYER });
  if (code === DEPLOYER_CODE) return true;
  if (code !== undefined) {
    throw new LemmaError(
      `On ${quote(network.name)}, the contract at ${DEPLOYER} is not the CREATE2 deployer.`,
      "Check the network's url.",
    );
  }
  if (await isSimulated(connection)) return false;
  throw noDeployer(connection);
}

export async function installDeployer(connection: Connection): Promise<void> {
  // Setting its code would leave a block whose state is not that of its header, and which no Prover could read.
  if (!(await hasDeployer(connection))) await sendInstallation(connection).catch(() => {});
  for (const method of SET_CODE_METHODS) {
    if (await hasDeployer(connection)) return;
    await connection.network.provider.request({ method, params: [DEPLOYER, DEPLOYER_CODE] }).catch(() => {});
  }
  if (!(await hasDeployer(connection))) throw noDeployer(connection);
}

export async function costOf(connection: Connection, gas: bigint): Promise<Cost> {
  const { client, network } = connection;
  const from = await senderOf(connection);
  const gasPrice = network.gasPrice ?? (await getGasPrice(client));
  return { from, gas, gasPrice, cost: gas * gasPrice, balance: await getBalance(client, { address: from }) };
}

/** A node wants the balance to cover the highest fee offered, which is above the going price. */
const withMargin = (cost: bigint): bigint => cost + cost / 2n;

export function canPay({ cost, balance }: Cost): boolean {
  return balance >= withMargin(cost);
}

export function assertCanPay({ network }: Connection, estimate: Cost): void {
  if (canPay(estimate)) return;
  const { from, cost, balance } = estimate;
  throw new LemmaError(
    `On ${quote(network.name)}, ${from} has ${formatEther(balance)} of the chain's coin, and needs ${formatEther(withMargin(cost))}: the cost, and half again in case fees rise.`,
    "Fund that account.",
  );
}

/** The last account pays, so that the first one's nonces, and its contracts' addresses, stay as they would be. */
async function sendInstallation({ client, network }: Connection): Promise<void> {
  // They would wait in the pool, and fail once the code is set.
  if ((await network.provider.request({ method: "hardhat_getAutomine" }).catch(() => true)) === false) return;
  const payment = {
    from: (await getAddresses(client)).at(-1),
    to: INSTALLATION.sender,
    value: numberToHex(INSTALLATION.cost),
  };
  await client.request({ method: "eth_sendTransaction", params: [payment as never] });
  await client.request({ method: "eth_sendRawTransaction", params: [INSTALLATION.transaction] });
}

async function isSimulated({ client, network, chainId }: Connection): Promise<boolean> {
  if (network.recordsFolder === undefined || isLocalChain(chainId)) return true;
  return /^(hardhat|anvil)/i.test(await client.request({ method: "web3_clientVersion" }).catch(() => ""));
}

function noDeployer({ network, chainId }: Connection): LemmaError {
  return new LemmaError(
    `${quote(network.name)} (chain ${chainId}) lacks the CREATE2 deployer ${DEPLOYER}.`,
    `Anyone can add it: send 0.01 of the chain's coin to ${INSTALLATION.sender}, and then broadcast the signed transaction at https://github.com/Arachnid/deterministic-deployment-proxy.`,
  );
}
