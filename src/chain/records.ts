// Deployment records, as hardhat-deploy keeps them: `<folder>/<Contract>.json` beside a `.chainId`.

import { existsSync } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { LemmaError, quote } from "../support/errors";
import { writeFile } from "../support/files";
import type { Connection, Provider } from "./connection";
import {
  addressSchema,
  bytes32Schema,
  bytesSchema,
  formatJson,
  jsonFilesIn,
  readStored,
  readText,
} from "./stored";

export const RECORD_VERSION = 1;
export const CHAIN_ID_FILE = ".chainId";
/** hardhat-deploy skips names that start with a dot. */
const HISTORY_FOLDER = ".history";

const roleSchema = z.discriminatedUnion("role", [
  z.object({
    role: z.literal("verifier"),
    program: z.string(),
    programId: bytes32Schema,
    seal: z.string(),
    setup: z.string(),
  }),
  z.object({ role: z.literal("gateway") }),
  z.object({ role: z.literal("reads") }),
  z.object({ role: z.literal("seal"), seal: z.string() }),
  z.object({
    role: z.literal("prover"),
    program: z.string(),
    programId: bytes32Schema,
    seal: z.string(),
    selector: bytesSchema,
  }),
  // The user's contract that acts on a Prover's result.
  z.object({
    role: z.literal("consumer"),
    program: z.string(),
    prover: addressSchema,
    selector: bytesSchema,
  }),
]);

const buildSchema = z.object({
  version: z.int(),
  /** Enough to build the same bytecode again. */
  compiler: z.object({ version: z.string().regex(/^\d+\.\d+\.\d+$/), settings: z.looseObject({}) }),
  /** The constructor's arguments, ABI-encoded. */
  encodedArgs: bytesSchema,
  /** CREATE2's. Default: zero. */
  salt: bytes32Schema.optional(),
});

// Loose, because other tools add fields, and those must survive.
const ownSchema = z.looseObject({
  address: addressSchema,
  lemma: z.intersection(buildSchema, roleSchema),
  abi: z.array(z.unknown()).readonly(),
  args: z.array(z.unknown()),
  bytecode: bytesSchema,
  deployedBytecode: bytesSchema,
});
const foreignSchema = z.looseObject({ address: addressSchema, lemma: z.undefined().optional() });

/** What a contract is to Lemma. */
export type Role = z.output<typeof roleSchema>;
export type Compiler = z.output<typeof buildSchema>["compiler"];
export type DeploymentRecord = z.output<typeof ownSchema>;

/** One network's records. Those of other tools are kept, and never listed. */
export interface Records {
  /** The contracts that have a record, current or earlier. */
  names(): Promise<string[]>;
  current(contract: string): Promise<DeploymentRecord | undefined>;
  /** The contract's current record, and then its earlier ones. */
  list(contract: string): Promise<DeploymentRecord[]>;
  /** Makes `record` the current one, and keeps those that it replaces, under this name or another. */
  save(contract: string, record: DeploymentRecord): Promise<void>;
}

const inMemory = new WeakMap<Provider, Map<string, DeploymentRecord[]>>();

/** Fails if the records are those of another chain. */
export async function openRecords({ network, chainId }: Connection): Promise<Records> {
  const folder = network.recordsFolder;
  if (folder === undefined) return memoryRecords(network.provider);

  const recorded = await chainIdOf(folder);
  if (recorded !== undefined && recorded !== String(chainId)) {
    throw new LemmaError(
      `The records in ${quote(folder)} are for chain ${quote(recorded)}, but ${quote(network.name)} is chain ${chainId}.`,
      "Check the network's url. If the chain did change, move that folder away.",
    );
  }
  const fileOf = (contract: string): string => path.join(folder, `${contract}.json`);
  const historyOf = (contract: string): string => path.join(folder, HISTORY_FOLDER, contract);
  return {
    names: () => namesIn(folder),
    current: async (contract) => (await ownRecords([fileOf(contract)])).at(0),
    list: (contract) => listIn(folder, contract),
    save: async (contract, record) => {
      await claimFolder(folder, chainId);
      for (const other of isOfPair(record) ? await namesIn(folder) : []) {
        const [earlier] = other === contract ? [] : await ownRecords([fileOf(other)]);
        if (earlier === undefined || !hasSamePart(earlier, record)) continue;
        await writeFile(path.join(historyOf(other), `${earlier.address}.json`), formatJson(earlier));
        await fs.rm(fileOf(other), { force: true });
      }
      if (existsSync(fileOf(contract))) {
        const earlier = await readRecord(fileOf(contract));
        if (earlier.lemma === undefined || earlier.address !== record.address) {
          await writeFile(path.join(historyOf(contract), `${earlier.address}.json`), formatJson(earlier));
        } else if (isDeepStrictEqual(earlier, record)) return;
      }
      await writeFile(fileOf(contract), formatJson(record));
    },
  };
}

/** The contract's current record on each network that has a folder under `root`. A damaged one is left out. */
export async function recordsOnAnyNetwork(root: string, contract: string): Promise<DeploymentRecord[]> {
  const networks = existsSync(root) ? (await fs.readdir(root)).sort() : [];
  const files = networks.map((network) => path.join(root, network, `${contract}.json`));
  return (await Promise.all(files.map((file) => ownRecords([file]).catch(() => [])))).flat();
}

/** Every record, earlier ones too, of each network under `root` that is this chain. It contacts none. */
export async function recordsOnChain(root: string, chainId: number): Promise<DeploymentRecord[]> {
  const found = [];
  for (const network of existsSync(root) ? (await fs.readdir(root)).sort() : []) {
    const folder = path.join(root, network);
    if ((await chainIdOf(folder)) !== String(chainId)) continue;
    for (const name of await namesIn(folder)) found.push(...(await listIn(folder, name)));
  }
  return found;
}

export async function currentOf(records: Records): Promise<DeploymentRecord[]> {
  const names = await records.names();
  return (await Promise.all(names.map(async (name) => (await records.current(name)) ?? []))).flat();
}

/** The current records, and then the earlier ones. */
export async function allOf(records: Records): Promise<DeploymentRecord[]> {
  const lists = await Promise.all((await records.names()).map((name) => records.list(name)));
  return [...(await currentOf(records)), ...lists.flat()];
}

function isOfPair({ lemma }: DeploymentRecord): boolean {
  return lemma.role === "prover" || lemma.role === "consumer";
}

/** A program has one Prover and one Verifier, even after their contracts are renamed. */
function hasSamePart({ lemma: a }: DeploymentRecord, { lemma: b }: DeploymentRecord): boolean {
  return a.role === b.role && "program" in a && "program" in b && a.program === b.program;
}

/** Marks a folder as a chain's. `openRecords` has checked that it is no other's. */
export async function claimFolder(folder: string, chainId: number): Promise<void> {
  const file = path.join(folder, CHAIN_ID_FILE);
  if (!existsSync(file)) await writeFile(file, String(chainId));
}

async function chainIdOf(folder: string): Promise<string | undefined> {
  const file = path.join(folder, CHAIN_ID_FILE);
  return existsSync(file) ? (await readText(file, "chain id file")).trim() : undefined;
}

async function namesIn(folder: string): Promise<string[]> {
  const history = path.join(folder, HISTORY_FOLDER);
  const entries = existsSync(history) ? await fs.readdir(history, { withFileTypes: true }) : [];
  const earlier = entries.filter((each) => each.isDirectory()).map(({ name }) => name);
  const current = (await jsonFilesIn(folder)).map((each) => path.basename(each, ".json"));
  return [...new Set([...current, ...earlier])];
}

async function listIn(folder: string, contract: string): Promise<DeploymentRecord[]> {
  const earlier = await jsonFilesIn(path.join(folder, HISTORY_FOLDER, contract));
  return ownRecords([path.join(folder, `${contract}.json`), ...earlier]);
}

export function memoryRecords(provider: Provider): Records {
  const byContract = inMemory.get(provider) ?? new Map<string, DeploymentRecord[]>();
  inMemory.set(provider, byContract);
  return {
    names: () => Promise.resolve([...byContract.keys()]),
    current: (contract) => Promise.resolve(byContract.get(contract)?.[0]),
    list: (contract) => Promise.resolve(byContract.get(contract) ?? []),
    save: (contract, record) => {
      const others = (byContract.get(contract) ?? []).filter(({ address }) => address !== record.address);
      // The name that was saved last is listed first, as it is the one that its program now has.
      const rest = [...byContract].filter(([name]) => name !== contract);
      byContract.clear();
      byContract.set(contract, [record, ...others]);
      for (const [name, list] of rest) byContract.set(name, list);
      return Promise.resolve();
    },
  };
}

async function ownRecords(files: string[]): Promise<DeploymentRecord[]> {
  const records = await Promise.all(files.filter((file) => existsSync(file)).map(readRecord));
  return records.filter((record): record is DeploymentRecord => record.lemma !== undefined);
}

function readRecord(file: string): Promise<DeploymentRecord | z.output<typeof foreignSchema>> {
  return readStored(
    file,
    "deployment record",
    z.union([ownSchema, foreignSchema]),
    RECORD_VERSION,
    (json) => json.lemma,
  );
}
