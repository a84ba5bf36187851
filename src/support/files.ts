import { randomBytes } from "node:crypto";
import fs from "node:fs/promises";
import path from "node:path";
import { LemmaError, messageOf, quote } from "./errors";

/** Reads a whole file. `role` says what it is for, as in "model" or "input file". */
export async function readFile(file: string, role: string, maxBytes: number): Promise<Buffer> {
  const stats = await fs.stat(file).catch((error: unknown) => Promise.reject(unreadable(file, role, error)));
  if (stats.isDirectory()) {
    throw new LemmaError(`The ${role} ${quote(file)} is a folder.`, "Give the path of a file.");
  }
  // A pipe or a device has no size to check, and may never end.
  if (!stats.isFile())
    throw new LemmaError(`The ${role} ${quote(file)} is not an ordinary file.`, "Give the path of one.");
  if (stats.size > maxBytes) {
    throw new LemmaError(
      `The ${role} ${quote(file)} has ${stats.size} bytes, over the limit of ${maxBytes}.`,
      "Check that it is the right file.",
    );
  }
  return fs.readFile(file).catch((error: unknown) => Promise.reject(unreadable(file, role, error)));
}

/** Writes by rename, so that a reader, or a crash, never meets half a file. */
export async function writeFile(
  file: string,
  content: string | Uint8Array | Iterable<Uint8Array>,
): Promise<void> {
  const draft = `${file}.${randomBytes(6).toString("hex")}.tmp`;
  try {
    await fs.mkdir(path.dirname(file), { recursive: true });
    await fs.writeFile(draft, content, { flush: true });
    await fs.rename(draft, file);
  } catch (error) {
    await fs.rm(draft, { force: true }).catch(() => {});
    throw new LemmaError(
      `Cannot write ${quote(file)}: ${messageOf(error)}.`,
      "Check the path, its permissions and the free disk space.",
      { cause: error },
    );
  }
}

/** Unlike a rename, a link never replaces a file. Nor does the copy that stands in on disks with no links. */
export function linkOrCopy(from: string, to: string): Promise<void> {
  return fs.link(from, to).catch(() => fs.copyFile(from, to, fs.constants.COPYFILE_EXCL));
}

function unreadable(file: string, role: string, cause: unknown): LemmaError {
  const missing = (cause as NodeJS.ErrnoException).code === "ENOENT";
  return missing
    ? new LemmaError(`The ${role} ${quote(file)} does not exist.`, "Check the path.", { cause })
    : new LemmaError(
        `Cannot read the ${role} ${quote(file)}: ${messageOf(cause)}.`,
        "Check the path and its permissions.",
        { cause },
      );
}
