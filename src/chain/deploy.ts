// Putting any contract at the address that its code gives it, and recognising it there.

import {
  type Abi,
  type Address,
  concat,
  encodeDeployData,
  type Hex,
  isAddressEqual,
  size,
  type TransactionReceipt,
} from "viem";
import { estimateGas, getCode } from "viem/actions";
import { LemmaError, quote } from "../support/errors";
import type { Reporter } from "../support/reporter";
import { type Connection, detailOf, senderOf } from "./connection";
import { addressOf, creation } from "./deployer";
import { hasDeployer, installDeployer } from "./preflight";
import { type Compiler, type DeploymentRecord, openRecords, RECORD_VERSION, type Role } from "./records";
import { formatJson } from "./stored";
import { achieve } from "./transactions";

/** EIP-170. */
const MAX_CODE_BYTES = 24_576;
/** For a constructor that cannot run until earlier steps have. */
const ROUGH_GAS = { base: 300_000n, perByte: 220n };
/** The compiler leaves PUSH32 0 where the constructor will put an immutable. */
const IMMUTABLE = new RegExp(`7f${"00".repeat(32)}`, "g");
/** The hash of the source, comments included, that solc appends. */
const SOURCE_HASH = /a2646970667358221220[0-9a-f]{64}(?=64736f6c6343)/g;

export interface Artifact {
  readonly abi: readonly unknown[];
  readonly bytecode: Hex;
  readonly deployedBytecode: Hex;
  readonly compiler: Compiler;
}

export interface Contract extends Artifact {
  /** The name of its record. */
  readonly name: string;
  readonly role: Role;
  readonly args: readonly unknown[];
  readonly salt?: Hex;
}

type Creation = Pick<Contract, "abi" | "bytecode" | "args" | "salt">;

/** Something to do on one chain. `run` may be repeated, and does only what is still missing. */
export interface Step {
  /** As in "deploy MnistVerifier". */
  readonly purpose: string;
  /** An estimate. Zero if there is nothing to send. */
  readonly gas: bigint;
  run(reporter: Reporter): Promise<void>;
}

/** The same on every chain. */
export function addressFor(contract: Creation): Address {
  return addressOf(concat([contract.bytecode, encodedArgsOf(contract)]), contract.salt);
}

/** Whether the record's address is the one that its bytecode gives, and has the recorded code right now. */
export async function holds(connection: Connection, record: DeploymentRecord): Promise<boolean> {
  const { address, bytecode, deployedBytecode, lemma } = record;
  if (!isAddressEqual(address, addressOf(concat([bytecode, lemma.encodedArgs]), lemma.salt))) return false;
  return isCode(await getCode(connection.client, { address }), deployedBytecode);
}

/** Whether two builds differ in nothing that runs. */
export function isSameBuild(a: Hex, b: Hex): boolean {
  return a.replace(SOURCE_HASH, "") === b.replace(SOURCE_HASH, "");
}

/** The address follows from every byte, so a recorded build stands in for one that differs only in comments. */
export function asRecorded<Build extends Artifact>(
  contract: Build,
  records: readonly DeploymentRecord[],
): Build {
  const { bytecode, deployedBytecode } =
    records.find(
      (record) =>
        isSameBuild(record.bytecode, contract.bytecode) &&
        isSameBuild(record.deployedBytecode, contract.deployedBytecode),
    ) ?? contract;
  return { ...contract, bytecode, deployedBytecode };
}

/** The records, current and then earlier, whose addresses hold this key's verifier. */
export async function findVerifiers(
  connection: Connection,
  name: string,
  id: Hex,
): Promise<DeploymentRecord[]> {
  const found = [];
  for (const record of await (await openRecords(connection)).list(name)) {
    const isOfKey = record.lemma.role === "verifier" && record.lemma.programId === id;
    if (isOfKey && (await holds(connection, record))) found.push(record);
  }
  return found;
}

/**
 * Changes nothing. Its step deploys the contract unless it is there, and makes its record the current one. `after`
 * are the steps whose contracts its constructor may call.
 */
export async function planDeployment(
  connection: Connection,
  contract: Contract,
  after: readonly Step[] = [],
): Promise<Step> {
  const { client, network } = connection;
  const { name } = contract;
  const records = await openRecords(connection);
  const earlier = await records.list(name);
  const address = addressFor(contract);
  const creationCode = concat([contract.bytecode, encodedArgsOf(contract)]);
  const purpose = `deploy ${name}`;

  const isMet = async (): Promise<boolean> => {
    const code = await getCode(client, { address });
    if (code === undefined || isCode(code, contract.deployedBytecode)) return code !== undefined;
    throw new LemmaError(
      `On ${quote(network.name)}, the code at ${address} is not that of ${name}.`,
      "Check the network's url. If it is a local chain whose code was edited, restart it.",
    );
  };
  const record = (receipt: TransactionReceipt | undefined): Promise<void> => {
    const known = earlier.find((each) => each.address === address);
    const count = new Set([address, ...earlier.map((each) => each.address)]).size;
    // What an earlier record says of the code is replaced. Its transaction, and other tools' fields, stay.
    return records.save(name, { ...known, ...recordOf(contract, receipt, count) });
  };
  const estimate = (error: unknown): bigint => {
    if (after.every((step) => step.gas === 0n)) throw error;
    return ROUGH_GAS.base + ROUGH_GAS.perByte * BigInt(size(creationCode));
  };
  const gas = (await isMet())
    ? 0n
    : await estimateDeployment(connection, contract, creationCode).catch(estimate);

  const run = async (reporter: Reporter): Promise<void> => {
    if (!(await isMet())) await installDeployer(connection);
    const receipt = await achieve(
      connection,
      { ...creation(creationCode, contract.salt), purpose, isMet, record },
      reporter,
    );
    reporter.note(
      receipt
        ? `Deployed ${name} on ${network.name}, for ${receipt.gasUsed} gas.`
        : `${name} is already on ${network.name}.`,
    );
    if (earlier.length > 0 && earlier[0].address !== address && network.recordsFolder !== undefined) {
      reporter.note(
        `On ${network.name} it replaces ${earlier[0].address}, whose record is kept in the .history folder.`,
      );
    }
  };
  return { purpose, gas, run };
}

async function estimateDeployment(
  connection: Connection,
  contract: Contract,
  creationCode: Hex,
): Promise<bigint> {
  const account = await senderOf(connection);
  // Until the deployer is installed, a plain creation stands in: it costs nearly the same.
  const call = (await hasDeployer(connection))
    ? creation(creationCode, contract.salt)
    : { data: creationCode };
  try {
    // In the pending block, an earlier run's transaction may already have taken the address.
    return await estimateGas(connection.client, { ...call, account, blockTag: "latest", prepare: false });
  } catch (error) {
    const bytes = size(contract.deployedBytecode);
    // The deployer gives no reason for a creation that fails.
    throw new LemmaError(
      `${contract.name} cannot be deployed on ${quote(connection.network.name)}: ${detailOf(error)}.`,
      bytes > MAX_CODE_BYTES
        ? `It has ${bytes} bytes of code, over the limit of ${MAX_CODE_BYTES}. Turn on solc's optimizer, or make fewer values public.`
        : "Check the constructor's arguments, that the account has funds, and that the chain's EVM version is the one that you compile for.",
      { cause: error },
    );
  }
}

function encodedArgsOf({ abi, args }: Creation): Hex {
  return encodeDeployData({ abi: abi as Abi, bytecode: "0x", args });
}

/** The address already vouches for the constructor, and so for the immutables. */
function isCode(found: Hex | undefined, compiled: Hex): boolean {
  if (found?.length !== compiled.length) return false;
  let masked: string = found;
  for (const { index, 0: blank } of compiled.matchAll(IMMUTABLE)) {
    masked = masked.slice(0, index + 2) + blank.slice(2) + masked.slice(index + blank.length);
  }
  return masked === compiled;
}

function recordOf(
  contract: Contract,
  receipt: TransactionReceipt | undefined,
  numDeployments: number,
): DeploymentRecord {
  const { role, compiler, abi, args, bytecode, deployedBytecode, salt } = contract;
  return {
    address: addressFor(contract),
    lemma: {
      version: RECORD_VERSION,
      ...role,
      compiler,
      encodedArgs: encodedArgsOf(contract),
      ...(salt && { salt }),
    },
    abi,
    ...(receipt && { transactionHash: receipt.transactionHash, receipt: summaryOf(receipt) }),
    args: JSON.parse(formatJson(args)) as unknown[],
    numDeployments,
    bytecode,
    deployedBytecode,
  };
}

/** A transaction's receipt in hardhat-deploy's form. */
function summaryOf(receipt: TransactionReceipt): object {
  const { to, from, contractAddress, transactionIndex, logsBloom, blockHash, transactionHash } = receipt;
  return {
    ...{ to, from, contractAddress, transactionIndex, logsBloom, blockHash, transactionHash },
    blockNumber: Number(receipt.blockNumber),
    gasUsed: String(receipt.gasUsed),
    cumulativeGasUsed: String(receipt.cumulativeGasUsed),
    status: 1,
  };
}
