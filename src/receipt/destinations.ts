// Where receipts and openings may go. An opening or a key cannot be made again, so nothing may replace one.

import { lstatSync, statSync } from "node:fs";
import path from "node:path";
import { LemmaError, quote } from "../support/errors";
import { loadOpening } from "./opening";
import { assertHoldsNoKey, isWithin } from "./paths";

/**
 * The absolute path for a receipt. A slip of the hand must not cost the user a proof's time, or one of the
 * `sources` that the proof is made from.
 */
export async function receiptFile(
  name: string,
  keysRoot: string,
  sources: readonly unknown[],
): Promise<string> {
  const file = path.resolve(name);
  assertHoldsNoKey(path.dirname(file), keysRoot);
  const stats = statSync(file, { throwIfNoEntry: false });
  if (stats?.isDirectory()) {
    throw new LemmaError(`--out ${quote(name)} is a folder.`, "Give the name of the receipt's file.");
  }
  if (sources.some((source) => typeof source === "string" && isWithin(file, source))) {
    throw new LemmaError(`--out ${quote(name)} is a file that the proof is made from.`, "Give another.");
  }
  const opening = stats && (await loadOpening(file).catch(() => undefined));
  if (opening === undefined && !/\.opening\.json$/i.test(file)) return file;
  throw new LemmaError(`--out ${quote(file)} is for an opening, and Lemma overwrites none.`, "Give another.");
}

/** `receipt.json` has `receipt.opening.json`. An opening goes only to a file, since a result may be logged. */
export function openingBeside(receipt: string | undefined, keysRoot: string): string {
  if (receipt !== undefined)
    return newOpeningFile(`${receipt.replace(/\.json$/i, "")}.opening.json`, keysRoot);
  throw new LemmaError(
    "This proof makes new commitments, and their opening would be lost.",
    "Give `out`, the receipt's file. The opening is written beside it.",
  );
}

/** The absolute path, once it is known to be free. */
export function newOpeningFile(name: string, keysRoot: string): string {
  const file = path.resolve(name);
  assertHoldsNoKey(path.dirname(file), keysRoot);
  if (lstatSync(file, { throwIfNoEntry: false }) === undefined) return file;
  throw new LemmaError(
    `${quote(file)} exists, and Lemma writes an opening only to a new file.`,
    "Give another --out, or move that file away.",
  );
}
