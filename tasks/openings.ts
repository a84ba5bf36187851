// Where openings go. One cannot be made again, so nothing may replace it.

import { lstatSync } from "node:fs";
import path from "node:path";
import { loadOpening } from "../src/receipt/opening";
import { LemmaError, quote } from "../src/support/errors";
import { assertHoldsNoKey } from "./paths";
import type { Project } from "./project";

/** `receipt.json` has `receipt.opening.json`. */
export function openingBeside(receipt: string): string {
  return `${receipt.replace(/\.json$/i, "")}.opening.json`;
}

/** The absolute path, once it is known to be free. */
export function newOpeningFile({ config }: Project, name: string): string {
  const file = path.resolve(name);
  assertHoldsNoKey(path.dirname(file), config.keys);
  if (lstatSync(file, { throwIfNoEntry: false }) === undefined) return file;
  throw new LemmaError(
    `${quote(file)} exists, and Lemma writes an opening only to a new file.`,
    "Give another --out, or move that file away.",
  );
}

export async function assertIsNoOpening(file: string): Promise<void> {
  const opening = await loadOpening(file).catch(() => undefined);
  if (opening === undefined && !/\.opening\.json$/i.test(file)) return;
  throw new LemmaError(`--out ${quote(file)} is for an opening, and Lemma overwrites none.`, "Give another.");
}
