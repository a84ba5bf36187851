import { randomBytes } from "node:crypto";
import fs from "node:fs/promises";
import path from "node:path";
import { LemmaError, messageOf, quote } from "../support/errors";
import { linkOrCopy } from "../support/files";

export const SECRET_MODE = 0o600;

/** Writes a whole file that only its owner may read. Without `replace`, it fails if the file exists. */
export async function writeSecret(
  file: string,
  content: string | Iterable<Uint8Array>,
  { replace = false } = {},
): Promise<void> {
  const draft = `${file}.${randomBytes(6).toString("hex")}.tmp`;
  try {
    await fs.mkdir(path.dirname(file), { recursive: true });
    await fs.writeFile(draft, content, { flush: true, mode: SECRET_MODE, flag: "wx" });
    if (replace) await fs.rename(draft, file);
    else await linkOrCopy(draft, file);
  } catch (error) {
    throw new LemmaError(
      `Cannot write ${quote(file)}: ${messageOf(error)}.`,
      "Check the path, its permissions and the free disk space.",
      { cause: error },
    );
  } finally {
    await fs.rm(draft, { force: true }).catch(() => {});
  }
}
