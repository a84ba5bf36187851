import { type Address, getAddress, type Hex, type TransactionReceipt } from "viem";
import { LemmaError, messageOf, quote } from "../support/errors";
import type { Reporter } from "../support/reporter";
import { isTestChain } from "./chains";
import { type Connection, transact } from "./connection";
import { type DeploymentRecord, openRecords, RECORD_VERSION } from "./records";
import { isVerifierOf } from "./verifier-contract";

/** The verifier of one key. */
export interface Verifier {
  readonly contract: string;
  readonly program: string;
  readonly id: Hex;
  readonly setup: "development";
}

export interface Artifact {
  readonly abi: readonly unknown[];
  readonly bytecode: string;
  readonly deployedBytecode: string;
}

interface DeployOptions {
  /** Called only if there is something to deploy. */
  readonly compile: () => Promise<Artifact>;
  readonly allowDevelopmentKey?: boolean;
  readonly reporter: Reporter;
}

/** The record, current or earlier, whose address holds this key's verifier right now. */
export async function findDeployment(
  connection: Connection,
  { contract, id }: Verifier,
): Promise<DeploymentRecord | undefined> {
  for (const record of await (await openRecords(connection)).list(contract)) {
    if ((record.lemma?.programId ?? id) !== id) continue;
    if (await isVerifierOf(connection, record.address, id)) return record;
  }
  return undefined;
}

/** Deploys the verifier unless it is there, and makes its record the current one. */
export async function deployVerifier(
  connection: Connection,
  verifier: Verifier,
  { compile, allowDevelopmentKey, reporter }: DeployOptions,
): Promise<Address> {
  const { network, chainId } = connection;
  const { contract, program, id, setup } = verifier;
  const records = await openRecords(connection);
  const existing = await findDeployment(connection, verifier);
  if (existing !== undefined) {
    await records.save(contract, existing);
    reporter.note(`${contract} is already on ${network.name}.`);
    return existing.address;
  }

  const isThrowaway = network.recordsFolder === undefined || isTestChain(chainId);
  if (setup === "development" && !isThrowaway && allowDevelopmentKey !== true) {
    throw new LemmaError(
      `${quote(network.name)} (chain ${chainId}) is neither local nor a known testnet, and one party made this key: had it kept the trapdoor, it could forge proofs.`,
      "Pass --allow-development-key only if everyone who relies on the verifier trusts that party.",
    );
  }

  const { abi, bytecode, deployedBytecode } = await compile();
  const earlier = await records.list(contract);
  const receipt = await transact(connection, { data: bytecode as Hex }, reporter);
  const address = getAddress(receipt.contractAddress!);
  const record = {
    address,
    lemma: { version: RECORD_VERSION, program, programId: id, seal: "groth16", setup },
    abi,
    transactionHash: receipt.transactionHash,
    receipt: summaryOf(receipt),
    args: [],
    numDeployments: earlier.length + 1,
    bytecode,
    deployedBytecode,
  };
  // Recorded before it is checked, so that a node that fails now does not lose a paid deployment.
  await records.save(contract, record).catch((error: unknown) => {
    throw new LemmaError(`${contract} is deployed at ${address}, but not recorded.`, messageOf(error));
  });
  if (!(await isVerifierOf(connection, address, id))) {
    throw new LemmaError(
      `The contract just deployed at ${address} on ${quote(network.name)} does not give the key's id.`,
      "The node may be lagging: deploy again. If this repeats, run `hardhat clean` first.",
    );
  }
  reporter.note(`Deployed ${contract} on ${network.name}, for ${receipt.gasUsed} gas.`);
  if (earlier.length > 0 && network.recordsFolder !== undefined) {
    reporter.note(`It replaces ${earlier[0].address}, whose record is kept in the .history folder.`);
  }
  return address;
}

/** A transaction's receipt in hardhat-deploy's form. */
function summaryOf(receipt: TransactionReceipt): object {
  const { to, from, contractAddress, transactionIndex, logsBloom, blockHash, transactionHash } = receipt;
  return {
    ...{ to, from, contractAddress, transactionIndex, logsBloom, blockHash, transactionHash },
    blockNumber: Number(receipt.blockNumber),
    gasUsed: String(receipt.gasUsed),
    cumulativeGasUsed: String(receipt.cumulativeGasUsed),
    logs: [],
    status: 1,
  };
}
