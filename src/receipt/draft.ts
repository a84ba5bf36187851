// A folder that appears whole or not at all: it is filled under a draft's name, and then renamed.

import { createHash, randomBytes } from "node:crypto";
import fs from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { LemmaError, messageOf, quote } from "../support/errors";
import { linkOrCopy } from "../support/files";
import { SECRET_MODE } from "./secret-file";

const HOST = createHash("sha256").update(os.hostname()).digest("hex").slice(0, 8);
const DRAFT = /^\.draft-([0-9a-f]{8})-(\d+)-[0-9a-f]{12}$/;
const ABANDONED_AFTER_MS = 24 * 60 * 60 * 1000;

/** Fails, and changes nothing, if `folder` already holds anything. */
export async function writeFolder(
  folder: string,
  files: Record<string, string | Iterable<Uint8Array>>,
  secrets: Record<string, string> = {},
  linked: Record<string, string> = {},
): Promise<void> {
  const draft = draftIn(path.dirname(folder));
  try {
    await fs.mkdir(draft, { recursive: true });
    for (const [name, content] of Object.entries(files)) {
      await fs.writeFile(path.join(draft, name), content, { flush: true });
    }
    for (const [name, content] of Object.entries(secrets)) {
      await fs.writeFile(path.join(draft, name), content, { flush: true, mode: SECRET_MODE });
    }
    for (const [name, source] of Object.entries(linked)) {
      await fs.mkdir(path.dirname(path.join(draft, name)), { recursive: true });
      await publishFile(source, path.join(draft, name));
    }
    await fs.rename(draft, folder);
  } catch (error) {
    await fs.rm(draft, { recursive: true, force: true }).catch(() => {});
    throw new LemmaError(
      `Cannot write ${quote(folder)}: ${messageOf(error)}.`,
      "Check its permissions and the free disk space.",
      { cause: error },
    );
  }
}

/** Lends a folder in `parent`. If the process is killed, it is left as a draft, and so is removed later. */
export async function withScratch<Result>(
  parent: string,
  work: (folder: string) => Promise<Result>,
): Promise<Result> {
  await removeStaleDrafts(parent);
  const scratch = draftIn(parent);
  await fs.mkdir(scratch, { recursive: true }).catch((cause: unknown) => {
    throw new LemmaError(`Cannot write in ${quote(parent)}: ${messageOf(cause)}.`, "Check its permissions.", {
      cause,
    });
  });
  try {
    return await work(scratch);
  } finally {
    await fs.rm(scratch, { recursive: true, force: true });
  }
}

/** Gives a finished draft its name. Fails, and changes nothing, if `file` exists. */
export async function publishFile(draft: string, file: string): Promise<void> {
  await linkOrCopy(draft, file).catch((cause: unknown) => {
    throw new LemmaError(
      `Cannot write ${quote(file)}: ${messageOf(cause)}.`,
      "Check the path and the free disk space.",
      { cause },
    );
  });
}

/** Removes the drafts that killed processes left in `parent`. Failing to is harmless. */
export async function removeStaleDrafts(parent: string): Promise<void> {
  for (const name of await fs.readdir(parent).catch(() => [])) {
    const match = DRAFT.exec(name);
    if (match === null) continue;
    const draft = path.join(parent, name);
    try {
      const abandoned = Date.now() - (await fs.lstat(draft)).mtimeMs > ABANDONED_AFTER_MS;
      if (!abandoned && (match[1] !== HOST || isRunning(Number(match[2])))) continue;
      // Should its writer be alive after all, this makes it fail rather than publish half a folder.
      const claimed = draftIn(parent);
      await fs.rename(draft, claimed);
      await fs.rm(claimed, { recursive: true });
    } catch {
      continue;
    }
  }
}

function draftIn(parent: string): string {
  return path.join(parent, `.draft-${HOST}-${process.pid}-${randomBytes(6).toString("hex")}`);
}

function isRunning(pid: number): boolean {
  try {
    // Signal 0 only asks whether the process exists.
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH";
  }
}
