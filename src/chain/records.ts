// Deployment records, as hardhat-deploy keeps them: `<folder>/<Contract>.json` beside a `.chainId`.

import { existsSync } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import type { Address } from "viem";
import { z } from "zod";
import { LemmaError, quote } from "../support/errors";
import { readFile, writeFile } from "../support/files";
import type { Connection, Provider } from "./connection";

export const RECORD_VERSION = 1;

const CHAIN_ID_FILE = ".chainId";
/** hardhat-deploy skips names that start with a dot. */
const HISTORY_FOLDER = ".history";
const MAX_BYTES = 2 ** 26;

// Loose, because other tools add fields, and those must survive.
const schema = z.looseObject({
  address: z.custom<Address>((value) => typeof value === "string" && /^0x[0-9a-fA-F]{40}$/.test(value)),
  lemma: z
    .looseObject({
      version: z.int(),
      programId: z
        .string()
        .regex(/^0x[0-9a-f]{64}$/)
        .optional(),
    })
    .optional(),
});

export type DeploymentRecord = z.output<typeof schema>;

/** One network's records. */
export interface Records {
  /** The contract's current record, and then its earlier ones. */
  list(contract: string): Promise<DeploymentRecord[]>;
  /** Makes `record` the current one, and keeps the one that it replaces. */
  save(contract: string, record: DeploymentRecord): Promise<void>;
}

const inMemory = new WeakMap<Provider, Map<string, DeploymentRecord[]>>();

/** Fails if the records are those of another chain. */
export async function openRecords({ network, chainId }: Connection): Promise<Records> {
  const folder = network.recordsFolder;
  if (folder === undefined) return memoryRecords(network.provider);

  const file = path.join(folder, CHAIN_ID_FILE);
  const recorded = existsSync(file)
    ? String(await readFile(file, "chain id file", MAX_BYTES)).trim()
    : undefined;
  if (recorded !== undefined && recorded !== String(chainId)) {
    throw new LemmaError(
      `The records in ${quote(folder)} are for chain ${quote(recorded)}, but ${quote(network.name)} is chain ${chainId}.`,
      "Check the network's url. If the chain did change, move that folder away.",
    );
  }
  return {
    list: (contract) => listRecords(folder, contract),
    save: async (contract, record) => {
      await writeFile(file, String(chainId));
      await saveRecord(folder, contract, record);
    },
  };
}

function memoryRecords(provider: Provider): Records {
  const byContract = inMemory.get(provider) ?? new Map<string, DeploymentRecord[]>();
  inMemory.set(provider, byContract);
  return {
    list: (contract) => Promise.resolve(byContract.get(contract) ?? []),
    save: (contract, record) => {
      byContract.set(contract, [...new Set([record, ...(byContract.get(contract) ?? [])])]);
      return Promise.resolve();
    },
  };
}

async function listRecords(folder: string, contract: string): Promise<DeploymentRecord[]> {
  const history = path.join(folder, HISTORY_FOLDER, contract);
  const earlier = existsSync(history) ? (await fs.readdir(history)).sort() : [];
  const files = [path.join(folder, `${contract}.json`), ...earlier.map((name) => path.join(history, name))];
  return Promise.all(files.filter((file) => file.endsWith(".json") && existsSync(file)).map(readRecord));
}

async function saveRecord(folder: string, contract: string, record: DeploymentRecord): Promise<void> {
  const file = path.join(folder, `${contract}.json`);
  if (existsSync(file)) {
    const earlier = await readRecord(file);
    if (format(earlier) === format(record)) return;
    // A local chain that restarts gives out the same addresses again, so the address alone is no name.
    const name = `${earlier.address}-${earlier.lemma?.programId ?? "other"}.json`;
    await writeFile(path.join(folder, HISTORY_FOLDER, contract, name), format(earlier));
  }
  await writeFile(file, format(record));
}

async function readRecord(file: string): Promise<DeploymentRecord> {
  const text = new TextDecoder().decode(await readFile(file, "deployment record", MAX_BYTES));
  let record: DeploymentRecord;
  try {
    record = schema.parse(JSON.parse(text));
  } catch (error) {
    throw new LemmaError(
      `The deployment record ${quote(file)} is damaged.`,
      "Restore it from a copy, or move it away to deploy again.",
      { cause: error },
    );
  }
  const version = record.lemma?.version ?? RECORD_VERSION;
  if (version === RECORD_VERSION) return record;
  throw new LemmaError(
    `The deployment record ${quote(file)} has format version ${version}, and this Lemma reads version ${RECORD_VERSION}.`,
    "Upgrade hardhat-lemma.",
  );
}

function format(record: DeploymentRecord): string {
  return `${JSON.stringify(record, null, 2)}\n`;
}
