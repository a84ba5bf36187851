// The transactions that have been sent, or are about to be, and whose effect is not yet recorded.

import { existsSync } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import { concat, keccak256 } from "viem";
import { z } from "zod";
import { writeFile } from "../support/files";
import type { Connection } from "./connection";
import { claimFolder } from "./records";
import type { Call } from "./reverts";
import { addressSchema, bytes32Schema, formatJson, jsonFilesIn, readStored } from "./stored";

const VERSION = 1;
/** hardhat-deploy skips names that start with a dot. */
const FOLDER = ".pending";

const schema = z.object({
  /** As in "deploy MnistVerifier". */
  purpose: z.string(),
  from: addressSchema,
  nonce: z.int().nonnegative(),
  /** The chain's head before it was sent. */
  block: z.int().nonnegative(),
  /** Each form in which it was sent. Empty until the node has answered. */
  hashes: z.array(bytes32Schema),
});

export type Pending = z.output<typeof schema>;

/** What is known of one call. */
export interface Journal {
  read(): Promise<Pending | undefined>;
  write(pending: Pending): Promise<void>;
  clear(): Promise<void>;
}

export const NO_JOURNAL: Journal = {
  read: () => Promise.resolve(undefined),
  write: () => Promise.resolve(),
  clear: () => Promise.resolve(),
};

export function journalOf(connection: Connection, { to, data }: Call): Journal {
  const folder = connection.network.recordsFolder;
  if (folder === undefined) return NO_JOURNAL;
  const file = path.join(folder, FOLDER, `${keccak256(concat([to, data]))}.json`);
  return {
    read: async () => (existsSync(file) ? readPending(file) : undefined),
    write: async (pending) => {
      await claimFolder(folder, connection.chainId);
      await writeFile(file, formatJson({ version: VERSION, ...pending }));
    },
    clear: async () => {
      await fs.rm(file, { force: true });
      // This fails, as it should, if the folder holds another.
      await fs.rmdir(path.dirname(file)).catch(() => {});
    },
  };
}

export async function listPending({ network }: Connection): Promise<(Pending & { file: string })[]> {
  const files =
    network.recordsFolder === undefined ? [] : await jsonFilesIn(path.join(network.recordsFolder, FOLDER));
  return Promise.all(files.map(async (file) => ({ ...(await readPending(file)), file })));
}

function readPending(file: string): Promise<Pending> {
  return readStored(file, "note of a pending transaction", schema, VERSION, (json) => json);
}
